#include <slipflow/fe/field_unknowns.h>
#include <slipflow/multigrid/coarsening.h>
#include <slipflow/multigrid/semicoarsening.h>

#include <numeric>
#include <optional>

namespace slipflow::internal
{
namespace
{
/// Chooses the vertices of the next level. The choice is that of one pass in the order of
/// seniority, on any number of ranks.
class VertexChoice
{
public:
  VertexChoice(WeightRows overlaps_of_edges, const std::shared_ptr<const Partitioner> &vertices,
               const std::vector<double> &own_seniorities)
      : overlaps(std::move(overlaps_of_edges)), seniorities(vertices), states(vertices),
        order(own_seniorities.size())
  {
    // The ends of a line go first. Else a line of three might keep its middle, and then them too.
    for (unsigned int vertex = 0; vertex < order.size(); ++vertex)
      seniorities.local_element(vertex) =
          overlaps[vertex].size() == 2 ? -1 : own_seniorities[vertex];
    seniorities.update_ghost_values();
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](const unsigned int a, const unsigned int b) { return precedes(a, b); });

    keep_independent([&](const unsigned int vertex) { return !overlaps[vertex].empty(); });
    // One neighbour would interpolate no slope, as beside a wall behind an odd number of cells.
    keep_independent([&](const unsigned int vertex)
                     { return !is_kept(vertex) && kept_neighbours(vertex).size() == 1; });
  }

  bool is_kept(const unsigned int vertex) const { return states.local_element(vertex) == kept; }

  /// Whether more than three quarters of the unconstrained vertices are kept. Collective.
  bool keeps_most() const
  {
    double excess = 0;
    for (const unsigned int vertex : order)
      excess += (is_kept(vertex) ? 4 : 0) - (overlaps[vertex].empty() ? 0 : 3);
    return Utilities::MPI::sum(excess, states.get_mpi_communicator()) > 0;
  }

  /// The shares of the kept vertices in the value at an owned one.
  std::vector<NodeWeight> interpolation(const unsigned int vertex) const
  {
    if (is_kept(vertex))
      return {{vertex, 1}};
    std::vector<NodeWeight> shares = kept_neighbours(vertex);
    std::sort(shares.begin(), shares.end(),
              [](const NodeWeight &a, const NodeWeight &b) { return a.value > b.value; });
    // In a lattice, a vertex across a diagonal overlaps at most half as much as a nearer one.
    if (shares.size() > 2 && shares[1].value > 0.6 * shares[0].value)
      while (shares.back().value <= 0.6 * shares[0].value)
        shares.pop_back();
    double sum = 0;
    for (const NodeWeight &share : shares)
      sum += share.value;
    for (NodeWeight &share : shares)
      share.value /= sum;
    return shares;
  }

private:
  static constexpr double dropped = 0;
  static constexpr double open = 1;
  static constexpr double chosen = 2;
  static constexpr double kept = 3;

  bool precedes(const unsigned int a, const unsigned int b) const
  {
    const double first = seniorities.local_element(a);
    const double second = seniorities.local_element(b);
    const Partitioner &vertices = *seniorities.get_partitioner();
    return first != second ? first < second
                           : vertices.local_to_global(a) < vertices.local_to_global(b);
  }

  std::vector<NodeWeight> kept_neighbours(const unsigned int vertex) const
  {
    std::vector<NodeWeight> found;
    std::copy_if(overlaps[vertex].begin(), overlaps[vertex].end(), std::back_inserter(found),
                 [&](const NodeWeight &other) { return is_kept(other.node); });
    return found;
  }

  /// Keep each candidate that has no kept senior candidate as its neighbour.
  template <typename Filter>
  void keep_independent(const Filter &is_candidate)
  {
    std::vector<unsigned int> waiting;
    std::copy_if(order.begin(), order.end(), std::back_inserter(waiting), is_candidate);
    for (const unsigned int vertex : waiting)
      states.local_element(vertex) = open;
    states.update_ghost_values();
    while (Utilities::MPI::max(waiting.size(), states.get_mpi_communicator()) > 0)
    {
      waiting.erase(std::remove_if(waiting.begin(), waiting.end(),
                                   [&](const unsigned int vertex) { return decide(vertex); }),
                    waiting.end());
      states.update_ghost_values();
    }
    std::replace(states.begin(), states.end(), chosen, kept);
    states.update_ghost_values();
  }

  /// False if the vertex must wait for one of another rank.
  bool decide(const unsigned int vertex)
  {
    double state = chosen;
    for (const NodeWeight &other : overlaps[vertex])
      if (const double found = states.local_element(other.node); found == chosen)
        state = dropped;
      else if (found == open && state == chosen && precedes(other.node, vertex))
        state = open;
    states.local_element(vertex) = state;
    return state != open;
  }

  WeightRows overlaps;
  FieldVector seniorities;
  FieldVector states;
  /// The owned vertices, by seniority.
  std::vector<unsigned int> order;
};

/// The owned rows of Pᵀ M P, as summands.
GlobalWeights coarse_overlaps(const LocalRows &overlaps, const LocalRows &interpolation)
{
  const Partitioner &coarse = *interpolation.columns;
  const unsigned int n_coarse = n_local(coarse);
  WeightRows half = product(overlaps.weights, interpolation.weights, n_coarse);
  // The ghost vertices have their rows on other ranks.
  while (half.size() < interpolation.weights.size())
    half.end_row();
  return at_owners(product(transposed(interpolation.weights, n_coarse), half, n_coarse), coarse);
}
} // namespace

LocalRows Coarsening::rows_for(const Partitioner &fine) const
{
  GlobalWeights all = SharedRows(fine).to_ghosts(weights);
  all.insert(all.end(), weights.begin(), weights.end());
  return {fine, std::move(all), coarse};
}

Coarsening NestedSpaces::next()
{
  if (given.empty())
    return graph.coarsen();
  Coarsening step = std::move(given.front());
  given.pop_front();
  return step;
}

Coarsening NodeGraph::coarsen()
{
  if (owned.size() == 0)
    return {};

  const LocalRows graph(Partitioner(owned, communicator), std::move(overlaps), owned);
  std::optional<VertexChoice> choice;
  if (semicoarsens)
    choice.emplace(short_edges(graph, positions), graph.columns, seniorities);
  if (!choice || choice->keeps_most())
    choice.emplace(graph.weights, graph.columns, seniorities);

  FieldVector new_indices(graph.columns);
  std::vector<double> kept_seniorities;
  std::vector<Tensor<1, 3>> kept_positions;
  for (unsigned int vertex = 0; vertex < seniorities.size(); ++vertex)
    if (choice->is_kept(vertex))
    {
      new_indices.local_element(vertex) = static_cast<double>(kept_seniorities.size());
      kept_seniorities.push_back(seniorities[vertex]);
      if (semicoarsens)
        kept_positions.push_back(positions[vertex]);
    }
  Coarsening step{own_range(kept_seniorities.size(), communicator), {}};
  if (!kept_seniorities.empty())
    new_indices.add(static_cast<double>(step.coarse.nth_index_in_set(0)));
  new_indices.update_ghost_values();
  for (unsigned int vertex = 0; vertex < seniorities.size(); ++vertex)
    for (const auto &[other, share] : choice->interpolation(vertex))
      step.weights.push_back(
          {graph.columns->local_to_global(vertex),
           static_cast<types::global_dof_index>(new_indices.local_element(other)), share});

  overlaps = coarse_overlaps(graph, step.rows_for(*graph.columns));
  owned = step.coarse;
  seniorities = std::move(kept_seniorities);
  positions = std::move(kept_positions);
  return step;
}
} // namespace slipflow::internal
