#pragma once

#include <slipflow/base/tensors.h>

#include <deal.II/fe/mapping_q.h>

#include <map>
#include <mutex>

namespace slipflow::internal
{
/// A MappingQ that remembers the points of the cells that it has seen, on a mesh that stays as it
/// is. MappingQCache would compute them for all cells, and for every degree of an hp mesh.
template <int dim>
class CachedMapping : public MappingQ<dim>
{
public:
  using MappingQ<dim>::MappingQ;

  std::unique_ptr<Mapping<dim>> clone() const override
  {
    return std::make_unique<CachedMapping>(*this);
  }

  /// In MappingQ's own order.
  const std::vector<Point<dim>> &
  points_of(const typename Triangulation<dim>::cell_iterator &cell) const
  {
    const std::lock_guard lock(cache->mutex);
    std::vector<Point<dim>> &points = cache->points[{cell->level(), cell->index()}];
    if (points.empty())
      points = MappingQ<dim>::compute_mapping_support_points(cell);
    return points;
  }

private:
  std::vector<Point<dim>> compute_mapping_support_points(
      const typename Triangulation<dim>::cell_iterator &cell) const override
  {
    return points_of(cell);
  }

  struct Cache
  {
    std::mutex mutex;
    std::map<std::pair<int, int>, std::vector<Point<dim>>> points;
  };
  std::shared_ptr<Cache> cache = std::make_shared<Cache>();
};
} // namespace slipflow::internal
