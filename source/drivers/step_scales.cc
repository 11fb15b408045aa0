#include <slipflow/diagnostics/mean_shear.h>
#include <slipflow/drivers/fluid_scales.h>
#include <slipflow/drivers/steady_solver.h>
#include <slipflow/drivers/step_scales.h>

namespace slipflow::internal
{
std::vector<double> sample_times(const double end)
{
  std::vector<double> times(8);
  for (unsigned int i = 0; i < times.size(); ++i)
    times[i] = end * std::fmod((i + 1) * numbers::SQRT2, 1.);
  std::sort(times.begin(), times.end());
  return times;
}

void complete_operating_point(const SolverSettings &settings, const FlowModel &model,
                              OperatingPoint &point)
{
  point.density = model.density;
  point.elasticity = model.polymer.is_present() ? 1 : 0;
  point.walls_sharp = settings.final_regularization == 0;
  if (model.is_newtonian())
    point.viscosity = model.rheology->viscosity;
  if (model.is_newtonian() || !point.walls_sharp)
    point.regularization = settings.final_regularization;
  // A fluid that comes to rest needs a finite viscosity there.
  else if (point.regularization == 0)
    point.regularization = needs_regularization(*model.rheology, point.rate_scale) ? 1e-6 : 1e-10;
}

template <int dim>
OperatingPoint find_step_scales(FlowSystem<dim> &system, const FlowCase<dim> &flow_case,
                                const FlowVector &initial, FlowVector &solution)
{
  const double end = flow_case.time.end;
  OperatingPoint point = system.operating_point;
  point.force_no_slip = true;
  point.mass = system.model.density / end;
  point.lone_step = end;
  std::pair<double, double> largest_load_and_time;
  for (const double time : sample_times(end))
  {
    point.time = time;
    system.move_in_time(point, nullptr);
    largest_load_and_time = std::max(largest_load_and_time, {system.load(), time});
  }
  point.time = largest_load_and_time.second;
  system.move_in_time(point, nullptr);

  // A slower shear deforms nothing before the end.
  const double least_rate = std::max(mean_shear(system.state(initial)).rate, 1e-3 / end);
  return find_flow_scales(system, flow_case.solver, solution, least_rate);
}

template <int dim>
void raise_to_driven_scales(const FlowCase<dim> &flow_case, const FlowModel &model,
                            const ResourcePlan &plan, const MeshedFlow<dim> &initial,
                            OperatingPoint &point)
{
  if (model.is_newtonian() || flow_case.solver.final_regularization > 0)
    return;
  double driven_rate = 0;
  try
  {
    FlowVector driven = initial.spaces->make_vector();
    FlowSystem<dim> alone(model, *initial.spaces, plan.linear_method, model.density > 0);
    alone.allow_changeover(plan.changeover);
    driven_rate = find_step_scales(alone, flow_case, initial.solution, driven).rate_scale;
  }
  catch (const ConvergenceError &)
  {
    // The first step reports what is wrong with the case.
  }
  set_rate_scale(*model.rheology, std::max(point.rate_scale, driven_rate), point);
}

SLIPFLOW_INSTANTIATE(find_step_scales);
SLIPFLOW_INSTANTIATE(raise_to_driven_scales);
} // namespace slipflow::internal
