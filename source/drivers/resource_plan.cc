#include <slipflow/base/memory.h>
#include <slipflow/base/text.h>
#include <slipflow/drivers/resource_plan.h>
#include <slipflow/preconditioners/factorization.h>

namespace slipflow::internal
{
namespace
{
/// Counts for a mesh whose cells all lie in the interior.
struct Size
{
  /// `cell_counts` are by degree, to which `extra_degree` is added.
  Size(const FlowModel &model, const std::map<unsigned int, double> &cell_counts,
       const unsigned int extra_degree, const double coarse_cells)
      : coarse_cells(coarse_cells)
  {
    const double dim = model.dimension;
    const double n_components = model.n_components;
    for (const auto &[own_degree, count] : cell_counts)
    {
      const double degree = own_degree + extra_degree;
      cells += count;
      unknowns += count * (n_components * std::pow(degree, dim) + std::pow(degree - 1, dim));
      // Along one direction, a cell adds (k + 1)² − 1 pairs of velocity nodes, and
      // (k + 1) k − 1 of a velocity and a pressure node.
      matrix_entries +=
          count * (n_components * n_components * std::pow(degree * (degree + 2), dim) +
                   2 * n_components * std::pow(degree * (degree + 1) - 1, dim));
      const double points = std::pow(degree + 1, dim);
      cell_matrix_entries = std::pow((n_components + 1) * points, 2);
      const double polymer = points * model.n_polymer_components();
      polymer_unknowns += count * polymer;
      polymer_entries +=
          count * polymer *
          (30 + points / model.n_tensor_components() + 3 * model.n_tensor_components());
      polymer_couplings += count * polymer * (2 * n_components * points + 3 * dim * degree);
    }
  }

  double coarse_cells;
  double cells = 0;
  double unknowns = 0;
  double matrix_entries = 0;
  double cell_matrix_entries = 0;

  /// A polymer's unknowns, the numbers that PolymerRows keeps, and its entries in a stored matrix.
  double polymer_unknowns = 0;
  double polymer_entries = 0;
  double polymer_couplings = 0;
};

/// The constants are fitted to measured peaks; docs/performance.md compares them.
template <int dim>
double viscous_bytes(const FlowCase<dim> &flow_case, const Size &size, const LinearMethod method,
                     const unsigned int ranks)
{
  const double each_rank = 190e6 + 1000. * dim * size.coarse_cells + 100 * size.cell_matrix_entries;
  // Inertia and rheologies add terms at the points, and make GMRES keep more vectors.
  const double per_unknown =
      220. * dim + 250 + (flow_case.model.density > 0 ? 400 : 0) +
      (flow_case.time.is_unsteady() ? 300 : 0) + (flow_case.two_phase ? 4500 : 0) +
      (flow_case.model.is_newtonian() ? 0 : 500 + 16. * LinearSolver::basis_size);
  if (method == LinearMethod::matrix_free)
    return ranks * each_rank + 1000. * dim * size.cells + per_unknown * size.unknowns;
  const double common =
      ranks * each_rank + 1000. * dim * size.cells + 400 * size.unknowns + 22 * size.matrix_entries;
  // Inertia adds a copy of the velocity block, and its incomplete factors.
  if (method == LinearMethod::iterative)
    return common + (flow_case.model.density > 0 ? 55 : 30) * size.matrix_entries +
           16. * LinearSolver::basis_size * size.unknowns;
  // Nested dissection fills in like N log N in the plane, and like N^(4/3) in space.
  const double factors = dim == 2 ? 130 * size.unknowns * std::log2(size.unknowns)
                                  : 470 * std::pow(size.unknowns, 4. / 3);
  return common + 45 * size.matrix_entries + factors;
}

/// A polymer lengthens all vectors, and makes GMRES fill its basis. Nested dissection eliminates it
/// first within the cells, and then finds about three times the flow's unknowns on their faces.
double polymer_bytes(const Size &size, const LinearMethod method, const unsigned int dim)
{
  if (size.polymer_unknowns == 0)
    return 0;
  const double unknowns = size.unknowns + size.polymer_unknowns;
  const double common = 8 * size.polymer_entries + 300 * unknowns;
  if (method != LinearMethod::direct)
    return common + 16. * LinearSolver::basis_size * unknowns;
  return common + 80 * size.polymer_couplings +
         (dim == 2 ? 200 * unknowns * std::log2(unknowns) : 470 * std::pow(unknowns, 4. / 3));
}

/// What the coupled multigrid adds: the factors in single precision, the coarser levels, and the
/// smoother's vectors.
double coupled_bytes(const Size &size)
{
  return 5.5 * size.matrix_entries + 400 * size.unknowns;
}

/// What semicoarsening adds to either preconditioner, at most: if all cells are flat, each level
/// has half the nodes of the one before.
double semicoarsening_bytes(const Size &size)
{
  return 14 * size.matrix_entries;
}

/// When MUMPS takes over from GMRES, if it fits.
Changeover::When direct_takeover(const SolverSettings &solver, const FlowModel &model)
{
  if (!solver.linear_method)
    return Changeover::when_slow;
  // The viscosity in a plug can be a million times that beside it, on which GMRES may stall.
  // It may also stall on an elastic fluid without a solvent.
  return model.is_newtonian() && !model.polymer.is_present() ? Changeover::never
                                                             : Changeover::when_failing;
}

/// Whether Epetra can count the unknowns, and the entries of a rank's matrix.
bool fits_indices(const Size &size, const LinearMethod method, const unsigned int ranks)
{
  // Without a matrix, the largest is that of degree 1.
  const double stored_entries =
      (method == LinearMethod::matrix_free ? 0.06 : 1) * size.matrix_entries;
  return size.unknowns <=
             static_cast<double>(std::numeric_limits<TrilinosWrappers::types::int_type>::max()) &&
         stored_entries / ranks <= std::numeric_limits<int>::max();
}

/// The number of unknowns up to which MUMPS is the faster. Short time steps need few iterations,
/// and a polymer fills the factors.
template <int dim>
double largest_direct(const FlowCase<dim> &flow_case)
{
  const double steady = dim == 2 ? 5e4 : 1e4;
  if (flow_case.time.is_unsteady())
    return steady / 20;
  return flow_case.model.polymer.is_present() ? steady / 10 : steady;
}

/// With `favours_direct`, `auto` takes MUMPS wherever that fits. Throws an InputError for `key` if
/// the system does not fit.
template <int dim>
ResourcePlan plan_system(const FlowCase<dim> &flow_case, const Size &size,
                         const bool favours_direct, const std::string &key, MPI_Comm communicator)
{
  const unsigned int ranks = Utilities::MPI::n_mpi_processes(communicator);
  const double available = available_memory(communicator);
  const auto bytes_for = [&](const LinearMethod method)
  { return viscous_bytes(flow_case, size, method, ranks) + polymer_bytes(size, method, dim); };
  const double all_unknowns = size.unknowns + size.polymer_unknowns;

  const bool direct_fits = !flow_case.two_phase && mumps_is_available() &&
                           all_unknowns <= (dim == 2 ? 1e6 : 3e4) &&
                           bytes_for(LinearMethod::direct) <= available;
  const bool may_be_matrix_free = flow_case.solver.allows_matrix_free || flow_case.two_phase;
  const bool direct_competes = direct_fits && !flow_case.solver.linear_method;

  const bool direct_is_best = direct_competes && (favours_direct || !may_be_matrix_free ||
                                                  all_unknowns <= largest_direct(flow_case));
  LinearMethod method = flow_case.solver.linear_method.value_or(
      direct_is_best ? LinearMethod::direct : LinearMethod::iterative);
  if (method == LinearMethod::iterative && may_be_matrix_free)
    method = LinearMethod::matrix_free;
  if (method == LinearMethod::direct && !mumps_is_available())
    throw InputError("Solver/Linear solver", "this Trilinos has no MUMPS. Choose 'iterative'.");

  const std::string mesh =
      formatted("a mesh of %.3g cells, with about %.3g unknowns, ", size.cells, size.unknowns);
  const std::string remedy =
      std::string(flow_case.geometry.is_from_file ? " Take a coarser file, lower"
                                                  : " Lower Cells across,") +
      " Refinements or Degree, or use more nodes";
  Changeover changeover;
  if (method != LinearMethod::direct && !flow_case.two_phase)
    changeover.coupled = flow_case.solver.coupled_multigrid;
  const double bytes =
      bytes_for(method) + (changeover.coupled == Changeover::always ? coupled_bytes(size) : 0);
  if (changeover.coupled == Changeover::when_slow && bytes + coupled_bytes(size) > available)
    changeover.coupled = Changeover::never;
  const double with_flat_cells = bytes_for(method) + semicoarsening_bytes(size);
  changeover.semicoarsens_block = with_flat_cells <= available;
  changeover.semicoarsens_coupled = with_flat_cells + coupled_bytes(size) <= available;
  if (!(bytes <= available))
    throw InputError(key, mesh +
                              formatted("needs about %.3g GB of memory, and there are %.3g GB.",
                                        bytes / 1e9, available / 1e9) +
                              remedy +
                              (method == LinearMethod::direct ? " or the iterative solver." : "."));
  if (!fits_indices(size, method, ranks))
    throw InputError(key, mesh + "overflows the matrix indices." + remedy +
                              " and a deal.II with 64-bit indices.");

  if (method != LinearMethod::direct && direct_fits)
    changeover.direct = direct_takeover(flow_case.solver, flow_case.model);
  return {method, changeover, method, changeover, bytes};
}

template <int dim>
ResourcePlan plan_for(const FlowCase<dim> &flow_case,
                      const std::map<unsigned int, double> &cell_counts, const double coarse_cells,
                      const std::string &key, MPI_Comm communicator)
{
  // Graded cells at a contact line, and the high degrees of a dual problem, slow GMRES down. In
  // space, those degrees slow MUMPS down more.
  ResourcePlan plan = plan_system(flow_case, Size(flow_case.model, cell_counts, 0, coarse_cells),
                                  flow_case.model.has_free_surface(), key, communicator);
  if (!flow_case.adaptivity.goal)
    return plan;
  const ResourcePlan dual = plan_system(
      flow_case,
      Size(flow_case.model, cell_counts, flow_case.adaptivity.enrichment(dim), coarse_cells),
      dim == 2, "Adaptivity/Goal", communicator);
  // GMRES would spend most of the run on a plug's contrast in the richer spaces.
  plan.dual_method =
      dual.changeover.direct == Changeover::when_failing && !flow_case.model.is_newtonian()
          ? LinearMethod::direct
          : dual.linear_method;
  plan.dual_changeover = dual.changeover;
  plan.bytes = std::max(plan.bytes, dual.bytes);
  return plan;
}
} // namespace

template <int dim>
ResourcePlan plan_resources(const FlowCase<dim> &flow_case, MPI_Comm communicator)
{
  const unsigned int degree = flow_case.model.degree;
  if (const auto &given = flow_case.given_mesh)
    return plan_for(flow_case, {{degree, given->triangulation.n_global_active_cells()}},
                    given->triangulation.n_global_coarse_cells(), "", communicator);
  const Geometry<dim> &geometry = flow_case.geometry;
  return plan_for(flow_case, {{degree, geometry.n_cells()}}, geometry.coarse->n_cells(),
                  geometry.size_key(), communicator);
}

template <int dim>
std::optional<ResourcePlan> plan_resources(const FlowCase<dim> &flow_case,
                                           const Spaces<dim> &spaces)
{
  try
  {
    return plan_for(flow_case, spaces.cell_counts(), spaces.triangulation.n_global_coarse_cells(),
                    "", spaces.communicator());
  }
  catch (const InputError &)
  {
    return {};
  }
}

template std::optional<ResourcePlan> plan_resources(const FlowCase<2> &, const Spaces<2> &);
template std::optional<ResourcePlan> plan_resources(const FlowCase<3> &, const Spaces<3> &);
template ResourcePlan plan_resources(const FlowCase<2> &, MPI_Comm);
template ResourcePlan plan_resources(const FlowCase<3> &, MPI_Comm);
} // namespace slipflow::internal
