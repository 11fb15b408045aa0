#include <slipflow/adaptivity/estimators.h>
#include <slipflow/adaptivity/smoothness.h>
#include <slipflow/adaptivity/transitions.h>
#include <slipflow/base/collective.h>
#include <slipflow/diagnostics/creep.h>
#include <slipflow/diagnostics/mean_shear.h>
#include <slipflow/diagnostics/yield_surfaces.h>
#include <slipflow/fe/cell_values.h>
#include <slipflow/operators/assembly.h>
#include <slipflow/operators/flow_system.h>
#include <slipflow/physics/residuals.h>
#include <slipflow/polymer/cell_equation.h>
#include <slipflow/solvers/newton.h>

namespace slipflow::internal
{
namespace
{
/// Where the flow crosses a cell within a relaxation time, the transport sets the size of the
/// polymer's equation. The error is then less than the residual by that ratio of times.
template <int dim>
void discount_transport(const FlowState<dim> &state, FieldVector &residual)
{
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  double *next = residual.begin() + flow.polymer.first;
                  for (const FlowPoint &point : flow.interior)
                    for (const Mode &mode : flow.polymer.modes)
                      for (unsigned int c = 0; c < flow.polymer.count; ++c)
                        *next++ /= 1 + flow.degree() *
                                           (point.inverse_jacobian * point.velocity).norm() /
                                           (1 / mode.time + flow.polymer.rate_factor);
                });
}

/// A flow in richer spaces, and its residual there.
template <int dim>
struct EnrichedFlow
{
  EnrichedFlow(const FlowState<dim> &state, const Spaces<dim> &richer, const LinearMethod method)
      : spaces(richer), system(state.model, richer, method, state.operating_point.mass > 0),
        solution(interpolate(state.spaces, state.solution, richer)), residual(richer.make_vector())
  {
    if (state.history != nullptr)
    {
      history = *state.history;
      const auto carry_over = [&](FieldVector &field)
      {
        FieldVector carried =
            interpolate(state.spaces, richer.shape(velocity_block), field, richer);
        field.swap(carried);
        field.update_ghost_values();
      };
      carry_over(history->offsets);
      if (has_polymer(solution))
      {
        FieldVector carried = interpolate(state.spaces, richer.shape(polymer_block),
                                          history->polymer_offsets, richer);
        history->polymer_offsets.swap(carried);
      }
      if (history->mesh_velocity)
        carry_over(*history->mesh_velocity);
      history->last_walls = resampled(history->last_walls, richer);
      history->wall_offsets = resampled(history->wall_offsets, richer);
      system.move_in_time(state.operating_point, &*history);
    }
    else
      system.move_to(state.operating_point);
    residual_norm = system.evaluate(residual, solution);
    if (!std::isfinite(residual_norm))
      throw ConvergenceError((system.fault.empty() ? "the stress was not found" : system.fault) +
                             ".");
    if (state.model.has_free_surface())
      leave_out_free_surface(state.model);
  }

  /// The free surface's forces are known only at the nodes of the flow's own spaces.
  void leave_out_free_surface(const FlowModel &model)
  {
    FlowVector marks = spaces.make_vector();
    for (const auto &cell : spaces.dof_handler.active_cell_iterators())
      for (const unsigned int face : cell->face_indices())
        if (cell->is_locally_owned() && cell->at_boundary(face) &&
            model.boundaries[spaces.boundary_index(cell->face(face)->boundary_id())]
                .condition->is_free_surface())
          for (const unsigned int node : nodes_on_face<dim>(face, cell->get_fe().degree + 1))
            for (unsigned int d = 0; d < dim; ++d)
              marks(spaces.indices(cell)[dim * node + d]) = 1;
    marks.compress(VectorOperation::add);
    FieldVector &momentum = residual.block(velocity_block);
    for (unsigned int place = 0; place < momentum.locally_owned_size(); ++place)
      momentum.local_element(place) *= marks.block(velocity_block).local_element(place) > 0 ? 0 : 1;
  }

  FlowState<dim> state() const { return system.state(solution); }

  /// Share out a value for each unknown among the cells that have it.
  Vector<double> cell_sums(FlowVector values) const
  {
    const auto for_each_index = [&](const auto &visit)
    {
      for (const auto &cell : spaces.dof_handler.active_cell_iterators())
        if (cell->is_locally_owned())
          for (const types::global_dof_index index : spaces.indices(cell))
            visit(cell->active_cell_index(), index);
    };
    FlowVector counts = spaces.make_vector();
    for_each_index([&](unsigned int /*cell*/, const auto index) { counts(index) += 1; });
    counts.compress(VectorOperation::add);
    if (has_polymer(counts))
      counts.block(polymer_block) = 1;
    divide(values, counts);
    values.update_ghost_values();

    Vector<double> sums(spaces.dof_handler.get_triangulation().n_active_cells());
    for_each_index([&](const unsigned int cell, const auto index)
                   { sums[cell] += std::as_const(values)(index); });
    for (const auto &cell : spaces.dof_handler.active_cell_iterators())
      if (has_polymer(values) && cell->is_locally_owned())
        for (const double value :
             read_cell(spaces, cell, spaces.shape(polymer_block), values.block(polymer_block)))
          sums[cell->active_cell_index()] += value;
    return sums;
  }

  /// Σ R_i² / a(φ_i, φ_i). The residual of a Galerkin solution lies in the highest modes, for which
  /// the diagonal is a fair inverse of the whole matrix.
  Vector<double> squared_errors() const
  {
    FlowVector scaled = residual;
    divide(scaled, system.scales());
    if (system.operating_point.is_elastic())
      discount_transport(state(), scaled.block(polymer_block));
    scaled.scale(FlowVector(scaled));
    return cell_sums(scaled);
  }

  /// The estimate from the residual alone.
  ErrorEstimate estimate() const
  {
    const Vector<double> squares = squared_errors();
    // In a flow without shear, the relative error would be round-off over round-off.
    const double shear = mean_shear(state()).energy_norm;
    const double least = shear <= 100 * system.target(solution, 0) ? 1e-5 * system.load()
                                                                   : system.target(solution, 1e-5);
    const double norm = std::max({shear, least, std::numeric_limits<double>::min()});
    return {squares,
            std::sqrt(Utilities::MPI::sum(squares.l1_norm(), spaces.communicator())) / norm, norm};
  }

  const Spaces<dim> &spaces;
  std::optional<BdfHistory> history;
  FlowSystem<dim> system;
  FlowVector solution;
  FlowVector residual;
  double residual_norm;
};

/// Add sign · (J − R·test) over each cell, and return J.
template <int dim>
double add_lagrangian(const FlowState<dim> &state, const GoalFunctional<dim> &functional,
                      const FlowVector &test, const double sign, Vector<double> &sums)
{
  const FlowVector ghosted = with_ghosts(test);
  const bool is_elastic = state.operating_point.is_elastic();
  const std::optional<UpwindStencil> stencil =
      is_elastic ? std::optional(UpwindStencil(state.spaces)) : std::nullopt;
  const FieldVector polymer =
      is_elastic ? stencil->with_neighbours(state.solution.block(polymer_block)) : FieldVector();
  double value = 0;
  for_each_cell(state, Cells::all,
                [&](CellFlow<dim> &flow)
                {
                  double own = functional.on_cell(flow, nullptr);
                  value += own;
                  const Vector<double> residual = cell_residual(flow);
                  for (unsigned int i = 0; i < residual.size(); ++i)
                    own -= residual[i] * ghosted(flow.indices()[i]);
                  if (is_elastic)
                  {
                    std::vector<double> rows(flow.polymer.stride * flow.interior.size());
                    CellEquation(flow, *stencil, polymer).get_residual(rows.data());
                    own -= std::inner_product(
                        rows.begin(), rows.end(),
                        test.block(polymer_block).begin() + flow.polymer.first, 0.);
                  }
                  sums[flow.cell->active_cell_index()] += sign * own;
                });
  return Utilities::MPI::sum(value, state.spaces.communicator());
}

template <int dim>
FlowVector goal_derivative(const FlowState<dim> &state, const GoalFunctional<dim> &functional)
{
  FlowVector derivative = state.spaces.make_vector();
  std::vector<double> by_globals(state.model.lumped_boundaries.size());
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  const std::size_t size = flow.indices().size();
                  Vector<double> local(size + flow.polymer.stride * flow.interior.size());
                  functional.on_cell(flow, &local);
                  if (has_polymer(derivative))
                    std::copy(local.begin() + size, local.end(),
                              derivative.block(polymer_block).begin() + flow.polymer.first);
                  local.grow_or_shrink(size);
                  functional.add_global_derivative(flow, by_globals);
                  state.spaces.constraints.distribute_local_to_global(local, flow.indices(),
                                                                      derivative);
                });
  derivative.compress(VectorOperation::add);
  Utilities::MPI::sum(by_globals, state.spaces.communicator(), by_globals);
  set_globals(derivative, by_globals);
  return derivative;
}

/// Whether the equations have kinks: those of a threshold, or of a rheology near rest.
template <int dim>
bool has_kinks(const FlowState<dim> &state)
{
  bool found = state.operating_point.rate_scale > 0;
  for_each_boundary_point(state, [&](const BoundaryPoint &point)
                          { found |= point.threshold > 0 && point.is_slipping(); });
  return on_any_rank(found, state.spaces.communicator());
}

/// Newton's method in the richer spaces, until the points have settled on their sides of the kinks.
template <int dim>
FlowVector settled_solution(EnrichedFlow<dim> &flow)
{
  const bool is_newtonian = flow.system.operating_point.rate_scale == 0;
  NewtonControl control;
  control.tolerance = std::max((is_newtonian ? 1e-2 : 1e-4) * flow.residual_norm /
                                   flow.system.target(flow.solution, 1),
                               1e-11);
  control.max_steps = 100;
  Log silent(flow.spaces.communicator(), nullptr);
  FlowVector solution = flow.solution;
  // In a plug, the residual falls long after the flow has stopped changing.
  FlowVector last = solution;
  unsigned int calm_steps = 0;
  control.is_finished = [&](const double residual_norm)
  {
    last -= solution;
    FlowVector whole = solution;
    whole -= flow.solution;
    calm_steps = flow.system.size(last) < 1e-2 * flow.system.size(whole) ? calm_steps + 1 : 0;
    last = solution;
    return calm_steps >= 2 && residual_norm < 0.1 * flow.residual_norm;
  };
  const NewtonResult::Status status = Newton(flow.system, silent).solve(solution, control).status;
  if (status != NewtonResult::converged)
    throw ConvergenceError("with raised degrees, " + describe(status) +
                           ". A larger Final regularization may converge.");
  return solution;
}

/// How far off the sum of the cells' shares may be, which matters where it vanishes by chance. The
/// richer spaces leave little of a share open where the flow is smooth, and much where stick meets
/// slip. The signs are taken as random.
template <int dim>
double uncertainty(const FlowState<dim> &state, const Vector<double> &shares)
{
  const std::set<CellId> transitions = transition_cells(state);
  double sum = 0;
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  double open = is_smooth(flow) ? 0.02 : 0.2;
                  if (transitions.count(flow.cell->id()) > 0)
                    open = 0.5;
                  sum += std::pow(open * shares[flow.cell->active_cell_index()], 2);
                });
  return std::sqrt(Utilities::MPI::sum(sum, state.spaces.communicator()));
}

/// The change of a goal if the regularization went on to 0, to first order in the resting rate and
/// the walls' smoothing: the derivative of J − R·dual by their logarithm.
template <int dim>
double regularization_effect(const FlowState<dim> &state, const GoalFunctional<dim> &functional,
                             const FlowVector &dual)
{
  if (state.operating_point.regularization == 0)
    return 0;
  constexpr double share = 1e-2;
  FlowState<dim> sharper = state;
  sharper.operating_point.regularization *= std::pow(1 - share, 2);
  Vector<double> changes(state.spaces.triangulation.n_active_cells());
  add_lagrangian(sharper, functional, dual, 1, changes);
  add_lagrangian(state, functional, dual, -1, changes);
  return Utilities::MPI::sum(std::accumulate(changes.begin(), changes.end(), 0.),
                             state.spaces.communicator()) /
         share;
}

/// A fluid at rest is exact, unless the walls bear more than its yield stress in the mean. A layer
/// that the cells cannot show then flows along them.
template <int dim>
ErrorEstimate estimate_at_rest(const FlowState<dim> &state)
{
  ErrorEstimate estimate{Vector<double>(state.spaces.triangulation.n_active_cells())};
  if (!measure_creep(state).yielding_wall)
    return estimate;
  estimate.relative_error = 1;
  const double yield_stress = yield_stress_of(*state.model.rheology, state.operating_point);
  for_each_cell(state, Cells::at_boundary,
                [&](const CellFlow<dim> &flow)
                {
                  for (const BoundaryPoint &point : flow.boundary)
                    if (point.condition->is_wall())
                      estimate.indicators[flow.cell->active_cell_index()] +=
                          point.weight * std::max(wall_shear_stress(point) - yield_stress, 0.);
                });
  return estimate;
}
} // namespace

template <int dim>
std::unique_ptr<Spaces<dim>> enriched(const Spaces<dim> &spaces, const Elements<dim> &elements,
                                      const unsigned int enrichment)
{
  auto richer = std::make_unique<Spaces<dim>>(
      spaces.triangulation, elements,
      [&](const CellId &id) { return spaces.cell(id)->get_fe().degree + enrichment; });
  if (const FieldVector *positions = spaces.moved_positions())
    richer->move_to(interpolate(spaces, spaces.position_shape, *positions, *richer));
  return richer;
}

template <int dim>
ErrorEstimate estimate_flow_error(const FlowState<dim> &state, const Spaces<dim> &richer)
{
  if (state.is_at_rest)
    return estimate_at_rest(state);
  return EnrichedFlow<dim>(state, richer, LinearMethod::iterative).estimate();
}

template <int dim>
ErrorEstimate estimate_goal_error(const FlowState<dim> &state, const Spaces<dim> &richer,
                                  const Goal &goal, const std::vector<Point<dim>> &probes,
                                  const LinearMethod method, const Changeover &changeover)
{
  const GoalFunctional<dim> functional(goal, probes, state);
  if (state.is_at_rest)
  {
    ErrorEstimate estimate = estimate_at_rest(state);
    Vector<double> unused(estimate.indicators.size());
    estimate.goal_value = add_lagrangian(state, functional, state.spaces.make_vector(), 0, unused);
    return estimate;
  }
  EnrichedFlow<dim> flow(state, richer, method);
  flow.system.allow_changeover(changeover);

  const GoalFunctional<dim> richer_functional(goal, probes, flow.state());

  // The weight z − I z is about as small as the flow's own error, and must stand out of the
  // solver's.
  const double reduction = std::clamp(1e-3 * flow.estimate().relative_error, 1e-10, 1e-4);
  const bool is_nonlinear = has_kinks(state);
  const FlowVector linearized_at = is_nonlinear ? settled_solution(flow) : flow.solution;
  FlowVector dual = richer.make_vector();
  FlowVector dual_residual = goal_derivative(flow.system.state(linearized_at), richer_functional);
  dual_residual *= -1;
  if (!flow.system.linearize_transposed(linearized_at) ||
      !(flow.system.solve(dual, dual_residual, reduction) <= std::max(10 * reduction, 1e-5)))
    throw ConvergenceError(
        "the linear solver failed on the dual problem. The direct Linear solver may get further.");

  // J(u) − J_h ≈ −R₊·(z − I z) + (J₊ − R₊·I z) − (J_h − R_h·I z), where the last R is zero in sum.
  // The two brackets differ by quadrature, mapping and penalty, so they nearly cancel in each cell.
  const FlowVector coarse_dual = interpolate(richer, dual, state.spaces);
  const FlowVector smooth_part = interpolate(state.spaces, coarse_dual, richer);
  FlowVector weighted = smooth_part;
  weighted -= dual;
  weighted.scale(flow.residual);
  Vector<double> shares = flow.cell_sums(weighted);
  add_lagrangian(flow.state(), richer_functional, smooth_part, 1, shares);

  const auto total = [&](const Vector<double> &parts)
  {
    return Utilities::MPI::sum(std::accumulate(parts.begin(), parts.end(), 0.),
                               richer.communicator());
  };
  ErrorEstimate estimate;
  estimate.goal_value = add_lagrangian(state, functional, coarse_dual, -1, shares);
  estimate.goal_correction = total(shares);
  // The lumped models' equations belong to no cell.
  if (has_globals(dual))
    estimate.goal_correction -= flow.residual.block(global_block) * dual.block(global_block);
  // Across kinks, the shares show where the error is, but their sum is unreliable.
  if (Vector<double> parts(shares.size()); is_nonlinear)
  {
    add_lagrangian(flow.system.state(linearized_at), richer_functional, dual, 1, parts);
    estimate.goal_correction = total(parts) - estimate.goal_value;
  }
  const double spread = uncertainty(state, shares);
  // The richer spaces show 60 to 100 % of the error.
  estimate.relative_error = 1.25 * std::hypot(estimate.goal_correction, spread) /
                            std::max(std::abs(estimate.goal_value), 1e-100);
  if (state.operating_point.rate_scale > 0)
  {
    // The richer spaces miss a part at yield surfaces too. A goal is taken to change like the
    // power.
    const FlowState<dim> settled = flow.system.state(linearized_at);
    Vector<double> missed(shares.size());
    for_each_cell(settled, Cells::all,
                  [&](const CellFlow<dim> &cell) {
                    missed[cell.cell->active_cell_index()] = missed_dissipation(cell).value_or(0);
                  });
    missed /= std::max(flow_power(state), std::numeric_limits<double>::min());
    estimate.relative_error += std::abs(total(missed));

    for (unsigned int cell = 0; cell < shares.size(); ++cell)
      shares[cell] = std::abs(shares[cell]) + std::abs(missed[cell] * estimate.goal_value);
  }
  estimate.regularization_error =
      std::abs(regularization_effect(flow.system.state(linearized_at), richer_functional, dual)) /
      std::max(std::abs(estimate.goal_value), 1e-100);
  for (double &share : shares)
    share = std::abs(share);
  estimate.indicators = shares;
  return estimate;
}

SLIPFLOW_INSTANTIATE(enriched);
SLIPFLOW_INSTANTIATE(estimate_flow_error);
SLIPFLOW_INSTANTIATE(estimate_goal_error);
} // namespace slipflow::internal
