#include <slipflow/fe/local_constraints.h>
#include <slipflow/operators/nested_spaces.h>
#include <slipflow/operators/schur_terms.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>

namespace slipflow::internal
{
namespace
{
/// Coarsen until a direct solver can take over.
void add_prolongations(NodeGraph graph, std::deque<FieldMatrix> &prolongations)
{
  for (IndexSet fine = graph.owned; fine.size() > 500; fine = graph.owned)
  {
    const Coarsening step = graph.coarsen();
    if (5 * step.coarse.size() > 4 * fine.size())
      return;
    DynamicSparsityPattern pattern(fine.size(), step.coarse.size(), fine);
    for (const GlobalEntry<double> &weight : step.weights)
      pattern.add(weight.row, weight.column);
    FieldMatrix &matrix = prolongations.emplace_back();
    matrix.reinit(fine, step.coarse, pattern, graph.communicator);
    for (const auto &[row, column, value] : step.weights)
      matrix.add(row, column, value);
    matrix.compress(VectorOperation::add);
  }
}
} // namespace

template <int dim>
SchurAssembler<dim>::SchurAssembler(const Spaces<dim> &spaces, const bool semicoarsens,
                                    SchurTerms &terms)
    : communicator(spaces.communicator()),
      pressure(field_unknowns(spaces, spaces.shape(pressure_block))), terms(terms)
{
  pressure.reinit_matrix(terms.mass, communicator);
  terms.laplacian.reinit(terms.mass);
  terms.transport.reinit(terms.mass);
  terms.prolongations.clear();
  if (semicoarsens)
    add_prolongations(node_graph(spaces, pressure, true), terms.prolongations);
}

template <int dim>
void SchurAssembler<dim>::begin(const Cells cells)
{
  Assert(cells == Cells::all || has_laplacian,
         ExcMessage("The first pass must be over all cells."));
  pass = cells;
  patches.clear();
  if (pass != Cells::all)
    return;
  volume = 0;
  least_resistance = std::numeric_limits<double>::max();
  largest_resistance = 0;
  terms.mass = 0;
  terms.transport = 0;
}

template <int dim>
void SchurAssembler<dim>::add_matrix(const CellFlow<dim> &flow, const FullMatrix<double> &local,
                                     FieldMatrix &matrix) const
{
  pressure.constraints.distribute_local_to_global(
      local, pressure.cells[flow.cell->active_cell_index()], matrix);
}

template <int dim>
void SchurAssembler<dim>::add(const CellFlow<dim> &flow)
{
  for (const BoundaryPoint &point : flow.boundary)
    if (point.condition->constrained() == ConstrainedComponents::all)
    {
      const double slip = trace(point.slip_derivative) / (flow.model.n_components - 1);
      patches.push_back({point.weight, slip, std::max(1 - point.wall_point.penalty * slip, 0.)});
    }
  if (pass != Cells::all)
    return;

  volume += flow.volume;
  const TermContext context = flow.context();
  for (const FlowPoint &point : flow.interior)
  {
    const double own = resistance(point, context);
    least_resistance = std::min(least_resistance, own);
    largest_resistance = std::max(largest_resistance, own);
  }
  matrices.reinit(flow);
  add_matrix(flow, matrices.mass(), terms.mass);
  if (!has_laplacian)
    add_matrix(flow, matrices.laplacian(), terms.laplacian);
  if (flow.operating_point.density > 0 && !terms.laplacian_varies)
    add_matrix(flow, matrices.transport(), terms.transport);
}

template <int dim>
void SchurAssembler<dim>::finish(const FlowState<dim> &state)
{
  if (pass == Cells::all)
  {
    terms.mass.compress(VectorOperation::add);
    terms.transport.compress(VectorOperation::add);
  }
  if (!std::exchange(has_laplacian, true))
    terms.laplacian.compress(VectorOperation::add);

  const OperatingPoint &at = state.operating_point;
  const double uniform_drag = wall_drag(state.model.total_viscosity(at)) + at.mass;
  const double least = uniform_drag + Utilities::MPI::min(least_resistance, communicator);
  const double largest = uniform_drag + Utilities::MPI::max(largest_resistance, communicator);
  // A drag below this is hidden by the viscosity at every wavelength.
  const double negligible =
      state.model.total_viscosity(at) / std::pow(state.spaces.domain.diameter(), 2);
  terms.laplacian_varies |= largest > 2 * (least + negligible);
  if (!terms.laplacian_varies)
    terms.drag = (least + largest) / 2;
  else if (pass == Cells::all || std::abs(std::log2((uniform_drag + negligible) / terms.drag)) > 1)
    weigh_by_resistance(state, uniform_drag + negligible);
}

template <int dim>
void SchurAssembler<dim>::weigh_by_resistance(const FlowState<dim> &state,
                                              const double uniform_drag)
{
  terms.drag = uniform_drag;
  terms.laplacian = 0;
  terms.transport = 0;
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  matrices.reinit(flow);
                  for (unsigned int q = 0; q < flow.interior.size(); ++q)
                    matrices.permeabilities[q] =
                        uniform_drag /
                        (uniform_drag + resistance(flow.interior[q], flow.context()));
                  add_matrix(flow, matrices.laplacian(), terms.laplacian);
                  if (flow.operating_point.density > 0)
                    add_matrix(flow, matrices.transport(), terms.transport);
                });
  terms.laplacian.compress(VectorOperation::add);
  terms.transport.compress(VectorOperation::add);
}

template <int dim>
double SchurAssembler<dim>::wall_drag(const double viscosity) const
{
  double area = 0;
  for (const Patch &patch : patches)
    area += patch.area;
  area = Utilities::MPI::sum(area, communicator);
  const double whole_volume = Utilities::MPI::sum(volume, communicator);

  // In a channel of width H = 2 volume / area, the mean speed is slip + stress · H / 6μ.
  double drag = 0;
  for (const Patch &patch : patches)
    drag += patch.area * patch.stress /
            (patch.slip + patch.stress * whole_volume / (3 * area * viscosity));
  return Utilities::MPI::sum(drag, communicator) / whole_volume;
}

template class SchurAssembler<2>;
template class SchurAssembler<3>;
} // namespace slipflow::internal
