#pragma once

#include <slipflow/laws/relation_functions.h>
#include <slipflow/physics/boundary_type.h>

#include <functional>
#include <string>
#include <vector>

namespace slipflow
{
/// A boundary whose pressure and flux obey a lumped model: a resistance, a pump, a valve, a
/// circuit. The model may have unknowns of its own. Its equations are differentiated, and solved
/// together with the flow.
///
/// The tangential velocity is zero. The normal traction is uniform, but for its hydrostatic part
/// and for a term that takes out the kinetic energy of backflow.
class LumpedBoundary : public BoundaryType
{
public:
  /// A number with its derivatives. The functions of `cmath` take it, without `std::`.
  using Number = Sacado::Fad::DFad<double>;

  /// A number that belongs to the whole boundary. It goes through checkpoints.
  struct Unknown
  {
    /// The summary has it as `boundaries/NAME/unknowns/` and this.
    std::string name;
    /// Its value at the time 0, and the first guess in a steady flow.
    double initial_value = 0;
  };

  /// What the equations are about.
  struct Port
  {
    /// The outward flux.
    Number flux;
    /// Minus the mean of the normal traction.
    Number pressure;
    /// The model's unknowns, in their order.
    std::vector<Number> values;
    /// Their derivatives in time, which are zero in a steady flow.
    std::vector<Number> rates;
    double time = 0;
    /// The outward flux through the boundary of that name, for a circuit that joins several. All
    /// ranks must ask for the same ones.
    std::function<Number(const std::string &)> flux_through;
  };

  /// Called once the keys are read. There are none by default.
  virtual std::vector<Unknown> unknowns() const { return {}; }

  /// What is zero where the model holds: one entry more than it has unknowns, each in any unit.
  /// The pressure must not fall as the outward flux grows. It may throw a LawError.
  virtual std::vector<Number> equations(const Port &port) const = 0;

  ConstrainedComponents constrained() const final { return ConstrainedComponents::tangential; }
};
} // namespace slipflow
