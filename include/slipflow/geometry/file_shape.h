#pragma once

#include <slipflow/geometry/boundary_request.h>
#include <slipflow/geometry/coarse_mesh.h>

#include <filesystem>

namespace slipflow::internal
{
/// Shape = file. It is registered among the shapes, but has no blocks.
class FileShape : public Plugin
{
public:
  void add_parameters(ParameterHandler &prm) override;

  /// The first rank reads the file. `wanted` are the boundaries that have conditions. Collective.
  template <int dim>
  std::shared_ptr<const CoarseMesh<dim>> load(const std::filesystem::path &file,
                                              const std::vector<BoundaryRequest> &wanted,
                                              MPI_Comm communicator) const;

private:
  double scale = 1;
  double feature_angle = 40;
};
} // namespace slipflow::internal
