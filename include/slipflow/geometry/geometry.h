#pragma once

#include <slipflow/base/section.h>
#include <slipflow/base/tensors.h>
#include <slipflow/geometry/periodicity.h>
#include <slipflow/geometry/shape.h>

#include <deal.II/grid/tria.h>

#include <memory>

namespace slipflow::internal
{
/// The subsection Geometry: a shape, and how finely to mesh it.
template <int dim>
class Geometry
{
public:
  void read(Section &section);

  std::vector<std::string> boundary_names() const { return shape->boundary_names(); }

  /// Counted without building anything.
  double n_cells() const;
  /// The cells of which every rank holds a copy.
  double n_coarse_cells() const;

  /// The key to lower if there are too many.
  const std::string &size_key() const { return key_of_size; }

  /// Fill an empty triangulation, with boundary ids and the shape's curvature. `levels_less` of its
  /// refinements are left out.
  void build(Triangulation<dim> &triangulation, unsigned int levels_less = 0) const;

  /// With no refinement at all.
  void build_coarse(Triangulation<dim> &triangulation) const { build(triangulation, refinements); }

  /// The boundaries that build() joins.
  std::vector<BoundaryPair> periodic_pairs;

private:
  std::shared_ptr<const Shape<dim>> shape;
  unsigned int coarse_cells_across = 1;
  unsigned int refinements = 0;
  std::string key_of_size;
};
} // namespace slipflow::internal
