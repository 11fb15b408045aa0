#include <slipflow/polymer/polymer_rows.h>

#include <queue>

namespace slipflow::internal
{
namespace
{
/// For each cell, the fluxes that it gets from others.
using Sources = std::vector<std::map<unsigned int, double>>;

/// The next cell is always the one that lacks the least share of its inflow. So a cell comes after
/// its sources, except where streamlines close.
std::vector<unsigned int> downstream_order(const std::vector<unsigned int> &cells,
                                           const Sources &sources)
{
  std::vector<std::vector<std::pair<unsigned int, double>>> targets(sources.size());
  std::vector<double> lacking(sources.size());
  using Candidate = std::pair<double, unsigned int>;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> candidates;
  for (const unsigned int cell : cells)
  {
    double total = 0;
    for (const auto &source : sources[cell])
      total += source.second;
    for (const auto &[source, flux] : sources[cell])
      targets[source].emplace_back(cell, flux / total);
    lacking[cell] = total > 0 ? 1 : 0;
    candidates.emplace(lacking[cell], cell);
  }

  std::vector<unsigned int> order;
  std::vector<bool> is_placed(sources.size());
  while (!candidates.empty())
  {
    const unsigned int cell = candidates.top().second;
    candidates.pop();
    if (is_placed[cell])
      continue;
    is_placed[cell] = true;
    order.push_back(cell);
    for (const auto &[target, share] : targets[cell])
      candidates.emplace(lacking[target] -= share, target);
  }
  return order;
}
} // namespace

PolymerRows::PolymerRows(const UpwindStencil &stencil, const unsigned int n_cells)
    : stencil(stencil), cells(n_cells), neighbours(stencil.make_vector())
{
}

void PolymerRows::begin(const bool transposed, const bool solved)
{
  is_transposed = transposed;
  is_solved = solved;
  order.clear();
}

template <int dim>
void PolymerRows::set(const CellFlow<dim> &flow, const FieldVector &polymer)
{
  const CellEquation equation(flow, stencil, polymer);
  const unsigned int index = order.emplace_back(flow.cell->active_cell_index());
  cells[index] = {flow.polymer.first,
                  StressCoupling(flow),
                  FlowCoupling(equation),
                  CellTransport(equation, is_transposed, is_solved),
                  {}};
  std::copy_if(
      equation.inflows.begin(), equation.inflows.end(), std::back_inserter(cells[index].inflows),
      [&](const Inflow &inflow) { return stencil.beyond(index, inflow.face_point).size() > 0; });

  factors.clear();
  for (const double factor : equation.factors)
    factors.insert(factors.end(), flow.polymer.count, factor);
  at_face.resize(factors.size());
}

void PolymerRows::finish()
{
  if (!is_solved)
    return;
  std::vector<unsigned int> cell_of_node;
  for (const unsigned int cell : order)
    cell_of_node.insert(cell_of_node.end(), size(cell) / factors.size(), cell);
  Sources sources(cells.size());
  for (const unsigned int cell : order)
    for (const Inflow &inflow : cells[cell].inflows)
      if (const unsigned int node = stencil.beyond(cell, inflow.face_point)[0].node;
          node < cell_of_node.size() && cell_of_node[node] != cell)
        sources[cell][cell_of_node[node]] += inflow.flux;
  order = downstream_order(order, sources);
  if (is_transposed)
    std::reverse(order.begin(), order.end());
}

void PolymerRows::load(const unsigned int cell, const double *const source,
                       double *const loads) const
{
  if (is_transposed)
    cells[cell].flow.apply_transposed(source, loads);
  else
    cells[cell].stress.apply(source, loads);
}

void PolymerRows::respond(const unsigned int cell, const double *const source,
                          double *const responses, double *const result) const
{
  if (is_transposed)
    cells[cell].stress.apply_transposed(responses, result);
  else
    cells[cell].flow.apply(responses, result);
  if (source != nullptr)
    cells[cell].transport.apply(1, source, result);
}

void PolymerRows::pull(const unsigned int cell, const double sign, double *const rows) const
{
  const std::size_t stride = factors.size();
  for (const Inflow &inflow : cells[cell].inflows)
  {
    std::fill(at_face.begin(), at_face.end(), 0.);
    for (const auto &[node, weight] : stencil.beyond(cell, inflow.face_point))
      for (std::size_t c = 0; c < stride; ++c)
        at_face[c] += weight * neighbours.begin()[node * stride + c];
    inflow.line.for_each(
        [&](const unsigned int node, const double shape)
        {
          for (std::size_t c = 0; c < stride; ++c)
            rows[node * stride + c] -= sign * shape * inflow.flux * factors[c] * at_face[c];
        });
  }
}

void PolymerRows::push(const unsigned int cell, const double *const unknowns) const
{
  const std::size_t stride = factors.size();
  for (const Inflow &inflow : cells[cell].inflows)
  {
    std::fill(at_face.begin(), at_face.end(), 0.);
    inflow.line.for_each(
        [&](const unsigned int node, const double shape)
        {
          for (std::size_t c = 0; c < stride; ++c)
            at_face[c] += shape * unknowns[node * stride + c];
        });
    for (const auto &[node, weight] : stencil.beyond(cell, inflow.face_point))
      for (std::size_t c = 0; c < stride; ++c)
        neighbours.begin()[node * stride + c] -= weight * inflow.flux * factors[c] * at_face[c];
  }
}

void PolymerRows::add_upwind_product(FieldVector &result, const FieldVector &vector) const
{
  if (is_transposed)
  {
    neighbours = 0;
    for (const unsigned int cell : order)
      push(cell, vector.begin() + first(cell));
    neighbours.compress(VectorOperation::add);
    std::transform(result.begin(), result.end(), neighbours.begin(), result.begin(), std::plus<>());
    return;
  }
  neighbours.copy_locally_owned_data_from(vector);
  neighbours.update_ghost_values();
  for (const unsigned int cell : order)
    pull(cell, 1, result.begin() + first(cell));
}

void PolymerRows::for_each_upwind_entry(const EntryVisitor &visit) const
{
  const std::size_t stride = factors.size();
  for (const unsigned int cell : order)
    for (const Inflow &inflow : cells[cell].inflows)
      inflow.line.for_each(
          [&](const unsigned int own, const double shape)
          {
            for (const auto &[node, weight] : stencil.beyond(cell, inflow.face_point))
              for (std::size_t c = 0; c < stride; ++c)
              {
                const std::size_t row = first(cell) + own * stride + c;
                const std::size_t column = node * stride + c;
                visit(is_transposed ? column : row, is_transposed ? row : column,
                      -shape * weight * inflow.flux * factors[c]);
              }
          });
}

double PolymerRows::sweep(FieldVector &solution, const FieldVector &right_hand_side,
                          const double goal, const bool is_first) const
{
  // `neighbours` has the solution, or for the transpose its product with the entries between cells.
  double sum = 0;
  std::vector<double> residual;
  std::vector<double> change;
  for (const unsigned int cell : order)
  {
    const CellTransport &transport = cells[cell].transport;
    double *const own = solution.begin() + first(cell);
    double *const shared = neighbours.begin() + first(cell);
    residual.assign(right_hand_side.begin() + first(cell),
                    right_hand_side.begin() + first(cell) + size(cell));
    if (is_transposed)
      std::transform(residual.begin(), residual.end(), shared, residual.begin(), std::minus<>());
    else
      pull(cell, -1, residual.data());
    if (!is_first)
      transport.apply(-1, own, residual.data());
    const double square = transport.squared_norm(residual.data());
    if (!is_first && square <= goal)
      continue;

    sum += square;
    change.resize(residual.size());
    transport.solve(change.data(), residual.data(), goal);
    std::transform(change.begin(), change.end(), own, own, std::plus<>());
    if (is_transposed)
      push(cell, change.data());
    else
      std::copy_n(own, change.size(), shared);
  }
  return sum;
}

void PolymerRows::solve(FieldVector &solution, const FieldVector &right_hand_side,
                        const double goal) const
{
  constexpr unsigned int most_sweeps = 40;
  MPI_Comm communicator = solution.get_mpi_communicator();
  const double cell_goal = goal * goal / Utilities::MPI::sum<double>(order.size(), communicator);
  solution = 0;
  neighbours = 0;
  double last = std::numeric_limits<double>::infinity();
  for (unsigned int count = 0; count < most_sweeps; ++count)
  {
    const double met =
        Utilities::MPI::sum(sweep(solution, right_hand_side, cell_goal, count == 0), communicator);

    // If sweeps converge, they leave much less than they meet. The second may meet the most.
    if (met <= 10 * goal * goal || (!(met < std::exchange(last, met)) && count > 2))
      return;
    if (is_transposed)
      neighbours.compress(VectorOperation::add);
    else
      neighbours.update_ghost_values();
  }
}

template void PolymerRows::set(const CellFlow<2> &, const FieldVector &);
template void PolymerRows::set(const CellFlow<3> &, const FieldVector &);
} // namespace slipflow::internal
