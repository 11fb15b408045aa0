#pragma once

#include <slipflow/base/tensors.h>

#include <deal.II/fe/mapping_q.h>

#include <deque>
#include <map>
#include <mutex>

namespace slipflow::internal
{
/// A MappingQ that remembers the points of the cells that it has seen, or is told them.
/// MappingQCache would compute them for all cells, and for every degree of an hp mesh.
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
    std::vector<Point<dim>> &points = cache->of(cell);
    if (points.empty())
      points = MappingQ<dim>::compute_mapping_support_points(cell);
    return points;
  }

  void move(const typename Triangulation<dim>::cell_iterator &cell,
            std::vector<Point<dim>> points) const
  {
    cache->of(cell) = std::move(points);
    cache->has_moved = true;
  }

  bool preserves_vertex_locations() const override { return !cache->has_moved; }

  boost::container::small_vector<Point<dim>, GeometryInfo<dim>::vertices_per_cell>
  get_vertices(const typename Triangulation<dim>::cell_iterator &cell) const override
  {
    if (!cache->has_moved)
      return MappingQ<dim>::get_vertices(cell);
    const std::vector<Point<dim>> &points = points_of(cell);
    return {points.begin(), points.begin() + GeometryInfo<dim>::vertices_per_cell};
  }

private:
  std::vector<Point<dim>> compute_mapping_support_points(
      const typename Triangulation<dim>::cell_iterator &cell) const override
  {
    return points_of(cell);
  }

  struct Cache
  {
    std::vector<Point<dim>> &of(const typename Triangulation<dim>::cell_iterator &cell)
    {
      std::deque<std::vector<Point<dim>>> &level = points[cell->level()];
      level.resize(std::max<std::size_t>(level.size(), cell->index() + 1));
      return level[cell->index()];
    }

    std::mutex mutex;
    bool has_moved = false;
    /// By level and index. References stay valid as it grows.
    std::map<int, std::deque<std::vector<Point<dim>>>> points;
  };
  std::shared_ptr<Cache> cache = std::make_shared<Cache>();
};
} // namespace slipflow::internal
