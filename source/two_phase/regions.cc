#include <slipflow/base/collective.h>
#include <slipflow/two_phase/regions.h>

#include <boost/pending/disjoint_sets.hpp>
#include <boost/serialization/map.hpp>
#include <boost/serialization/vector.hpp>

namespace slipflow::internal
{
namespace
{
/// A constrained node is next to the masters that have at least this weight.
constexpr double neighbourly_weight = 0.3;

/// Give each local node the least of the values that the ranks have for it.
void share_least(std::vector<double> &values, const FieldVector &layout)
{
  FieldVector shared = zero_like(layout);
  std::copy(values.begin(), values.end(), shared.begin());
  shared.compress(VectorOperation::min);
  shared.update_ghost_values();
  std::copy_n(shared.begin(), values.size(), values.begin());
}

/// The squared distances between a cell's nodes, in steps from node to node.
template <int dim>
Table<2, unsigned int> squared_steps(const unsigned int degree)
{
  const unsigned int n = degree + 1;
  Table<2, unsigned int> squares(Utilities::pow(n, dim), Utilities::pow(n, dim));
  for (unsigned int a = 0; a < squares.n_rows(); ++a)
    for (unsigned int b = 0; b < squares.n_cols(); ++b)
      for (unsigned int d = 0, stride = 1; d < dim; ++d, stride *= n)
        squares(a, b) += Utilities::fixed_power<2>(static_cast<int>(a / stride % n) -
                                                   static_cast<int>(b / stride % n));
  return squares;
}

/// For each local node, one that stands for all to which this rank's cells connect it.
template <int dim>
std::vector<unsigned int> local_components(const PhaseMesh<dim> &mesh,
                                           const std::vector<unsigned char> &fluids)
{
  boost::disjoint_sets_with_storage<> sets(fluids.size());
  const Table<2, unsigned int> squares = squared_steps<dim>(mesh.model.degree);
  for (const PhaseCell<dim> &cell : mesh.cells)
  {
    const LocalIndices &nodes = cell.nodes;
    const bool is_mixed =
        std::any_of(nodes.begin(), nodes.end(),
                    [&](const unsigned int node) { return fluids[node] != fluids[nodes[0]]; });
    for (unsigned int a = 1; a < nodes.size(); ++a)
      for (unsigned int b = 0; b < (is_mixed ? a : 1); ++b)
        if (!is_mixed || (squares(a, b) <= dim && fluids[nodes[a]] == fluids[nodes[b]]))
          sets.union_set(nodes[a], nodes[b]);
  }
  for (const auto &[node, master, weight] : mesh.constraints.masters())
    if (weight > neighbourly_weight && fluids[node] == fluids[master])
      sets.union_set(node, master);

  std::vector<unsigned int> components(fluids.size());
  for (unsigned int node = 0; node < components.size(); ++node)
    components[node] = sets.find_set(node);
  return components;
}

/// For each local node, the least global index among the nodes of its region.
std::vector<double> first_nodes(const std::vector<unsigned int> &components,
                                const FieldVector &layout)
{
  std::vector<double> firsts(components.size());
  for (unsigned int node = 0; node < firsts.size(); ++node)
    firsts[node] = static_cast<double>(layout.get_partitioner()->local_to_global(node));
  for (bool has_changed = true; has_changed;)
  {
    for (unsigned int node = 0; node < firsts.size(); ++node)
      firsts[components[node]] = std::min(firsts[components[node]], firsts[node]);
    for (unsigned int node = 0; node < firsts.size(); ++node)
      firsts[node] = firsts[components[node]];
    const std::vector<double> own = firsts;
    share_least(firsts, layout);
    has_changed = on_any_rank(own != firsts, layout.get_mpi_communicator());
  }
  return firsts;
}
} // namespace

std::map<std::pair<unsigned int, unsigned int>, double>
sum_over_ranks(const std::map<std::pair<unsigned int, unsigned int>, double> &own,
               MPI_Comm communicator)
{
  std::map<std::pair<unsigned int, unsigned int>, double> sums;
  for (const auto &of_rank : Utilities::MPI::all_gather(communicator, own))
    for (const auto &[key, value] : of_rank)
      sums[key] += value;
  return sums;
}

template <int dim>
Regions<dim>::Regions(const CutMesh<dim> &cut, const FieldVector &level_set)
    : degree(cut.mesh.model.degree), node_fluids(n_local_entries(level_set))
{
  for (unsigned int node = 0; node < node_fluids.size(); ++node)
    node_fluids[node] = cut.mesh.fluid_for(level_set.begin()[node]);
  connect(cut.mesh, level_set);
  for (const unsigned int fluid : {0, 1})
    spread(cut.mesh, level_set, fluid);
  measure(cut);
}

template <int dim>
void Regions<dim>::connect(const PhaseMesh<dim> &mesh, const FieldVector &layout)
{
  const std::vector<double> firsts = first_nodes(local_components(mesh, node_fluids), layout);
  std::vector<double> own;
  for (unsigned int node = 0; node < layout.locally_owned_size(); ++node)
    if (firsts[node] == static_cast<double>(layout.get_partitioner()->local_to_global(node)))
      own.insert(own.end(), {firsts[node], static_cast<double>(node_fluids[node])});
  // The ranks' nodes are consecutive, so this is in order.
  std::vector<double> all_firsts;
  for (const std::vector<double> &of_rank : Utilities::MPI::all_gather(mesh.communicator(), own))
    for (std::size_t i = 0; i < of_rank.size(); i += 2)
    {
      all_firsts.push_back(of_rank[i]);
      regions.push_back({static_cast<unsigned int>(of_rank[i + 1])});
    }
  nearest.fill(std::vector(firsts.size(), none));
  for (unsigned int node = 0; node < firsts.size(); ++node)
    nearest[node_fluids[node]][node] =
        std::lower_bound(all_firsts.begin(), all_firsts.end(), firsts[node]) - all_firsts.begin();
}

template <int dim>
void Regions<dim>::spread(const PhaseMesh<dim> &mesh, const FieldVector &layout,
                          const unsigned int fluid)
{
  std::vector<unsigned int> &labels = nearest[fluid];
  const auto has_fluid = [&](const Region &region) { return region.fluid == fluid; };
  if (std::count_if(regions.begin(), regions.end(), has_fluid) == 1)
  {
    labels.assign(labels.size(),
                  std::find_if(regions.begin(), regions.end(), has_fluid) - regions.begin());
    return;
  }

  // A key is a region's number, plus size() times the way from it.
  constexpr double far = std::numeric_limits<double>::infinity();
  const Table<2, unsigned int> squares = squared_steps<dim>(degree);
  std::vector<double> keys(labels.size());
  std::transform(labels.begin(), labels.end(), keys.begin(),
                 [&](const unsigned int label) { return label == none ? far : label; });
  const auto pass_on = [&](const unsigned int from, const unsigned int to, const double weight)
  { keys[to] = std::min(keys[to], weight > neighbourly_weight ? keys[from] + size() : far); };
  for (unsigned int layer = 0; layer < 3; ++layer)
  {
    const std::vector<double> last = keys;
    for (const PhaseCell<dim> &cell : mesh.cells)
    {
      const LocalIndices &nodes = cell.nodes;
      const auto n_reached = static_cast<std::size_t>(std::count_if(
          nodes.begin(), nodes.end(), [&](const unsigned int node) { return last[node] < far; }));
      for (unsigned int a = 0; a < nodes.size() && n_reached > 0; ++a)
        for (unsigned int b = 0; b < nodes.size() && node_fluids[nodes[a]] != fluid; ++b)
          keys[nodes[a]] = std::min(keys[nodes[a]], last[nodes[b]] + size() * squares(a, b));
    }
    for (const auto &[node, master, weight] : mesh.constraints.masters())
      pass_on(node, master, weight);
    share_least(keys, layout);
    for (const auto &[node, master, weight] : mesh.constraints.masters())
      pass_on(master, node, weight);
  }
  std::transform(keys.begin(), keys.end(), labels.begin(),
                 [&](const double key)
                 { return key < far ? static_cast<unsigned int>(std::fmod(key, size())) : none; });
}

template <int dim>
unsigned int Regions<dim>::near(const PhaseCell<dim> &cell, const Point<dim> &unit_point,
                                const unsigned int fluid) const
{
  unsigned int node = 0;
  for (unsigned int d = 0, stride = 1; d < dim; ++d, stride *= degree + 1)
    node += stride * static_cast<unsigned int>(std::lround(degree * unit_point[d]));
  return nearest[fluid][cell.nodes[node]];
}

template <int dim>
void Regions<dim>::measure(const CutMesh<dim> &cut)
{
  // The volume, the area and the moment of each region.
  constexpr std::size_t stride = 2 + dim;
  std::vector<double> sums(stride * size());
  const auto add_volume =
      [&](const unsigned int region, const double volume, const Point<dim> &position)
  {
    if (region == none)
      return;
    sums[stride * region] += volume;
    for (unsigned int d = 0; d < dim; ++d)
      sums[stride * region + 2 + d] += volume * position[d];
  };
  for (const PhaseCell<dim> &cell : cut.mesh.cells)
    if (const unsigned int fluid = cut.fluid_of(cell); fluid != CutMesh<dim>::both)
      add_volume(near(cell, {}, fluid), cell.volume, cell.centroid);

  PointBasis<dim> basis(degree);
  for (const CutCell<dim> &cell : cut.cells)
  {
    for (const unsigned int fluid : {0, 1})
      for (const CutPoint<dim> &point : cell.fluids[fluid])
        add_volume(near(*cell.cell, point.unit_point, fluid), point.weight, point.position);
    for (const CutPoint<dim> &point : cell.interface)
    {
      const std::pair sides(near(*cell.cell, point.unit_point, 0),
                            near(*cell.cell, point.unit_point, 1));
      if (sides.first == none || sides.second == none)
        continue;
      sums[stride * sides.first + 1] += point.weight;
      sums[stride * sides.second + 1] += point.weight;
      basis.move_to(point.unit_point);
      contacts[sides] +=
          point.weight /
          std::max((basis.gradient(cell.level_set) * point.inverse_jacobian).norm(), 0.05);
    }
  }
  contacts = sum_over_ranks(contacts, cut.mesh.communicator());
  Utilities::MPI::sum(sums, cut.mesh.communicator(), sums);
  auto next = sums.begin();
  for (Region &region : regions)
  {
    region.volume = *next++;
    region.area = *next++;
    for (unsigned int d = 0; d < dim; ++d)
      region.centroid[d] = *next++ / std::max(region.volume, std::numeric_limits<double>::min());
  }
}

template class Regions<2>;
template class Regions<3>;
} // namespace slipflow::internal
