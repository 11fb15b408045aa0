#include <slipflow/operators/linearization.h>

namespace slipflow::internal
{
namespace
{
/// Where shear thins a fluid, the direction A = x / |x| of the strain turns abruptly as x passes
/// zero, and Newton's method on the eliminated stress takes tiny steps. So does that of a wall's
/// slip. The equation |x| B = x for a separate unknown B is nearly linear. Eliminating B from the
/// linearized system changes only the matrix, and not at all once the iterates stand still.
///
/// This takes the step in B from the last A and B. `ratio` is the new x over the last |x|.
template <typename Value>
Value next_dual_direction(const Value &direction, const Value &dual, const Value &ratio)
{
  const Value next = ratio - (direction * (ratio - direction)) * dual;
  // With |B| ≤ 1, the tangent stays positive definite.
  return next / std::max(1., next.norm());
}
} // namespace

void Linearization::adjust(const unsigned int cell, std::vector<FlowPoint> &interior)
{
  if (kind == exact || interior[0].tangent.rate == 0)
    return;
  last_tangents.resize(std::max<std::size_t>(last_tangents.size(), cell + 1));
  std::vector<StressTangent> &last = last_tangents[cell];
  last.resize(interior.size());
  for (unsigned int q = 0; q < last.size(); ++q)
  {
    if (last[q].rate > 0 && interior[q].tangent.stiffening < 0)
      interior[q].tangent.dual_direction =
          next_dual_direction(last[q].direction, last[q].dual_direction,
                              SymmetricTensor<2, 3>(interior[q].tangent.rate / last[q].rate *
                                                    interior[q].tangent.direction));
    last[q] = interior[q].tangent;
  }
}

void Linearization::adjust(const unsigned int cell, std::vector<BoundaryPoint> &boundary)
{
  for (BoundaryPoint &point : boundary)
    adjust(point);
  if (kind == exact || boundary.empty())
    return;
  std::vector<Sliding> &last = last_slidings[cell];
  last.resize(boundary.size());
  for (unsigned int q = 0; q < last.size(); ++q)
  {
    BoundaryPoint &point = boundary[q];
    const Sliding before = std::exchange(last[q], {});
    const double speed = point.slip.norm();
    if (!std::isnormal(speed) || !std::isnormal(point.threshold) || !point.is_slipping())
      continue;
    const Tensor<1, 3> along = point.slip / speed;
    last[q] = {speed, along, along};
    if (before.speed == 0)
      continue;
    last[q].dual_direction = next_dual_direction(before.direction, before.dual_direction,
                                                 Tensor<1, 3>(point.slip / before.speed));
    // Along the slip, the stress gets the slope m = σ (1 − B·s / |s|) / |s|, which adds to S⁻¹.
    const double slope = point.threshold * (1 - last[q].dual_direction * along) / speed;
    const Tensor<2, 3> &mobility = point.slip_derivative;
    point.slip_derivative -= slope / (1 + slope * (along * mobility * along)) *
                             outer_product(mobility * along, along * mobility);
  }
}

void Linearization::adjust(BoundaryPoint &point)
{
  if (point.slip.norm() == 0)
    return;
  // Along the slip, S = 1 / (r + m) for the slope m of the stress.
  const Tensor<1, 3> along = point.slip / point.slip.norm();
  const double mobility = along * point.slip_derivative * along;
  const double penalty = point.wall_point.penalty;
  if (mobility * penalty <= 1 + 1e-6)
    return;

  has_descent = true;
  // A little friction, so that a wall that weakens everywhere still holds the flow.
  const double slope = 0.1 * (penalty - 1 / mobility);
  if (kind == convex)
    point.slip_derivative += (1 / (penalty + slope) - mobility) * outer_product(along, along);
}
} // namespace slipflow::internal
