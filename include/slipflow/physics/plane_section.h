#pragma once

#include <slipflow/fe/spaces.h>
#include <slipflow/physics/model.h>

namespace slipflow::internal
{
/// A boundary through which a flow can cross developed: it is plane, and of one piece.
template <int dim>
class PlaneSection
{
public:
  /// Throws an InputError on all ranks if it is none. Collective.
  PlaneSection(const FlowModel &model, const Spaces<dim> &spaces, unsigned int boundary);

  /// The index of the boundary that meets the section where a cell's `face`, which lies in it,
  /// meets its face `side`. Nothing if the section goes on there.
  std::optional<unsigned int> neighbour(const CellIterator<dim> &cell, unsigned int face,
                                        unsigned int side) const;

  /// The outer unit normal.
  Tensor<1, 3> normal;

private:
  /// Where two faces of a coarse cell meet, by its vertices.
  using Ridge = std::set<unsigned int>;

  static Ridge ridge_of(const typename Triangulation<dim>::cell_iterator &cell, unsigned int face,
                        unsigned int side);

  void find_normal(const FlowModel &model, const Spaces<dim> &spaces, unsigned int boundary);
  void find_rim(const Spaces<dim> &spaces, unsigned int boundary);

  /// For the ridges at the section's rim, the other boundary.
  std::map<Ridge, unsigned int> rim;
};
} // namespace slipflow::internal
