#include <slipflow/base/text.h>
#include <slipflow/output/files.h>
#include <slipflow/output/wall_table.h>

#include <map>

namespace slipflow::internal
{
namespace
{
using Vertex = std::array<double, 2>;
/// The edges of one boundary that are not yet written, under both their ends.
using Network = std::multimap<Vertex, const WallEdge *>;

const Vertex &other_end(const WallEdge &edge, const Vertex &end)
{
  return edge.ends[edge.ends[0] == end ? 1 : 0];
}

Vertex start_of_piece(const Network &network)
{
  for (const auto &entry : network)
    if (network.count(entry.first) == 1)
      return entry.first;
  return network.begin()->first;
}

/// Remove the edge that leaves `vertex` and return it. It keeps the fluid on the same side as the
/// edge before, if there is one, and turns back on that only at a free end. Of two, it goes lower.
const WallEdge *take_edge(Network &network, const Vertex &vertex, const WallEdge *before)
{
  const auto rank_of = [&](const WallEdge &edge)
  {
    const Vertex &next = other_end(edge, vertex);
    return std::pair(before != nullptr && next == other_end(*before, vertex), next[1]);
  };
  const auto keeps_side = [&](const WallEdge &edge)
  {
    return before == nullptr || (edge.has_fluid_on_left == (edge.ends[0] == vertex)) ==
                                    (before->has_fluid_on_left == (before->ends[1] == vertex));
  };
  const WallEdge *edge = nullptr;
  for (auto [entry, last] = network.equal_range(vertex); entry != last; ++entry)
    if (keeps_side(*entry->second) && (edge == nullptr || rank_of(*entry->second) < rank_of(*edge)))
      edge = entry->second;
  if (edge == nullptr)
    return nullptr;
  for (const Vertex &end : edge->ends)
    network.erase(std::find_if(network.lower_bound(end), network.end(),
                               [&](const auto &entry) { return entry.second == edge; }));
  return edge;
}

std::string take_piece(Network &network, const std::string &prefix)
{
  std::string text;
  double arc_length = 0;
  Vertex vertex = start_of_piece(network);
  for (const WallEdge *edge = nullptr; (edge = take_edge(network, vertex, edge)) != nullptr;)
  {
    const bool forward = edge->ends[0] == vertex;
    for (std::size_t i = 0; i < edge->rows.size(); ++i)
    {
      const std::size_t row = forward ? i : edge->rows.size() - 1 - i;
      const double along =
          (forward ? edge->fractions[row] : 1 - edge->fractions[row]) * edge->length;
      text += prefix + round_trip_text(arc_length + along) + ',' + edge->rows[row];
    }
    arc_length += edge->length;
    vertex = other_end(*edge, vertex);
  }
  return text;
}
} // namespace

std::string rows_along_walls(const std::vector<WallEdge> &edges,
                             const std::vector<std::string> &boundary_names)
{
  std::map<unsigned int, Network> networks;
  for (const WallEdge &edge : edges)
    for (const Vertex &end : edge.ends)
      networks[edge.boundary_id].emplace(end, &edge);

  std::string text;
  for (auto &[id, network] : networks)
    for (unsigned int piece = 0; !network.empty(); ++piece)
      text += take_piece(network, csv_cell(boundary_names[id]) + formatted(",%u,", piece));
  return text;
}
} // namespace slipflow::internal
