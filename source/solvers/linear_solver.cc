#include <slipflow/base/stop_signals.h>
#include <slipflow/solvers/gmres.h>
#include <slipflow/solvers/linear_solver.h>

namespace slipflow::internal
{

std::string describe(const LinearMethod method, const Changeover &changeover)
{
  if (method == LinearMethod::direct)
    return "direct (MUMPS)";
  return std::string("iterative (GMRES, ") +
         (changeover.coupled == Changeover::always ? "coupled multigrid" : "block preconditioner") +
         (method == LinearMethod::matrix_free ? ", matrix-free)" : ")");
}

void divide(FlowVector &vector, const FlowVector &divisors)
{
  for (unsigned int block = 0; block < vector.n_blocks(); ++block)
    if (block != global_block)
      std::transform(vector.block(block).begin(), vector.block(block).end(),
                     divisors.block(block).begin(), vector.block(block).begin(), std::divides<>());
}

LinearSolver::LinearSolver(const SaddlePointSystem &system, const LinearMethod method,
                           PreconditionerFactory make_preconditioner)
    : system(system), method(method), make_preconditioner(std::move(make_preconditioner))
{
}

void LinearSolver::set_method(const LinearMethod new_method)
{
  method = new_method;
  preconditioner.reset();
  iterations_per_digit = 0;
}

bool LinearSolver::update(const bool is_total)
{
  abandon_step_if_asked(system.scales.block(velocity_block).get_mpi_communicator());
  if (!preconditioner)
    preconditioner = make_preconditioner();
  is_bordered = false;
  if (is_total)
    elimination.clear();
  is_stale = !is_total && iterations_per_digit > 0 &&
             extra_iterations < preconditioner->update_cost() && preconditioner->update_lightly();
  return is_stale || preconditioner->update();
}

void LinearSolver::multiply(FlowVector &result, const FlowVector &vector) const
{
  if (system.elastic != nullptr)
    system.elastic->apply(result, vector);
  else
    system.apply_jacobian(result, vector);
  if (is_bordered)
    system.border.add_product(result, vector);
  system.null_space.project_residual(result);
}

void LinearSolver::precondition(FlowVector &result, const FlowVector &residual) const
{
  abandon_step_if_asked(residual.block(velocity_block).get_mpi_communicator());
  preconditioner->apply(result, residual);
  if (system.elastic != nullptr && !preconditioner->has_polymer())
    system.elastic->solve_for_polymer(result, residual);
  if (has_globals(result))
    result.block(global_block) = 0;
  system.null_space.project_solution(result);
  if (is_bordered)
    elimination.complete(system.border, result, residual);
}

bool LinearSolver::eliminate_border()
{
  // An error in a response costs the solves a few iterations, so a rough or an older one will do.
  const auto solve_roughly = [&](FlowVector &guess, FlowVector load)
  {
    system.null_space.project_residual(load);
    if (method == LinearMethod::direct && !is_stale)
      return precondition(guess, load);
    FlowVector residual = load;
    multiply(residual, guess);
    residual.sadd(-1, load);
    if (!(norm(residual) < norm(load)))
    {
      guess = 0;
      residual = load;
    }
    if (norm(residual) > 0.03 * norm(load))
      iterate(guess, residual, load, 1e-3 * norm(load), {30});
  };
  is_bordered = elimination.update(system.border, system.scales, solve_roughly);
  return is_bordered;
}

double LinearSolver::norm(const FlowVector &residual) const
{
  double sum = 0;
  for (unsigned int block = 0; block < residual.n_blocks(); ++block)
  {
    const double *const entries = residual.block(block).begin();
    const double *const scales = system.scales.block(block).begin();
    const std::size_t size = residual.block(block).locally_owned_size();
#pragma omp simd reduction(+ : sum)
    for (std::size_t i = 0; i < size; ++i)
      sum += Utilities::fixed_power<2>(entries[i] / scales[i]);
  }
  return std::sqrt(Utilities::MPI::sum(sum, residual.block(velocity_block).get_mpi_communicator()));
}

double LinearSolver::iterate(FlowVector &solution, FlowVector &residual,
                             const FlowVector &right_hand_side, const double target,
                             const Patience &limits)
{
  const Gmres::System task{
      [&](FlowVector &result, const FlowVector &vector) { multiply(result, vector); },
      [&](FlowVector &result, const FlowVector &vector) { precondition(result, vector); },
      system.scales};
  const unsigned int first = iterations;
  const double initial = norm(residual);
  double reached = initial;
  // The first few iterations of GMRES often win nothing.
  const auto is_slow = [&](const unsigned int count, const double present)
  {
    return count >= limits.iterations ||
           count > limits.iterations_per_digit * (std::log10(initial / present) + 1.2);
  };
  gave_up = false;
  Gmres gmres;
  for (bool restarts = reached > target; restarts;)
  {
    double estimate = reached;
    iterations += gmres.improve(task, solution, residual,
                                [&](const unsigned int step, const double present)
                                {
                                  estimate = present;
                                  return present <= target || step == basis_size ||
                                         is_slow(iterations - first + step, present);
                                });
    // GMRES's own residual is not to be trusted on a nearly singular matrix.
    multiply(residual, solution);
    residual.sadd(-1, right_hand_side);
    const double before = std::exchange(reached, norm(residual));
    gave_up = !(estimate <= target);
    restarts = gave_up && reached < 0.7 * before && !is_slow(iterations - first, estimate);
  }
  return reached;
}

double LinearSolver::solve(FlowVector &solution, const FlowVector &right_hand_side,
                           const double reduction)
{
  FlowVector load = right_hand_side;
  system.null_space.project_residual(load);
  const double initial_norm = norm(load);
  gave_up = false;
  if (initial_norm == 0)
    return 0;
  if (has_globals(load) && !is_bordered && !eliminate_border())
    return 1;
  gave_up = false;

  FlowVector residual = load;
  double reached = initial_norm;
  if (!solution.all_zero())
  {
    multiply(residual, solution);
    residual.sadd(-1, load);
    reached = norm(residual);
  }
  const auto drop_if_worse = [&]
  {
    if (reached <= initial_norm)
      return;
    solution = 0;
    residual = load;
    reached = initial_norm;
  };

  const double target = reduction * initial_norm;
  drop_if_worse();
  if (is_stale)
  {
    const double expected = std::max(std::log10(reached / target), 0.) * iterations_per_digit;
    const unsigned int before = iterations;
    reached = iterate(solution, residual, load, target,
                      {static_cast<unsigned int>(expected + 2 * preconditioner->update_cost()),
                       patience.iterations_per_digit});
    extra_iterations += std::max(iterations - before - expected, 0.);
    if (reached <= 1.1 * target && !gave_up)
      return reached / initial_norm;
    drop_if_worse();
    is_stale = false;
    gave_up = !preconditioner->update();
    if (gave_up)
      return reached / initial_norm;
  }
  const unsigned int before = iterations;
  const double start = reached;
  reached = iterate(solution, residual, load, target,
                    method == LinearMethod::direct ? Patience{20} : patience);
  iterations_per_digit = (iterations - before) / std::max(std::log10(start / reached), 1.);
  extra_iterations = 0;
  return reached / initial_norm;
}
} // namespace slipflow::internal
