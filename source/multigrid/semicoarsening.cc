#include <slipflow/base/linear_algebra.h>
#include <slipflow/multigrid/semicoarsening.h>

namespace slipflow::internal
{
namespace
{
std::vector<Tensor<1, 3>> with_ghost_positions(const LocalRows &graph,
                                               const std::vector<Tensor<1, 3>> &own_positions)
{
  std::vector<Tensor<1, 3>> positions(n_local(*graph.columns));
  FieldVector coordinates(graph.columns);
  for (unsigned int d = 0; d < 3; ++d)
  {
    for (unsigned int vertex = 0; vertex < own_positions.size(); ++vertex)
      coordinates.local_element(vertex) = own_positions[vertex][d];
    coordinates.update_ghost_values();
    for (unsigned int vertex = 0; vertex < positions.size(); ++vertex)
      positions[vertex][d] = coordinates.local_element(vertex);
  }
  return positions;
}
} // namespace

WeightRows short_edges(const LocalRows &graph, const std::vector<Tensor<1, 3>> &own_positions)
{
  const std::vector<Tensor<1, 3>> positions = with_ghost_positions(graph, own_positions);
  const auto distance = [&](const unsigned int a, const unsigned int b)
  { return (positions[a] - positions[b]).norm(); };

  // The spacing is that to the second neighbour, so that a gap of one cell does not count.
  const unsigned int n_owned = graph.weights.size();
  FieldVector spacings(graph.columns);
  std::vector<unsigned int> nearest(n_owned);
  std::vector<std::pair<double, unsigned int>> neighbours;
  for (unsigned int vertex = 0; vertex < n_owned; ++vertex)
  {
    neighbours.assign(2, {std::numeric_limits<double>::infinity(), vertex});
    for (const NodeWeight &other : graph.weights[vertex])
      if (other.node != vertex)
        neighbours.emplace_back(distance(vertex, other.node), other.node);
    std::partial_sort(neighbours.begin(), neighbours.begin() + 2, neighbours.end());
    nearest[vertex] = neighbours[0].second;
    spacings.local_element(vertex) = neighbours[1].first;
  }
  // A vertex on a wall has one close neighbour, and takes that one's spacing.
  const FieldVector own_spacings = with_ghosts(spacings);
  for (unsigned int vertex = 0; vertex < n_owned; ++vertex)
    spacings.local_element(vertex) =
        std::min(own_spacings.local_element(vertex), own_spacings.local_element(nearest[vertex]));
  spacings.update_ghost_values();

  WeightRows result;
  for (unsigned int vertex = 0; vertex < n_owned; ++vertex)
  {
    for (const NodeWeight &other : graph.weights[vertex])
      if (distance(vertex, other.node) <=
          3 * std::max(spacings.local_element(vertex), spacings.local_element(other.node)))
        result.add(other);
    result.end_row();
  }
  return result;
}

} // namespace slipflow::internal
