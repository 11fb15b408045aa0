#include <slipflow/flow/linearization.h>

namespace slipflow::internal
{
template <int dim>
void Linearization<dim>::adjust(CellFlow<dim> &flow)
{
  for (BoundaryPoint<dim> &point : flow.boundary)
    check_descent(point);
  if (flow.operating_point.rate_scale == 0)
    return;

  last_tangents.resize(flow.cell->get_triangulation().n_active_cells());
  std::vector<StressTangent<dim>> &last = last_tangents[flow.cell->active_cell_index()];
  last.resize(flow.interior.size());
  for (unsigned int q = 0; q < last.size(); ++q)
  {
    if (last[q].rate > 0 && flow.interior[q].tangent.stiffening < 0)
      advance_dual_direction(last[q], flow.interior[q].tangent);
    last[q] = flow.interior[q].tangent;
  }
}

template <int dim>
void Linearization<dim>::advance_dual_direction(const StressTangent<dim> &last,
                                                StressTangent<dim> &now)
{
  const SymmetricTensor<2, dim> strain = now.rate / last.rate * now.direction;
  const double hoop_strain = now.rate / last.rate * now.hoop_direction;
  const double growth = last.direction * (strain - last.direction) +
                        last.hoop_direction * (hoop_strain - last.hoop_direction);
  now.dual_direction = strain - growth * last.dual_direction;
  now.hoop_dual_direction = hoop_strain - growth * last.hoop_dual_direction;
  // With |B| ≤ 1, the tangent stays positive definite.
  const double excess =
      std::max(1., std::hypot(now.dual_direction.norm(), now.hoop_dual_direction));
  now.dual_direction /= excess;
  now.hoop_dual_direction /= excess;
}

template <int dim>
void Linearization<dim>::check_descent(BoundaryPoint<dim> &point)
{
  if (point.slip.norm() == 0)
    return;
  // Along the slip, S = 1 / (r + m) for the slope m of the stress.
  const Tensor<1, dim> along = point.slip / point.slip.norm();
  const double mobility = along * point.slip_derivative * along;
  const double penalty = point.wall_point.penalty;
  if (mobility * penalty <= 1 + 1e-6)
    return;

  has_descent = true;
  // A little friction, so that a wall that weakens everywhere still holds the flow.
  const double slope = 0.1 * (penalty - 1 / mobility);
  if (is_convex)
    point.slip_derivative += (1 / (penalty + slope) - mobility) * outer_product(along, along);
}

template class Linearization<2>;
template class Linearization<3>;
} // namespace slipflow::internal
