#include <slipflow/base/encoding.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/text.h>
#include <slipflow/geometry/element_mesh.h>
#include <slipflow/geometry/unv_groups.h>

#include <boost/algorithm/string.hpp>

#include <optional>
#include <unordered_map>

#ifdef DEAL_II_GMSH_WITH_API
#include <gmsh.h>
#endif

namespace slipflow::internal
{
#ifdef DEAL_II_GMSH_WITH_API
namespace
{
/// Gmsh's order of an element's nodes.
struct GmshType
{
  explicit GmshType(const int type)
  {
    std::string name;
    int dimension = 0;
    int n_corners = 0;
    std::vector<double> places;
    gmsh::model::mesh::getElementProperties(type, name, dimension, order, n_nodes, places,
                                            n_corners);
    if (n_nodes <= 0)
      throw InputError("it has elements of the type '" + name +
                       "', which cannot be split into quadrilaterals or hexahedra.");
    for (int corner = 0; corner < n_corners; ++corner)
      corners.push_back(corner);
    // Gmsh goes round a quadrilateral.
    for (int third = 2; n_corners == 1 << dimension && third < n_corners; third += 4)
      std::swap(corners[third], corners[third + 1]);

    const auto lies_between = [&](const int node, const int first, const int second)
    {
      double distance = 0;
      for (int d = 0; d < dimension; ++d)
        distance += std::abs(places[first * dimension + d] + places[second * dimension + d] -
                             2 * places[node * dimension + d]);
      return distance < 1e-9;
    };
    for (int node = n_corners; order == 2 && node < n_nodes; ++node)
      for (int second = 0; second < n_corners; ++second)
        for (int first = 0; first < second; ++first)
          if (lies_between(node, first, second))
            middle_nodes.emplace_back(Link(first, second), node);
  }

  int order = 0;
  int n_nodes = 0;
  std::vector<unsigned int> corners;
  std::vector<std::pair<Link, unsigned int>> middle_nodes;
};

std::string type_of_entity(const int dimension, const int tag)
{
  std::string type;
  gmsh::model::getType(dimension, tag, type);
  return type;
}

/// Whether the model has curves or surfaces of its own for a boundary, and not only merged meshes.
bool has_cad_boundary()
{
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities, std::max(gmsh::model::getDimension() - 1, 1));
  return std::any_of(
      entities.begin(), entities.end(),
      [](const std::pair<int, int> &entity)
      { return !boost::starts_with(type_of_entity(entity.first, entity.second), "Discrete"); });
}

/// Copies the model that Gmsh holds.
class GmshModel
{
public:
  explicit GmshModel(const bool is_script) : has_cad(is_script && has_cad_boundary())
  {
    read_nodes();
    gmsh::vectorpair entities;
    gmsh::model::getEntities(entities);
    // Gmsh would save only these of a script's cells.
    gmsh::vectorpair chosen;
    gmsh::model::getPhysicalGroups(chosen, gmsh::model::getDimension());
    for (auto entity = entities.rbegin(); entity != entities.rend(); ++entity)
    {
      std::vector<int> groups;
      gmsh::model::getPhysicalGroupsForEntity(entity->first, entity->second, groups);
      if (!is_script || chosen.empty() || !groups.empty())
        read_entity(entity->first, entity->second, groups);
    }
    if (is_script)
    {
      gmsh::option::getNumber("Mesh.ScalingFactor", mesh.scale);
      if (!(mesh.scale > 0 && std::isfinite(mesh.scale)))
        throw InputError(
            formatted("its Mesh.ScalingFactor is %g. Expected a number above 0.", mesh.scale));
      // Curves come last, and so keep the edges that they share with surfaces.
      for (auto entity = entities.rbegin(); entity != entities.rend(); ++entity)
        if (entity->first > 0 && entity->first < static_cast<int>(mesh.dimension))
          read_cad_entity(entity->first, entity->second);
    }
    for (auto &entry : groups_by_tag)
      mesh.groups.push_back(std::move(entry.second));
    if (highest_order > 2)
      mesh.notes.push_back(
          formatted("Of the cells of order %d, only the corners are used.", highest_order));
  }

  /// Put the groups of a universal file first. Gmsh has made a group of the elements with each
  /// property number, which keeps those that have no name.
  void take_groups(const std::vector<UnvGroup> &unv_groups)
  {
    std::vector<MeshFile::Group> groups;
    std::set<std::vector<unsigned int>> named;
    for (const UnvGroup &given : unv_groups)
    {
      std::map<unsigned int, MeshFile::Group> by_dimension;
      for (const std::size_t label : given.elements)
        if (const auto found = lower_elements.find(label); found != lower_elements.end())
        {
          const auto &[dimension, corners] = found->second;
          by_dimension.try_emplace(dimension, MeshFile::Group{dimension, given.name, {}})
              .first->second.members.push_back(corners);
          named.insert(corners);
        }
      for (auto &entry : by_dimension)
        groups.push_back(std::move(entry.second));
      MeshFile::NodeSet set{given.name, {}};
      for (const std::size_t label : given.nodes)
        if (const auto found = node_of_tag.find(label); found != node_of_tag.end())
          set.nodes.insert(found->second);
      if (!set.nodes.empty())
        mesh.node_sets.push_back(std::move(set));
    }
    for (MeshFile::Group &group : mesh.groups)
    {
      auto &members = group.members;
      members.erase(std::remove_if(members.begin(), members.end(),
                                   [&](const auto &corners) { return named.count(corners) > 0; }),
                    members.end());
      if (!members.empty())
        groups.push_back(std::move(group));
    }
    mesh.groups = std::move(groups);
  }

  MeshFile mesh;

private:
  void read_nodes()
  {
    std::vector<std::size_t> tags;
    std::vector<double> coordinates;
    std::vector<double> unused;
    gmsh::model::mesh::getNodes(tags, coordinates, unused, -1, -1, false, false);
    for (std::size_t i = 0; i < tags.size(); ++i)
    {
      node_of_tag[tags[i]] = i;
      mesh.nodes.emplace_back(coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]);
    }
  }

  MeshFile::Group &group(const int dimension, const int tag)
  {
    const auto [entry, is_new] = groups_by_tag.try_emplace({dimension, tag});
    if (is_new)
    {
      std::string name;
      gmsh::model::getPhysicalName(dimension, tag, name);
      name = tidy_name(as_utf8(name));
      entry->second = {
          static_cast<unsigned int>(dimension), name.empty() ? std::to_string(tag) : name, {}};
    }
    return entry->second;
  }

  void read_entity(const unsigned int dimension, const int tag, const std::vector<int> &groups)
  {
    std::vector<int> types;
    std::vector<std::vector<std::size_t>> numbers;
    std::vector<std::vector<std::size_t>> tags;
    gmsh::model::mesh::getElements(types, numbers, tags, static_cast<int>(dimension), tag);
    for (std::size_t t = 0; t < types.size(); ++t)
    {
      const GmshType type(types[t]);
      highest_order = std::max(highest_order, type.order);
      mesh.dimension = std::max(mesh.dimension, dimension);
      for (std::size_t e = 0; e < numbers[t].size(); ++e)
      {
        const auto node = [&](const unsigned int place)
        { return node_of_tag.at(tags[t][e * type.n_nodes + place]); };
        Element element{type.corners, numbers[t][e]};
        std::transform(type.corners.begin(), type.corners.end(), element.nodes.begin(), node);
        if (dimension < mesh.dimension)
        {
          lower_elements[element.number] = {dimension, element.nodes};
          for (const int group_tag : groups)
            group(static_cast<int>(dimension), std::abs(group_tag))
                .members.push_back(element.nodes);
          continue;
        }
        for (const auto &[link, middle] : type.middle_nodes)
          mesh.middle_nodes[std::minmax({node(link.first), node(link.second)})] = node(middle);
        mesh.cells.push_back(std::move(element));
      }
    }
  }

  void read_cad_entity(const int dimension, const int tag)
  {
    const std::string kind = type_of_entity(dimension, tag);
    const bool is_merged = boost::starts_with(kind, "Discrete");
    std::vector<int> types;
    std::vector<std::vector<std::size_t>> numbers;
    std::vector<std::vector<std::size_t>> tags;
    gmsh::model::mesh::getElements(types, numbers, tags, dimension, tag);
    const auto add = [&](const std::vector<unsigned int> &corners)
    {
      if (!is_merged)
        mesh.cad_entities.insert_or_assign(
            corners, CadEntity{dimension, tag, kind == "Line" || kind == "Plane"});
      // Its second-order nodes lie on the facets.
      else if (has_cad && corners.size() == 2)
        mesh.middle_nodes.erase({corners[0], corners[1]});
    };
    for (std::size_t t = 0; t < types.size(); ++t)
    {
      const GmshType type(types[t]);
      for (std::size_t first = 0; first < tags[t].size(); first += type.n_nodes)
      {
        std::vector<unsigned int> corners;
        for (std::size_t corner = 0; corner < type.corners.size(); ++corner)
          corners.push_back(node_of_tag.at(tags[t][first + corner]));
        for (std::size_t i = 0; i < corners.size(); ++i)
          add(sorted({corners[i], corners[(i + 1) % corners.size()]}));
        add(sorted(corners));
      }
      mesh.has_merged_facets |= is_merged && has_cad;
    }
  }

  bool has_cad;
  std::unordered_map<std::size_t, unsigned int> node_of_tag;
  std::map<std::pair<int, int>, MeshFile::Group> groups_by_tag;
  /// The dimension and the corners of each element that is no cell, by its number.
  std::unordered_map<std::size_t, std::pair<unsigned int, std::vector<unsigned int>>>
      lower_elements;
  int highest_order = 1;
};

/// To second order, which keeps the true curves.
void mesh_script()
{
  const int dimension = gmsh::model::getDimension();
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, dimension);
  if (types.empty() && dimension > 0)
    gmsh::model::mesh::generate(dimension);
  gmsh::option::setNumber("Mesh.SecondOrderLinear", 0);
  if (has_cad_boundary())
    gmsh::model::mesh::setOrder(2);
}

/// Gmsh runs FILE.opt as a script if it finds one, and a mesh whose suffix it does not know too. So
/// it gets a mesh through a link, in a folder that has nothing else.
class IsolatedMesh
{
public:
  explicit IsolatedMesh(const std::filesystem::path &file)
  {
    std::string folder = std::filesystem::temp_directory_path() / "slipflow-XXXXXX";
    if (mkdtemp(folder.data()) == nullptr)
      throw InputError("no folder can be made for reading it, such as '" + folder +
                       "'. Set TMPDIR.");
    link = std::filesystem::path(folder) / ("mesh" + in_lower_case(file.extension()));
    std::filesystem::create_symlink(std::filesystem::absolute(file), link);
  }
  IsolatedMesh(const IsolatedMesh &) = delete;
  IsolatedMesh &operator=(const IsolatedMesh &) = delete;
  ~IsolatedMesh()
  {
    std::error_code ignored;
    std::filesystem::remove_all(link.parent_path(), ignored);
  }

  std::filesystem::path link;
};

void refuse_gmsh_errors()
{
  std::vector<std::string> lines;
  gmsh::logger::get(lines);
  for (const std::string &line : lines)
    if (boost::starts_with(line, "Error"))
      throw InputError("Gmsh says: " +
                       shortened(as_utf8(trimmed(line.substr(line.find(':') + 1))), 400));
}
} // namespace

MeshFile read_with_gmsh(const std::filesystem::path &file, const bool is_script)
{
  const std::vector<UnvGroup> unv_groups =
      in_lower_case(file.extension()) == ".unv" ? read_unv_groups(file) : std::vector<UnvGroup>();
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::option::setNumber("General.NumThreads", 1);
  // Errors are taken from its log, where the first one is the cause.
  gmsh::option::setNumber("General.AbortOnError", 1);
  gmsh::logger::start();
  std::optional<IsolatedMesh> isolated;
  if (!is_script && (std::filesystem::exists(file.string() + ".opt") ||
                     file.extension() != in_lower_case(file.extension())))
    isolated.emplace(file);
  try
  {
    gmsh::merge((isolated ? isolated->link : file).string());
    refuse_gmsh_errors();
    if (is_script)
      mesh_script();
    refuse_gmsh_errors();
    GmshModel model(is_script);
    if (!unv_groups.empty())
      model.take_groups(unv_groups);
    return std::move(model.mesh);
  }
  catch (const InputError &)
  {
    throw;
  }
  catch (...)
  {
    refuse_gmsh_errors();
    throw InputError("Gmsh cannot read it. It may be damaged.");
  }
}
#else
MeshFile read_with_gmsh(const std::filesystem::path & /*file*/, bool /*is_script*/)
{
  throw InputError("this deal.II was built without Gmsh's library. Build it with "
                   "DEAL_II_WITH_GMSH=ON, or save the mesh as .msh or .med.");
}
#endif
} // namespace slipflow::internal
