#include <slipflow/base/errors.h>
#include <slipflow/base/tensors.h>
#include <slipflow/geometry/block_spacing.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
Point<dim> face_centre(const Block<dim> &block, const unsigned int face)
{
  Point<dim> unit;
  for (unsigned int i = 0; i < dim; ++i)
    unit[i] = i == face / 2 ? face % 2 : 0.5;
  return block.place(unit);
}

template <int dim>
bool is_wall_face(const Shape<dim> &shape, const std::vector<Block<dim>> &blocks,
                  const Block<dim> &block, const unsigned int face, const Spacing &spacing)
{
  const Point<dim> centre = face_centre(block, face);
  const double tolerance = 1e-8 * centre.distance(face_centre(block, face ^ 1));
  for (const Block<dim> &other : blocks)
    for (unsigned int other_face = 0; other_face < 2 * dim && &other != &block; ++other_face)
      if (centre.distance(face_centre(other, other_face)) < tolerance)
        return false;
  const unsigned int id = shape.boundary_at(centre);
  return id < spacing.is_wall.size() && spacing.is_wall[id];
}
} // namespace

template <int dim>
std::vector<Block<dim>> stretched_blocks(const Shape<dim> &shape, const unsigned int cells_across,
                                         const double stretch)
{
  std::vector<Block<dim>> blocks = shape.blocks(cells_across);
  bool has_direction = false;
  for (Block<dim> &block : blocks)
    for (unsigned int i = 0; i < dim; ++i)
      if (block.is_lengthwise[i])
      {
        has_direction = true;
        block.cells[i] = cells_on(block.cells[i], stretch);
      }
  if (stretch > 1 && !has_direction)
    throw InputError("Geometry/Stretch", "no block of the shape '" + shape.registered_name() +
                                             "' has a direction that is_lengthwise. Expected 1.");
  return blocks;
}

template <int dim>
Ticks<dim> ticks_of(const Shape<dim> &shape, const std::vector<Block<dim>> &blocks,
                    const Block<dim> &block, const Spacing &spacing)
{
  Ticks<dim> ticks;
  for (unsigned int i = 0; i < dim; ++i)
  {
    const auto n_cells = static_cast<unsigned int>(block.cells[i]);
    const auto is_graded = [&](const unsigned int end) {
      return spacing.wall_grading > 1 && is_wall_face(shape, blocks, block, 2 * i + end, spacing);
    };
    const bool from_start = is_graded(0);
    const bool from_end = is_graded(1);
    // Distances from the wall are counted in cells.
    const unsigned int farthest = from_start && from_end ? (n_cells - 1) / 2 : n_cells - 1;
    ticks[i].push_back(0);
    for (unsigned int cell = 0; cell < n_cells; ++cell)
    {
      const double distance =
          std::min(from_start ? cell : farthest, from_end ? n_cells - 1 - cell : farthest);
      const double share = farthest > 0 ? distance / farthest : 1;
      ticks[i].push_back(ticks[i].back() + std::pow(spacing.wall_grading, share - 1));
    }
    for (double &tick : ticks[i])
      tick /= ticks[i].back();
  }
  return ticks;
}

SLIPFLOW_INSTANTIATE(stretched_blocks);
SLIPFLOW_INSTANTIATE(ticks_of);
} // namespace slipflow::internal
