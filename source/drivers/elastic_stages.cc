#include <slipflow/diagnostics/mean_shear.h>
#include <slipflow/drivers/elastic_stages.h>
#include <slipflow/polymer/cell_equation.h>

namespace slipflow::internal
{
namespace
{
constexpr double least_fluidity = 1e-9;

/// Give the polymer its equations, at relaxation times so short that they are nearly linear.
template <int dim>
void start_elasticity(SteadyStages<dim> &stages, FlowSystem<dim> &system, FlowVector &solution)
{
  const Polymer &polymer = system.model.polymer;
  const double weissenberg_number =
      polymer.longest_time() * mean_shear(system.state(solution)).rate;
  solution.block(polymer_block) = viscous_polymer(system.state(solution));
  OperatingPoint next = system.operating_point;
  next.elasticity = weissenberg_number > 1e-4 ? 1e-4 / weissenberg_number : 1;
  next.fluidity = polymer.is_solid_at_rest() ? 1 : 0;
  stages.require(next, next.elasticity < 1);
}
} // namespace

template <int dim>
void raise_elasticity(SteadyStages<dim> &stages, FlowSystem<dim> &system, FlowVector &solution)
{
  OperatingPoint &point = system.operating_point;
  if (!point.is_elastic())
    start_elasticity(stages, system, solution);
  if (point.elasticity == 1)
    return;
  const auto after_step = [&, offer = stages.offer(WarmStart::on_the_way)]
  {
    system.weigh_polymer(solution);
    offer();
  };
  system.weigh_polymer(solution);
  stages.follow(
      {[&, first = point.elasticity](const double t) { point.elasticity = (1 - t) * first + t; },
       stages.reporter(), true, stages.control_for(point.fluidity > 0), after_step},
      formatted("on the way to the relaxation time %g", system.model.polymer.longest_time()),
      " The steady branch may end here, or its stress layers need a finer mesh. A run in time may "
      "get further.");
}

template <int dim>
double lower_fluidity(SteadyStages<dim> &stages, FlowSystem<dim> &system, FlowVector &solution,
                      const double aim)
{
  OperatingPoint &point = system.operating_point;
  const FieldVector &velocity = solution.block(velocity_block);

  // A solid creeps in proportion to the fluidity. That counts against the flow of the liquid.
  const double least_size = 1e-3 * velocity.l2_norm() / std::sqrt(point.fluidity);
  double error = 1;
  do
  {
    FieldVector change = velocity;
    try
    {
      stages.follow({[&, first = point.fluidity](const double t)
                     { point.fluidity = first * (t == 1 ? 0.1 : 1 - 0.9 * t); },
                     stages.reporter(), false, stages.control_for(false),
                     stages.offer(WarmStart::on_the_way)},
                    formatted("below the polymer's regularization %g", point.fluidity),
                    " A run in time needs no regularization.");
    }
    catch (const ConvergenceError &)
    {
      if (error > 1e-2)
        throw;
      return error;
    }
    change -= velocity;
    error = change.all_zero() ? 0 : change.l2_norm() / 9 / std::max(velocity.l2_norm(), least_size);
  } while (error > 0.1 * aim && point.fluidity > 2 * least_fluidity);
  return error;
}

SLIPFLOW_INSTANTIATE(raise_elasticity);
SLIPFLOW_INSTANTIATE(lower_fluidity);
} // namespace slipflow::internal
