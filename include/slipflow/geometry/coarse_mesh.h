#pragma once

#include <slipflow/geometry/mesh_quality.h>
#include <slipflow/geometry/periodicity.h>
#include <slipflow/geometry/shape.h>

#include <memory>

namespace slipflow::internal
{
/// The cells of which every rank holds a copy.
template <int dim>
class CoarseMesh
{
public:
  virtual ~CoarseMesh() = default;

  /// In the order of the ids.
  virtual std::vector<std::string> boundary_names() const = 0;

  /// Counted without building anything.
  virtual double n_cells() const = 0;

  /// Fill an empty triangulation, with boundary ids and curvature. The boundaries of each pair are
  /// to be joined later.
  virtual void fill(Triangulation<dim> &triangulation,
                    const std::vector<BoundaryPair> &periodic) const = 0;

  /// What the user should know of it.
  virtual std::vector<std::string> notes() const { return {}; }

  virtual MeshQuality quality() const { return {}; }
};

/// How the cells of a shape depart from cubes.
struct Spacing
{
  /// In a block that touches a wall, the width of the cells farthest from it over that of the cells
  /// at it.
  double wall_grading = 1;
  /// The cells' length along the flow, over their width.
  double stretch = 1;
  /// By boundary id.
  std::vector<bool> is_wall = {};
};

template <int dim>
std::shared_ptr<const CoarseMesh<dim>> mesh_of_blocks(std::shared_ptr<const Shape<dim>> shape,
                                                      unsigned int cells_across,
                                                      const Spacing &spacing);
} // namespace slipflow::internal
