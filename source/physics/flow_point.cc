#include <slipflow/laws/wall_response.h>
#include <slipflow/physics/flow_point.h>

namespace slipflow::internal
{
void BoundaryPoint::impose(const FlowModel &model, const unsigned int boundary_index,
                           const OperatingPoint &at, const double penalty)
{
  AssertIndexRange(boundary_index, model.boundaries.size());
  boundary = boundary_index;
  boundary_name = model.boundaries[boundary].name;
  condition = model.boundaries[boundary].condition.get();
  density = at.density;
  given_velocity = condition->velocity(position, normal, at.time);

  law = condition->law();
  wall_point = wall_point_at(position, normal, law, penalty, at.time, model.n_components);
  wall_point.stress_scale = at.stress_scale;
  wall_point.smoothing = at.walls_sharp ? 0 : std::sqrt(at.regularization) * at.stress_scale;
  if (at.force_no_slip && law != nullptr && !law->is_frictionless(wall_point))
    law = nullptr;

  const bool constrains_all = condition->constrained() == ConstrainedComponents::all;
  if (condition->constrained() == ConstrainedComponents::tangential)
    constrained = tangential();
  else
    constrained = identity_on(constrains_all ? model.n_components : 0);
  is_stabilized = constrains_all && model.is_stabilized && density > 0;
}

void BoundaryPoint::update_slip(const double extra_penalty)
{
  // The pressure is kept apart, lest its round-off pass for a trial stress.
  const Tensor<1, 3> relative = velocity - given_velocity;
  const Tensor<1, 3> trial = wall_point.penalty * relative - extra_stress * normal;
  trial_stress = tangential() * (trial + extra_penalty * relative);
  wall_point.normal_stress = -normal * trial - pressure();

  WallResponse<3> response;
  if (law != nullptr)
    try
    {
      WallPoint question = wall_point;
      question.penalty += extra_penalty;
      response = ask_law(*law, trial_stress, question);
    }
    catch (const LawError &error)
    {
      throw LawError("on the boundary '" + std::string(boundary_name) + "' " + error.what());
    }
  slip = response.slip;
  slip_derivative = response.derivative;
}

bool BoundaryPoint::is_slipping() const
{
  if (is_at_rest)
    return false;
  // A law with a memory may slip at any stress.
  if (wall_point.memory.last_values != nullptr && threshold > 0 && wall_point.smoothing == 0)
    return slip.norm() > 0;
  return law != nullptr && trial_stress.norm() >= threshold * (1 + 1e-8);
}

Tensor<1, 3> BoundaryPoint::open_load() const
{
  Assert(condition->is_open(), ExcMessage("Only an open boundary has a given traction."));

  return condition->traction(position, normal, wall_point.time) +
         (condition->is_outlet() ? -outflow_pressure : hydrostatic_pressure) * normal;
}
} // namespace slipflow::internal
