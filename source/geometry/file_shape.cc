#include <slipflow/base/collective.h>
#include <slipflow/base/declarations.h>
#include <slipflow/base/errors.h>
#include <slipflow/geometry/curved_walls.h>
#include <slipflow/geometry/file_shape.h>
#include <slipflow/geometry/mesh_preparation.h>
#include <slipflow/geometry/splitting.h>

#include <deal.II/base/mpi.h>

#include <boost/serialization/string.hpp>

namespace slipflow::internal
{
namespace
{
template <int dim>
class FileMesh : public CoarseMesh<dim>
{
public:
  explicit FileMesh(const std::string &packed) : mesh(unpack_mesh<dim>(packed)) {}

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
std::shared_ptr<const CoarseMesh<dim>> FileShape::load(const std::filesystem::path &file,
                                                       const std::vector<BoundaryRequest> &wanted,
                                                       MPI_Comm communicator) const
{
  // Each point of a sweep reads its case anew, while the last one still holds the mesh.
  static std::weak_ptr<const CoarseMesh<dim>> last_mesh;
  static std::pair<MeshRequest, std::filesystem::file_time_type> last_request;
  std::error_code ignored;
  const std::pair request(
      MeshRequest{dim, std::filesystem::absolute(file), scale, feature_angle, wanted},
      std::filesystem::last_write_time(file, ignored));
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
                        packed = prepare_mesh(request.first);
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
