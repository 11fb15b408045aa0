#pragma once

#include <slipflow/laws/capillarity.h>
#include <slipflow/laws/wall_response.h>

namespace slipflow::internal
{
/// The viscosity times the slip over the wall stress, at a stress well above any threshold and
/// above the capillary pressure of a drop of this radius. It is 0 for no slip. The stress acts
/// along the unit vector `direction`. Nothing if the law has no answer, which the solver reports.
template <int dim>
std::optional<double> slip_length_at(const WallLaw &law, const Point<dim> &position,
                                     const Tensor<1, dim> &normal, const Tensor<1, dim> &direction,
                                     const double surface_tension, const double viscosity,
                                     const double radius, const double time)
{
  try
  {
    const WallPoint point = wall_point_at<dim>(position, normal, &law, viscosity / radius, time);
    const double threshold = law.threshold(point);
    if (std::isinf(threshold))
      return 0;
    const double trial_stress = 100 * surface_tension / radius + 2 * threshold;
    const double slip = ask_law<dim>(law, trial_stress * direction, point).slip.norm();
    return viscosity * slip / std::max(trial_stress - point.penalty * slip, 1e-100);
  }
  catch (const std::runtime_error &)
  {
    return {};
  }
}

/// How much of the friction on a moving contact line the cells miss, summed over points of the
/// line.
struct LineResolution
{
  /// Between the slip length l and the distance h / 2 of the nodes, the fluid's wedge resists with
  /// about 3 μ u ln(h / 2l). That counts as a share of all forces that brake the line, or of a
  /// hundredth of the surface tension if they are less.
  void add(const Capillarity &capillarity, const ContactLinePoint &point, const double weight,
           const double speed, const double viscosity, const double cell_width,
           const double slip_length)
  {
    if (speed == 0 || slip_length == 0)
      return;
    const double missed =
        3 * viscosity * std::abs(speed) * std::log(std::max(cell_width / (2 * slip_length), 1.));
    const double others =
        std::abs(capillarity.law->friction(speed, point)) + 1e-2 * point.surface_tension;
    travel += weight * std::abs(speed);
    weighted_share += weight * std::abs(speed) * missed / (missed + others);
  }

  /// The integrals of the line's speed, and of that times the missed share.
  double travel = 0;
  double weighted_share = 0;
};
} // namespace slipflow::internal
