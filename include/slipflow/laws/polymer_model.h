#pragma once

#include <slipflow/base/patterns.h>
#include <slipflow/base/plugin.h>
#include <slipflow/laws/relation.h>

#include <array>

namespace slipflow
{
/// The principal values of C − I, for the conformation tensor C. They are 0 at rest.
template <typename Number>
struct Extensions
{
  /// tr C − 3
  Number trace() const { return values[0] + values[1] + values[2]; }

  /// sqrt(d:d / 2), for the deviator d of C. It has no derivative where it is 0.
  Number shear() const
  {
    Number sum = 0;
    for (unsigned int i = 0; i < 3; ++i)
      sum += (values[i] - values[(i + 1) % 3]) * (values[i] - values[(i + 1) % 3]);
    return sqrt(sum / 6);
  }

  std::array<Number, 3> values;
};

/// One mode of a polymer. With the upper-convected derivative C∇, it obeys
///
///     λ C∇ = −R(C),    τp = (η / λ) S(C),
///
/// where R and S have the principal axes of C. Derive from ConformationModel, which differentiates.
class PolymerModel : public Plugin
{
public:
  /// A number with its derivatives by the three extensions.
  using Dual = Sacado::Fad::SFad<double, 3>;

  /// The principal values of R and of S.
  struct Response
  {
    std::array<Dual, 3> relaxation;
    std::array<Dual, 3> stress;
  };

  /// Values that are not finite mean that the polymer cannot be stretched so far.
  virtual Response respond(const Extensions<Dual> &extensions) const = 0;

  /// η and λ, the mode's Viscosity and Relaxation time. They are set before check_parameters().
  double viscosity = 1;
  double relaxation_time = 1;
};

/// A polymer given by its relaxation. `Model` has this public member, which gives the principal
/// value of R that belongs to one of `all` extensions:
///
///     template <typename Number>
///     Number relaxation(const Number &extension, const Extensions<Number> &all) const;
///
/// Unless S is C − I, it has a member stress() of the same form.
template <typename Model>
class ConformationModel : public PolymerModel
{
public:
  template <typename Number>
  Number stress(const Number &extension, const Extensions<Number> & /*all*/) const
  {
    return extension;
  }

  Response respond(const Extensions<Dual> &extensions) const final
  {
    const auto &model = static_cast<const Model &>(*this);
    Response response;
    for (unsigned int i = 0; i < 3; ++i)
    {
      response.relaxation[i] = model.relaxation(extensions.values[i], extensions);
      response.stress[i] = model.stress(extensions.values[i], extensions);
    }
    return response;
  }
};
} // namespace slipflow

/// Offer the class `Model` as `set Model = name` in the subsection Polymer.
#define SLIPFLOW_REGISTER_POLYMER_MODEL(Model, name, description)                                  \
  SLIPFLOW_INTERNAL_AT_LOAD(register_as<::slipflow::PolymerModel, Model>(name, description))
