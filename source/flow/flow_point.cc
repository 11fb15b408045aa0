#include <slipflow/flow/flow_point.h>
#include <slipflow/laws/wall_response.h>

namespace slipflow::internal
{
template <int dim>
void BoundaryPoint<dim>::impose(const BoundaryCondition<dim> &own_condition,
                                const OperatingPoint &at, const double penalty)
{
  condition = &own_condition;
  density = at.density;
  given_velocity = condition->velocity(this->position, at.time);
  if (condition->held() == Held::tangential)
    held = tangential_projector(normal);
  else
    held = condition->held() == Held::all ? identity<dim>() : Tensor<2, dim>();
  law = condition->law();
  wall_point = wall_point_at(this->position, normal, law, penalty, at.time);
  wall_point.stress_scale = at.stress_scale;
  wall_point.smoothing = at.walls_sharp ? 0 : std::sqrt(at.regularization) * at.stress_scale;
  if (at.walls_held && law != nullptr && !law->is_frictionless(wall_point))
    law = nullptr;
}

template struct BoundaryPoint<2>;
template struct BoundaryPoint<3>;
} // namespace slipflow::internal
