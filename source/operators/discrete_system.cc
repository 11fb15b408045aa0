#include <slipflow/base/collective.h>
#include <slipflow/operators/assembly.h>
#include <slipflow/operators/discrete_system.h>
#include <slipflow/operators/elastic_jacobian.h>
#include <slipflow/operators/mesh_multigrid.h>
#include <slipflow/operators/nested_spaces.h>
#include <slipflow/preconditioners/block_preconditioner.h>
#include <slipflow/preconditioners/mumps.h>

#include <boost/algorithm/string.hpp>

namespace slipflow::internal
{
namespace
{
double scaled_size(const FlowVector &solution, const FlowVector &scales, const unsigned int block)
{
  FieldVector scaled = solution.block(block);
  scaled.scale(scales.block(block));
  return scaled.l2_norm();
}
} // namespace

template <int dim>
DiscreteSystem<dim>::DiscreteSystem(const FlowModel &model, const Spaces<dim> &spaces,
                                    const LinearMethod method, const unsigned int n_fluids)
    : model(model), spaces(spaces), unknowns(spaces, n_fluids),
      linear_solver(linear_system, method, [this] { return make_preconditioner(); }),
      reported_method(method)
{
  linear_system.scales.reinit(unknowns.make_vector());
  linear_system.semicoarsens =
      method != LinearMethod::direct && n_fluids == 1 && has_flat_cells(spaces);
  if (model.polymer.is_present())
    stencil = std::make_unique<UpwindStencil>(spaces);
}

template <int dim>
DiscreteSystem<dim>::~DiscreteSystem() = default;

template <int dim>
std::unique_ptr<Preconditioner> DiscreteSystem<dim>::make_preconditioner()
{
  if (linear_method() == LinearMethod::direct && elastic)
    return make_elastic_factorization(*elastic);
  if (linear_method() == LinearMethod::direct)
    return make_mumps_preconditioner(linear_system);
  if (!coupled)
    return make_block_preconditioner(linear_system);
  return make_coupled_multigrid(linear_system, spaces, *jacobian,
                                linear_system.semicoarsens && changeover.semicoarsens_coupled);
}

template <int dim>
template <typename Visitor>
void DiscreteSystem<dim>::for_each_fluid_cell(const std::vector<FlowVector> &flows,
                                              const FluidPoints &at, const Cells pass,
                                              const Visitor &visit) const
{
  for (unsigned int fluid = 0; fluid < unknowns.n_fluids; ++fluid)
  {
    CellFlow<dim> flow({model.fluid(fluid), spaces, flows[fluid], at[fluid], history});
    for (const auto &cell : spaces.dof_handler.active_cell_iterators())
      if (cell->is_locally_owned() && (pass == Cells::all || cell->at_boundary()) &&
          (cell_fluids == nullptr || (*cell_fluids)[cell->active_cell_index()] == fluid))
      {
        flow.reinit(cell);
        visit(flow, fluid);
      }
  }
}

template <int dim>
bool DiscreteSystem<dim>::assemble(FlowVector &residual, const FlowVector &solution,
                                   FluidPoints &at)
{
  const std::vector<FlowVector> flows = unknowns.split(solution);
  const FieldVector polymer =
      at[0].is_elastic() ? stencil->with_neighbours(solution.block(polymer_block)) : FieldVector();
  residual = 0;
  bool failed = false;
  std::string own_fault;
  const auto fail = [&](const std::string &reason)
  {
    failed = true;
    own_fault = own_fault.empty() ? reason : own_fault;
  };

  for_each_fluid_cell(
      flows, at, Cells::all,
      [&](CellFlow<dim> &flow, const unsigned int fluid)
      {
        try
        {
          if (!flow.has_stress)
            return fail(flow.fault);
          add_local(unknowns.indices(flow.cell, fluid), cell_residual(flow).begin(), residual);
          if (at[0].is_elastic())
            CellEquation(flow, *stencil, polymer)
                .get_residual(residual.block(polymer_block).begin() + flow.polymer.first);
        }
        catch (const LawError &error)
        {
          fail(error.what());
        }
      });
  try
  {
    if (extra_terms != nullptr)
      extra_terms->add_residual(flows, residual);
  }
  catch (const LawError &error)
  {
    fail(error.what());
  }
  catch (const InputError &error)
  {
    fail(error.parameter() + ": " +
         boost::trim_right_copy_if(std::string(error.what()), boost::is_any_of(".")));
  }
  unknowns.condense(residual);

  if (!on_any_rank(failed, spaces.communicator()))
    return true;
  if (std::string first = first_text(own_fault, spaces.communicator()); !first.empty())
    fault = std::move(first);
  return false;
}

template <int dim>
double DiscreteSystem<dim>::scaled_norm(const FlowVector &residual) const
{
  return linear_solver.norm(residual);
}

template <int dim>
double DiscreteSystem<dim>::evaluate(FlowVector &residual, const FlowVector &solution)
{
  if (!assemble(residual, solution, points))
    return std::numeric_limits<double>::infinity();
  linear_system.null_space.project_residual(residual);
  return scaled_norm(residual);
}

template <int dim>
double DiscreteSystem<dim>::size(const FlowVector &solution) const
{
  const double velocity = scaled_size(solution, scales(), velocity_block);
  return polymer_weight > 0 && operating_point.is_elastic()
             ? std::hypot(velocity, polymer_weight * scaled_size(solution, scales(), polymer_block))
             : velocity;
}

template <int dim>
void DiscreteSystem<dim>::weigh_polymer(const FlowVector &solution)
{
  const double polymer = scaled_size(solution, scales(), polymer_block);

  // The velocity's scales grow as cells shrink. The limit is for a rigid motion, which has no
  // stress.
  polymer_weight =
      polymer > 0 ? std::clamp(scaled_size(solution, scales(), velocity_block) / polymer, 1., 1e4)
                  : 1;
}

template <int dim>
void DiscreteSystem<dim>::follow_elasticity()
{
  if (operating_point.is_elastic() == (elastic != nullptr))
    return;
  linear_solver.set_method(linear_method());
  elastic = elastic
                ? nullptr
                : std::make_unique<ElasticJacobian<dim>>(model, unknowns, *stencil, linear_system);
  linear_system.elastic = elastic.get();
  set_patience();
}

template <int dim>
void DiscreteSystem<dim>::update_jacobian(
    const FlowVector &solution, const Cells pass,
    const std::function<void(const CellFlow<dim> &, unsigned int)> &visit)
{
  if (!jacobian)
    jacobian = std::make_unique<Jacobian<dim>>(
        model, unknowns, unknowns.n_fluids > 1 ? LinearMethod::matrix_free : linear_method(),
        linear_system);
  const std::vector<FlowVector> flows = unknowns.split(solution);
  linearization.has_descent = false;
  jacobian->begin(pass, cell_fluids);
  if (elastic)
    elastic->begin(solution, linear_method());
  for_each_fluid_cell(flows, points, pass,
                      [&](CellFlow<dim> &flow, const unsigned int fluid)
                      {
                        flow.prepare_stabilization();
                        linearization.adjust(flow.cell->active_cell_index(), flow.interior);
                        linearization.adjust(flow.cell->active_cell_index(), flow.boundary);
                        if (elastic)
                        {
                          elastic->add(flow);
                          replace_polymer_by_viscosity(flow);
                        }
                        jacobian->add(flow);
                        visit(flow, fluid);
                      });
  if (elastic)
    elastic->finish();
  jacobian->finish(extra_terms != nullptr ? extra_terms->differentiate(flows, linearization)
                                          : std::vector<Coupling>());
}

template <int dim>
bool DiscreteSystem<dim>::update(const FlowVector &solution, const bool is_transposed)
{
  if (linearized_at)
    *linearized_at = solution;
  const bool turns = std::exchange(linear_system.is_transposed, is_transposed) != is_transposed;
  follow_elasticity();
  update_operators(solution);
  return linear_solver.update(turns);
}

template <int dim>
bool DiscreteSystem<dim>::linearize(const FlowVector &solution)
{
  return update(solution, false);
}

template <int dim>
bool DiscreteSystem<dim>::linearize_transposed(const FlowVector &solution)
{
  return update(solution, true);
}

template <int dim>
bool DiscreteSystem<dim>::has_negative_curvature() const
{
  return on_any_rank(linearization.has_descent, spaces.communicator());
}

template <int dim>
void DiscreteSystem<dim>::allow_changeover(const Changeover &allowed)
{
  Assert(jacobian == nullptr, ExcMessage("The system has been linearized already."));
  changeover = linear_method() == LinearMethod::direct ? Changeover() : allowed;
  coupled = changeover.coupled == Changeover::always;
  linear_system.semicoarsens &= changeover.semicoarsens_block;
  if (changeover.coupled != Changeover::never || changeover.direct != Changeover::never)
    linearized_at = unknowns.make_vector();
  set_patience();
}

template <int dim>
std::string DiscreteSystem<dim>::take_news()
{
  if (std::exchange(reported_method, linear_method()) != linear_method())
    return "GMRES was slow on this mesh, so the direct solver took over.";
  if (coupled && changeover.coupled != Changeover::always &&
      !std::exchange(has_reported_coupled, true))
    return "The block preconditioner was slow on this mesh, so the coupled multigrid took over.";
  return "";
}

template <int dim>
void DiscreteSystem<dim>::set_patience()
{
  LinearSolver::Patience &patience = linear_solver.patience = {};
  // A digit by the coupled multigrid costs about as much as this, and more with the degree.
  if (!coupled && changeover.coupled == Changeover::when_slow)
    patience.iterations_per_digit = 5 * std::pow(spaces.degree_range().second / 2., dim - 1);
  if (coupled && changeover.coupled != Changeover::always)
    patience.iterations_per_digit = 40;
  // The lower limit is about what a factorization costs, for the sizes at which MUMPS competes.
  if (changeover.direct != Changeover::never)
    patience.iterations =
        (changeover.direct == Changeover::when_slow ? 200 : 500) / (coupled ? 4 : 1);

  // The preconditioners know nothing of the elasticity, which costs each of them iterations.
  // It also makes a factorization dearer.
  if (elastic)
  {
    patience.iterations_per_digit *= coupled ? 8 : 2.5;
    patience.iterations *= changeover.direct != Changeover::never ? 4 : 1;
  }
}

template <int dim>
bool DiscreteSystem<dim>::change_over()
{
  if (!coupled && changeover.coupled != Changeover::never)
  {
    coupled = true;
    set_patience();
    linear_solver.set_method(linear_method());
    return linear_solver.update() || change_over();
  }
  const bool turns_direct = changeover.direct != Changeover::never;
  if (!turns_direct && (!coupled || changeover.coupled == Changeover::always))
    return false;
  // Without a direct solver, the block triangle gets its chance again, and all the time it needs.
  changeover.coupled = turns_direct ? Changeover::never : Changeover::when_failing;
  changeover.direct = Changeover::never;
  coupled = false;
  set_patience();
  linear_solver.set_method(turns_direct ? LinearMethod::direct : linear_method());
  jacobian.reset();
  update_operators(*linearized_at);
  return linear_solver.update();
}

template <int dim>
double DiscreteSystem<dim>::solve(FlowVector &step, const FlowVector &residual,
                                  const double reduction)
{
  Assert(jacobian != nullptr, ExcMessage("The system must be linearized first."));
  step = 0;
  double defect = linear_solver.solve(step, residual, reduction);
  bool has_tried_coupled = coupled;
  while (linear_solver.has_given_up() && change_over())
  {
    // If both preconditioners fail, the system is to blame, and the next one gets the stronger.
    if (coupled && std::exchange(has_tried_coupled, true))
      break;
    defect = linear_solver.solve(step, residual, reduction);
  }
  step *= -1;
  unknowns.distribute(step);
  return defect;
}

template class DiscreteSystem<2>;
template class DiscreteSystem<3>;
} // namespace slipflow::internal
