#pragma once

#include <slipflow/base/section.h>
#include <slipflow/geometry/boundary_request.h>
#include <slipflow/geometry/coarse_mesh.h>

namespace slipflow::internal
{
/// The subsection Geometry: a shape or a file, and how finely to mesh it.
template <int dim>
class Geometry
{
public:
  /// `wanted` are the boundaries that have conditions. Collective.
  void read(Section &section, const std::vector<BoundaryRequest> &wanted, MPI_Comm communicator);

  /// In place of read(). `size_path` is that of the key which gives the cells.
  void set(std::shared_ptr<const Shape<dim>> shape, unsigned int cells_across,
           std::string size_path, const Spacing &spacing = {});

  /// Counted without building anything.
  double n_cells() const { return coarse->n_cells() * std::pow(2., dim * refinements); }

  /// The path of the key to lower if there are too many.
  const std::string &size_key() const { return key_of_size; }

  /// Fill an empty triangulation, with boundary ids and the shape's curvature. `levels_less` of its
  /// refinements are left out.
  void build(Triangulation<dim> &triangulation, unsigned int levels_less = 0) const;

  /// With no refinement at all.
  void build_coarse(Triangulation<dim> &triangulation) const { build(triangulation, refinements); }

  std::shared_ptr<const CoarseMesh<dim>> coarse;
  bool is_from_file = false;
  /// The boundaries that build() joins.
  std::vector<BoundaryPair> periodic_pairs;

private:
  unsigned int refinements = 0;
  std::string key_of_size;
};
} // namespace slipflow::internal
