#include <slipflow/diagnostics/mean_shear.h>
#include <slipflow/drivers/elastic_stages.h>
#include <slipflow/polymer/cell_equation.h>

namespace slipflow::internal
{
namespace
{
constexpr double least_fluidity = 1e-9;

/// About how many times faster the flow would be, were the polymer a liquid under the same stress.
/// The creep of a solid counts against that flow.
template <int dim>
double stiffness_of(const FlowState<dim> &state)
{
  const FieldVector &stress = state.solution.block(polymer_block);
  return stress.l2_norm() *
         std::sqrt(state.model.n_tensor_components() / (2. * static_cast<double>(stress.size()))) /
         (state.model.polymer.viscosity() * mean_shear(state).rate);
}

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
  system.weigh_polymer(solution);
  double error = 1;
  double last_change = std::numeric_limits<double>::infinity();
  do
  {
    FlowVector change = solution;
    try
    {
      stages.follow({[&, first = point.fluidity](const double t)
                     { point.fluidity = first * (t == 1 ? 0.1 : 1 - 0.9 * t); },
                     stages.reporter(), true, stages.control_for(false),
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
    change -= solution;
    const auto relative = [&](const unsigned int block)
    {
      return change.block(block).all_zero()
                 ? 0
                 : change.block(block).l2_norm() / solution.block(block).l2_norm();
    };
    const double own = std::max(relative(polymer_block),
                                relative(velocity_block) /
                                    std::max(1., 1e-2 * stiffness_of(system.state(solution))));

    // The changes still to come are taken for a geometric series.
    const double ratio = std::clamp(own / std::exchange(last_change, own), 0.1, 0.7);
    error = own * ratio / (1 - ratio);
  } while (error > 0.3 * aim && point.fluidity > 2 * least_fluidity);
  return error;
}

SLIPFLOW_INSTANTIATE(raise_elasticity);
SLIPFLOW_INSTANTIATE(lower_fluidity);
} // namespace slipflow::internal
