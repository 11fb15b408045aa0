#include <slipflow/base/child_process.h>
#include <slipflow/base/collective.h>
#include <slipflow/base/declarations.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/text.h>
#include <slipflow/geometry/boundary_names.h>
#include <slipflow/geometry/curved_walls.h>
#include <slipflow/geometry/file_shape.h>
#include <slipflow/geometry/interior_walls.h>
#include <slipflow/geometry/mesh_checks.h>
#include <slipflow/geometry/mesh_parts.h>
#include <slipflow/geometry/splitting.h>
#include <slipflow/geometry/untangling.h>
#include <slipflow/geometry/wall_quality.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/utilities.h>

#include <boost/serialization/array.hpp>
#include <boost/serialization/map.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/utility.hpp>
#include <boost/serialization/vector.hpp>

namespace slipflow::internal
{
namespace
{
template <int dim>
class FileMesh : public CoarseMesh<dim>
{
public:
  explicit FileMesh(const std::string &packed)
      : mesh(Utilities::unpack<ElementMesh<dim>>(std::vector<char>(packed.begin(), packed.end()),
                                                 false))
  {
  }

  std::vector<std::string> boundary_names() const override { return mesh.boundary_names; }
  double n_cells() const override { return static_cast<double>(n_pieces(mesh)); }
  std::vector<std::string> notes() const override { return mesh.notes; }
  MeshQuality quality() const override { return mesh.quality; }

  void fill(Triangulation<dim> &triangulation,
            const std::vector<BoundaryPair> &periodic) const override
  {
    ElementMesh<dim> matched = mesh;
    for (const BoundaryPair &pair : periodic)
      copy_bends(matched, pair);
    fill_triangulation(matched, triangulation);
  }

private:
  ElementMesh<dim> mesh;
};

bool register_file_shape(const std::type_index kind)
{
  return register_plugin(
      kind, "file", "A mesh file, or a Gmsh script. Cells across does not apply.",
      [] { return std::make_unique<FileShape>(); }, SLIPFLOW_INTERNAL_STAMP_PREFIX SLIPFLOW_BUILD);
}
} // namespace

SLIPFLOW_INTERNAL_AT_LOAD(register_file_shape(typeid(Shape<2>)));
SLIPFLOW_INTERNAL_AT_LOAD(register_file_shape(typeid(Shape<3>)));

void FileShape::add_parameters(ParameterHandler &prm)
{
  prm.declare_entry(
      "File", "mesh.msh",
      DescribedPattern("a path", [](const std::string &path) { return !path.empty(); }),
      "The mesh, relative to the parameter file. Its suffix gives the format.", required);
  prm.add_parameter("Scale", scale, "The factor from the file's unit of length to the case's.",
                    positive);
  prm.add_parameter("Feature angle", feature_angle,
                    "Where facets turn by this many degrees or more, the edge is kept; elsewhere "
                    "they stand for a smooth wall. Second-order nodes take precedence.",
                    number_that("a number from 0 to 60",
                                [](const double value) { return value >= 0 && value <= 60; }));
}

template <int dim>
std::string FileShape::prepared_mesh(const std::filesystem::path &file,
                                     const std::vector<BoundaryRequest> &wanted) const
{
  const MeshFile content = read_mesh_file<dim>(file);
  ElementMesh<dim> mesh = checked_mesh<dim>(content);
  cut_along_walls(mesh, content.groups, wanted);
  name_boundaries(mesh, content.groups, wanted);
  std::optional<double> recovery_angle;
  if (content.has_merged_facets || !bend_through_nodes(mesh, content))
    recovery_angle = feature_angle * numbers::PI / 180;
  if (recovery_angle > 0.)
    bend_along_normals(mesh, *recovery_angle);
  // What a script has beside its merged facets takes precedence.
  if (content.has_merged_facets)
    bend_through_nodes(mesh, content);
  untangle(mesh);
  judge_walls(mesh, content, fit_to_cad(mesh, content), recovery_angle);
  find_parts(mesh);
  if (!mesh.needs_no_split())
    mesh.notes.push_back(formatted("The file's %zu cells are split into %zu %s.", mesh.cells.size(),
                                   n_pieces(mesh), dim == 2 ? "quadrilaterals" : "hexahedra"));

  // Last, so that messages have the file's own coordinates.
  const double factor = scale * content.scale;
  for (Point<dim> &node : mesh.nodes)
    node *= factor;
  for (auto &entry : mesh.bends)
    entry.second = {factor * entry.second[0], factor * entry.second[1]};
  for (auto &entry : mesh.corrections)
    for (CadCorrection<dim> &correction : entry.second)
      for (Tensor<1, dim> &value : correction.values)
        value *= factor;
  const std::vector<char> packed = Utilities::pack(mesh, false);
  return {packed.begin(), packed.end()};
}

template <int dim>
std::shared_ptr<const CoarseMesh<dim>> FileShape::load(const std::filesystem::path &file,
                                                       const std::vector<BoundaryRequest> &wanted,
                                                       MPI_Comm communicator) const
{
  // Each point of a sweep reads its case anew, while the last one still holds the mesh.
  static std::weak_ptr<const CoarseMesh<dim>> last_mesh;
  static std::tuple<std::filesystem::path, std::filesystem::file_time_type, double, double,
                    std::vector<BoundaryRequest>>
      last_request;
  std::error_code ignored;
  const std::tuple request(file, std::filesystem::last_write_time(file, ignored), scale,
                           feature_angle, wanted);
  std::shared_ptr<const CoarseMesh<dim>> mesh = last_mesh.lock();
  if (!on_any_rank(!mesh || request != last_request, communicator))
    return mesh;

  std::string packed;
  refuse_together(communicator,
                  [&]
                  {
                    try
                    {
                      if (is_root(communicator))
                        packed = in_child_process("the reader",
                                                  [&] { return prepared_mesh<dim>(file, wanted); });
                    }
                    catch (const InputError &error)
                    {
                      throw InputError("Geometry/File", "cannot use the mesh '" + file.string() +
                                                            "': " + error.what());
                    }
                  });
  last_mesh = mesh =
      std::make_shared<FileMesh<dim>>(Utilities::MPI::broadcast(communicator, packed));
  last_request = request;
  return mesh;
}

template std::shared_ptr<const CoarseMesh<2>>
FileShape::load<2>(const std::filesystem::path &, const std::vector<BoundaryRequest> &,
                   MPI_Comm) const;
template std::shared_ptr<const CoarseMesh<3>>
FileShape::load<3>(const std::filesystem::path &, const std::vector<BoundaryRequest> &,
                   MPI_Comm) const;
} // namespace slipflow::internal
