#include <slipflow/base/collective.h>
#include <slipflow/base/errors.h>
#include <slipflow/fe/cell_values.h>
#include <slipflow/geometry/cubic_cell.h>
#include <slipflow/output/packed_flow.h>
#include <slipflow/output/stored_fields.h>

#include <boost/iterator/counting_iterator.hpp>
#include <boost/serialization/string.hpp>

namespace slipflow::internal
{
namespace
{

template <int dim>
CellEntry entry_for(const CellId &id)
{
  CellEntry entry{id.get_coarse_cell_id()};
  for (const std::uint64_t child : id.get_child_indices())
    entry.path += child << (60 - dim * ++entry.level);
  return entry;
}

template <typename Value>
void put(std::string &bytes, const Value &value)
{
  bytes.append(reinterpret_cast<const char *>(&value), sizeof(Value));
}

/// For each coarse cell, in the order in which they were made.
template <int dim>
std::vector<std::uint64_t> tree_numbers(const Triangulation<dim> &mesh)
{
  std::vector<std::uint64_t> trees;
  for (const auto &cell : mesh.cell_iterators_on_level(0))
    trees.push_back(cell->id().get_coarse_cell_id());
  return trees;
}

/// A weighted sum of the coarse cells' corners, and the same of their distances from the origin.
/// Format 1 has the corners as they are before they are moved onto a script's surfaces.
template <int dim>
std::pair<double, double> fingerprint(const Triangulation<dim> &mesh)
{
  double sum = 0;
  double size = 0;
  unsigned int count = 0;
  for (const auto &cell : mesh.cell_iterators_on_level(0))
    for (const unsigned int corner : cell->vertex_indices())
    {
      const auto *curved = dynamic_cast<const CubicCell<dim> *>(&cell->get_manifold());
      const Point<dim> point =
          curved != nullptr ? curved->uncorrected(cell->vertex(corner)) : cell->vertex(corner);
      for (unsigned int d = 0; d < dim; ++d)
      {
        const double weight = 1 + ++count % 97;
        sum += weight * point[d];
        size += weight * point.norm();
      }
    }
  return {sum, size};
}

template <int dim>
class CellIndex
{
public:
  /// deal.II may order the trees of the same mesh in another way than the one that wrote it.
  CellIndex(const std::string_view bytes, const std::vector<std::uint64_t> &stored_trees,
            const std::vector<std::uint64_t> &own_trees)
      : bytes(bytes), trees(own_trees.size())
  {
    for (std::size_t cell = 0; cell < trees.size(); ++cell)
      trees[own_trees[cell]] = stored_trees[cell];
  }

  /// The entry of the cell, or of its first descendant.
  CellEntry find(const CellId &id) const
  {
    CellEntry wanted = entry_for<dim>(id);
    wanted.tree = trees[wanted.tree];
    using Counter = boost::counting_iterator<std::size_t>;
    return at(*std::partition_point(Counter(0), Counter(bytes.size() / sizeof(CellEntry)),
                                    [&](const std::size_t place) { return at(place) < wanted; }));
  }

private:
  CellEntry at(const std::size_t place) const
  {
    std::string_view rest = bytes.substr(place * sizeof(CellEntry));
    return take<CellEntry>(rest);
  }

  std::string_view bytes;
  std::vector<std::uint64_t> trees;
};

template <int dim>
void refine_as_stored(parallel::distributed::Triangulation<dim> &mesh, const CellIndex<dim> &index)
{
  for (;;)
  {
    bool refines = false;
    for (const auto &cell : mesh.active_cell_iterators())
      if (cell->is_locally_owned() &&
          static_cast<int>(index.find(cell->id()).level) > cell->level())
      {
        cell->set_refine_flag();
        refines = true;
      }
    if (!on_any_rank(refines, mesh.get_communicator()))
      return;
    mesh.execute_coarsening_and_refinement();
  }
}

template <int dim>
void put_wall_states(std::string &bytes, const CellIterator<dim> &cell, const WallStates &states)
{
  for (const unsigned int face : cell->face_indices())
    if (cell->at_boundary(face))
    {
      const auto own = states.find({cell->id(), face});
      const std::vector<double> values =
          own != states.end() ? own->second.values : std::vector<double>();
      put<std::uint64_t>(bytes, values.size());
      for (const double value : values)
        put(bytes, value);
    }
}

template <int dim>
void take_wall_states(std::string_view &bytes, const CellIterator<dim> &cell, WallStates &states)
{
  for (const unsigned int face : cell->face_indices())
    if (cell->at_boundary(face))
    {
      const auto count = take<std::uint64_t>(bytes);
      const FaceStates own{cell->get_fe().degree, take_numbers(bytes, count)};
      if (!own.values.empty())
        states[{cell->id(), face}] = own;
    }
}

/// Add the nodes of this rank's cells, which are in the order of the index. The description gets
/// a stretch for each rank that has cells, so that a reader can skip those that lie elsewhere.
template <int dim>
void pack_nodes(const Spaces<dim> &spaces,
                const std::vector<std::pair<CellEntry, CellIterator<dim>>> &cells,
                PackedFlow &packed)
{
  std::vector<double> lower(dim, std::numeric_limits<double>::max());
  std::vector<double> upper(dim, std::numeric_limits<double>::lowest());
  for (const auto &entry : cells)
    for (const Tensor<1, dim> &node : spaces.geometry_nodes(entry.second))
      for (unsigned int d = 0; d < dim; ++d)
      {
        put(packed.nodes, node[d]);
        lower[d] = std::min(lower[d], node[d]);
        upper[d] = std::max(upper[d], node[d]);
      }
  const Json own{
      {"cells", cells.size()}, {"bytes", packed.nodes.size()}, {"lower", lower}, {"upper", upper}};
  for (const std::string &stretch :
       Utilities::MPI::all_gather(spaces.communicator(), cells.empty() ? "" : own.dump()))
    if (!stretch.empty())
      packed.description["stretches"].push_back(Json::parse(stretch));
}
} // namespace

template <int dim>
PackedFlow pack_flow(const MeshedFlow<dim> &flow)
{
  const Spaces<dim> &spaces = *flow.spaces;
  const std::vector<FieldLevel> levels = flow.field_levels();
  const std::vector<FieldVector> ghosted = flow.ghosted_levels();

  PackedFlow packed;
  packed.description = {{"fields", describe_fields(levels)},
                        {"scalars", flow.scalars},
                        {"globals", flow.global_levels()},
                        {"wall_levels", flow.wall_states.size()},
                        {"has_wall_averages", flow.wall_averages.has_value()},
                        {"highest_degree", spaces.degree_range().second},
                        {"trees", tree_numbers(spaces.triangulation)},
                        {"fingerprint", fingerprint(spaces.triangulation).first}};
  std::vector<std::pair<CellEntry, CellIterator<dim>>> cells;
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      CellEntry &entry = cells.emplace_back(entry_for<dim>(cell->id()), cell).first;
      entry.offset = packed.values.size();
      entry.degree = cell->get_fe().degree;
      for (std::size_t i = 0; i < levels.size(); ++i)
        for (const double value : read_cell(spaces, cell, levels[i].shape, ghosted[i]))
          put(packed.values, value);
      for (const WallStates &states : flow.wall_states)
        put_wall_states<dim>(packed.values, cell, states);
      if (flow.wall_averages)
        put_wall_states<dim>(packed.values, cell, *flow.wall_averages);
    }

  const std::uint64_t size = packed.values.size();
  std::uint64_t end = 0;
  MPI_Scan(&size, &end, 1, MPI_UINT64_T, MPI_SUM, spaces.communicator());
  std::sort(cells.begin(), cells.end(),
            [](const auto &one, const auto &other) { return one.first < other.first; });
  for (auto &[entry, cell] : cells)
  {
    entry.offset += end - size;
    put(packed.index, entry);
  }
  pack_nodes(spaces, cells, packed);
  return packed;
}

template <int dim>
std::unique_ptr<MeshedFlow<dim>>
unpack_flow(const Json &description, const std::string_view index, const std::string_view values,
            std::unique_ptr<parallel::distributed::Triangulation<dim>> mesh,
            Elements<dim> &elements)
{
  Assert(mesh->n_global_levels() == 1, ExcMessage("The mesh must be coarse."));
  const auto [sum, size] = fingerprint(*mesh);
  if (description.at("trees").size() != mesh->n_cells(0) ||
      !(std::abs(description.at("fingerprint").get<double>() - sum) <= 1e-10 * size))
    throw InputError("Geometry",
                     "the checkpoint is of another coarse mesh. Start anew with --overwrite.");
  const CellIndex<dim> cells(index, description.at("trees"), tree_numbers(*mesh));
  refine_as_stored(*mesh, cells);

  auto flow = std::make_unique<MeshedFlow<dim>>();
  flow->own_mesh = std::move(mesh);
  elements.extend_to(description.at("highest_degree"));
  flow->spaces = std::make_unique<Spaces<dim>>(
      *flow->own_mesh, elements, [&](const CellId &id) { return cells.find(id).degree; });
  const Spaces<dim> &spaces = *flow->spaces;
  const std::vector<StoredField> fields = stored_fields(description, dim);
  for (const StoredField &stored : fields)
    if (!stored.field.name.empty())
      flow->add(stored.field);
  flow->scalars = description.value("scalars", flow->scalars);
  flow->set_global_levels(description.value("globals", std::vector<std::vector<double>>()));
  flow->wall_states.resize(description.at("wall_levels").get<unsigned int>());
  if (description.value("has_wall_averages", false))
    flow->wall_averages.emplace();
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      std::string_view bytes = values.substr(cells.find(cell->id()).offset);
      for (const StoredField &stored : fields)
      {
        const std::vector<double> own =
            take_numbers(bytes, stored.size(dim, cell->get_fe().degree));
        if (const auto &[name, level, shape] = stored.field; !name.empty())
          write_cell(spaces, cell, shape, own, flow->field(name, level));
      }
      for (WallStates &states : flow->wall_states)
        take_wall_states<dim>(bytes, cell, states);
      if (flow->wall_averages)
        take_wall_states<dim>(bytes, cell, *flow->wall_averages);
    }
  flow->move_spaces();
  return flow;
}

SLIPFLOW_INSTANTIATE(pack_flow);
SLIPFLOW_INSTANTIATE(unpack_flow);
} // namespace slipflow::internal
