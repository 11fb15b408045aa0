#pragma once

#include <slipflow/base/tensors.h>
#include <slipflow/laws/rheology.h>

#include <utility>

namespace slipflow::internal
{
/// The derivative of the stress by the strain: dτ = 2η dD + κ (A (B:dD) + B (A:dD)).
struct StressTangent
{
  /// ∂η/∂D = √2 κ A / g
  SymmetricTensor<2, 3> viscosity_gradient() const
  {
    return stiffening == 0 ? SymmetricTensor<2, 3>()
                           : numbers::SQRT2 * stiffening / rate * direction;
  }

  /// η, the shear stress over the shear rate.
  double viscosity = 0;
  /// κ, the slope of the flow curve less η. If it is 0, the other members are not needed.
  double stiffening = 0;
  /// The regularized shear rate g.
  double rate = 0;
  /// A = √2 D / g, whose norm is at most 1.
  SymmetricTensor<2, 3> direction;
  /// B, which is A for the exact derivative.
  SymmetricTensor<2, 3> dual_direction;
};

/// Multiplies a rheology's Viscosity for as long as it lives. So any rheology, a plugin's too,
/// follows a formula for that key.
class LocalViscosity
{
public:
  LocalViscosity(Rheology &rheology, const double ratio)
      : rheology(rheology), typical(std::exchange(rheology.viscosity, ratio * rheology.viscosity))
  {
  }
  LocalViscosity(const LocalViscosity &) = delete;
  LocalViscosity &operator=(const LocalViscosity &) = delete;
  ~LocalViscosity() { rheology.viscosity = typical; }

private:
  Rheology &rheology;
  double typical;
};

/// A rheology as a relation between tensors: τ = 2η(g) D, for g = sqrt(2 D:D + g₀²).
class ViscousLaw
{
public:
  /// A Newtonian fluid.
  explicit ViscousLaw(const double viscosity) : viscosity(viscosity) {}

  /// `resting_rate` is g₀ > 0. Messages give a position with `dimension` coordinates.
  ViscousLaw(Rheology &rheology, const double resting_rate, const unsigned int dimension)
      : rheology(&rheology), resting_rate(resting_rate), dimension(dimension)
  {
  }

  /// With a Newtonian stress beside its own. No ratio changes that.
  ViscousLaw with_added(const double own) const
  {
    ViscousLaw sum = *this;
    sum.added_viscosity = own;
    return sum;
  }

  /// For `viscosity_ratio` times the typical Viscosity. Throws a LawError with the rheology's name
  /// and `position`.
  StressTangent tangent(const SymmetricTensor<2, 3> &strain, const Point<3> &position,
                        double viscosity_ratio) const;

private:
  double viscosity = 0;
  double added_viscosity = 0;
  Rheology *rheology = nullptr;
  double resting_rate = 0;
  unsigned int dimension = 3;
};

/// The rheology's stress and slope at a shear rate. They are not numbers if it has no answer; the
/// solver then reports that, with the place.
Shear shear_or_nan(const Rheology &rheology, double rate);
} // namespace slipflow::internal
