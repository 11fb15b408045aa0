#pragma once

#include <slipflow/laws/slip_length.h>
#include <slipflow/two_phase/level_set_smoothing.h>
#include <slipflow/two_phase/phase_step.h>

namespace slipflow::internal
{
/// The part of a line's friction that pins it, as a linear function of the speed.
struct LineTangent
{
  double at_rest = 0;
  double slope = 0;
};

template <int dim>
using LineTangents = std::map<const CutPoint<dim> *, LineTangent>;

/// The forces where the interface meets the boundary.
///
/// Along a wall on which the fluid slips, γ cos θ_Y less the friction acts against the pull of the
/// interface. Along a mirror plane only the pull acts. Any other boundary bears all of it.
template <int dim>
class LineForce
{
public:
  /// Throws an InputError if the line's data are bad here.
  LineForce(const PhaseStep<dim> &step, const CutCell<dim> &cut, const CutFace<dim> &face,
            const CutPoint<dim> &point);

  /// Per length, on the fluid. These may throw a LawError.
  Tensor<1, dim> force(const Tensor<1, dim> &velocity) const;
  /// The force's derivative is −damping · direction ⊗ direction, or more while it is open whether
  /// the line slides. `last` is from the last call for this point, and is renewed.
  double damping(const Tensor<1, dim> &velocity, LineTangent &last) const;
  /// The cosine of the angle for which the law asks, if there is a law.
  std::optional<double> cosine(const Tensor<1, dim> &velocity) const;

  bool has_hysteresis() const { return range.first < range.second; }

  Tensor<1, dim> direction;

private:
  double friction(double speed) const;

  const PhaseStep<dim> &step;
  double width;
  /// γ (cos θ + λ sin θ), with the λ of the TraceSpace, and γ cos θ_Y.
  double pull = 0;
  double wetting_force = 0;
  double wall_speed = 0;
  /// The viscosity of the first fluid at the point.
  double viscosity = 0;
  std::optional<ContactLinePoint> law_point;
  /// The line is pinned between these forces, but creeps at the force over `stiffness`.
  std::pair<double, double> range;
  double stiffness = 0;
};

/// The velocity has its ghost entries.
template <int dim>
WallCosines wall_cosines(const PhaseStep<dim> &step, const FieldVector &velocity);

/// For this rank's part of the contact line, on drops of this radius. The velocity has its ghost
/// entries.
template <int dim>
LineResolution line_resolution(const PhaseStep<dim> &step, const FieldVector &velocity,
                               double radius);
} // namespace slipflow::internal
