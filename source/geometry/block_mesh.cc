#include <slipflow/base/errors.h>
#include <slipflow/base/text.h>
#include <slipflow/geometry/block_spacing.h>
#include <slipflow/geometry/coarse_mesh.h>

#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold.h>

#include <numeric>

namespace slipflow::internal
{
namespace
{
template <int dim>
class ShapeManifold : public ChartManifold<dim>
{
public:
  explicit ShapeManifold(std::shared_ptr<const Shape<dim>> shape) : shape(std::move(shape)) {}

  std::unique_ptr<Manifold<dim>> clone() const override
  {
    return std::make_unique<ShapeManifold>(shape);
  }

  Point<dim> pull_back(const Point<dim> &point) const override { return shape->to_chart(point); }
  Point<dim> push_forward(const Point<dim> &point) const override { return shape->to_space(point); }

private:
  std::shared_ptr<const Shape<dim>> shape;
};

template <int dim>
double cells_in(const Block<dim> &block)
{
  return std::accumulate(block.cells.begin(), block.cells.end(), 1., std::multiplies<>());
}

/// Append a block's cells, each with chart vertices of its own.
template <int dim>
void add_cells(const Block<dim> &block, const Ticks<dim> &ticks, std::vector<Point<dim>> &vertices,
               std::vector<CellData<dim>> &cells)
{
  const auto n_cells = static_cast<std::size_t>(cells_in(block));
  for (std::size_t index = 0; index < n_cells; ++index)
  {
    CellData<dim> &cell = cells.emplace_back();
    for (const unsigned int corner : GeometryInfo<dim>::vertex_indices())
    {
      Point<dim> unit;
      std::size_t rest = index;
      for (unsigned int i = 0; i < dim; ++i)
      {
        const auto count = static_cast<std::size_t>(block.cells[i]);
        unit[i] = ticks[i][rest % count + (corner >> i) % 2];
        rest /= count;
      }
      cell.vertices[corner] = vertices.size();
      vertices.push_back(block.place(unit));
    }
  }
}

template <int dim>
void merge_vertices(std::vector<Point<dim>> &vertices, std::vector<CellData<dim>> &cells)
{
  double shortest_edge = std::numeric_limits<double>::max();
  for (const CellData<dim> &cell : cells)
    for (unsigned int i = 0; i < dim; ++i)
      shortest_edge = std::min(
          shortest_edge, vertices[cell.vertices[0]].distance(vertices[cell.vertices[1U << i]]));
  SubCellData no_faces;
  std::vector<unsigned int> all_vertices;
  GridTools::delete_duplicated_vertices(vertices, cells, no_faces, all_vertices,
                                        1e-3 * shortest_edge);
}

/// Blocks may be left-handed; mirror such cells.
template <int dim>
void make_right_handed(const std::vector<Point<dim>> &vertices, CellData<dim> &cell)
{
  if (GridTools::cell_measure<dim>(vertices, cell.vertices) < 0)
    for (unsigned int corner = 0; corner < cell.vertices.size(); corner += 2)
      std::swap(cell.vertices[corner], cell.vertices[corner + 1]);
}

template <int dim>
void check_boundary_ids(const Shape<dim> &shape, const Triangulation<dim> &triangulation)
{
  std::set<types::boundary_id> used;
  for (const auto &face : triangulation.active_face_iterators())
    if (face->at_boundary())
      used.insert(face->boundary_id());
  const std::size_t n_names = shape.boundary_names().size();
  if (used.size() != n_names || *used.rbegin() >= n_names)
    throw InputError("Geometry/Shape",
                     formatted("the shape '%s' names %zu boundaries, but its boundary_at() gives "
                               "%zu ids, from %u to %u. Expected each id from 0 that has a name.",
                               shape.registered_name().c_str(), n_names, used.size(), *used.begin(),
                               *used.rbegin()));
}

template <int dim>
class BlockMesh : public CoarseMesh<dim>
{
public:
  BlockMesh(std::shared_ptr<const Shape<dim>> shape, const unsigned int cells_across,
            Spacing spacing)
      : shape(std::move(shape)),
        blocks(stretched_blocks(*this->shape, cells_across, spacing.stretch)),
        spacing(std::move(spacing))
  {
  }

  std::vector<std::string> boundary_names() const override { return shape->boundary_names(); }

  double n_cells() const override
  {
    double count = 0;
    for (const Block<dim> &block : blocks)
      count += cells_in(block);
    return count;
  }

  void fill(Triangulation<dim> &triangulation,
            const std::vector<BoundaryPair> & /*periodic*/) const override
  {
    std::vector<Point<dim>> chart_vertices;
    std::vector<CellData<dim>> cells;
    make_cells(spacing, chart_vertices, cells);
    if (spacing.wall_grading > 1)
    {
      std::vector<Point<dim>> even_vertices;
      std::vector<CellData<dim>> even_cells;
      make_cells({}, even_vertices, even_cells);
      if (even_vertices.size() != chart_vertices.size())
        throw InputError(
            "Geometry/Wall grading",
            "the blocks of the shape '" + shape->registered_name() +
                "' no longer meet when each is graded towards its own walls. Expected 1.");
    }

    std::vector<Point<dim>> vertices;
    vertices.reserve(chart_vertices.size());
    for (const Point<dim> &chart_vertex : chart_vertices)
      vertices.push_back(shape->to_space(chart_vertex));
    for (CellData<dim> &cell : cells)
      make_right_handed(vertices, cell);
    GridTools::consistently_order_cells(cells);
    triangulation.create_triangulation(vertices, cells, {});

    for (const auto &face : triangulation.active_face_iterators())
      if (face->at_boundary())
      {
        Point<dim> centre;
        for (const unsigned int corner : face->vertex_indices())
          centre += chart_vertices[face->vertex_index(corner)] / face->n_vertices();
        face->set_boundary_id(shape->boundary_at(centre));
      }
    check_boundary_ids(*shape, triangulation);
    triangulation.set_all_manifold_ids(0);
    triangulation.set_manifold(0, ShapeManifold<dim>(shape));
  }

private:
  void make_cells(const Spacing &wanted, std::vector<Point<dim>> &chart_vertices,
                  std::vector<CellData<dim>> &cells) const
  {
    for (const Block<dim> &block : blocks)
      add_cells<dim>(block, ticks_of(*shape, blocks, block, wanted), chart_vertices, cells);
    if (cells.empty())
      throw InputError("Geometry/Shape",
                       "the shape '" + shape->registered_name() + "' has no cells.");
    merge_vertices(chart_vertices, cells);
  }

  std::shared_ptr<const Shape<dim>> shape;
  std::vector<Block<dim>> blocks;
  Spacing spacing;
};
} // namespace

template <int dim>
std::shared_ptr<const CoarseMesh<dim>> mesh_of_blocks(std::shared_ptr<const Shape<dim>> shape,
                                                      const unsigned int cells_across,
                                                      const Spacing &spacing)
{
  return std::make_shared<BlockMesh<dim>>(std::move(shape), cells_across, spacing);
}

SLIPFLOW_INSTANTIATE(mesh_of_blocks);
} // namespace slipflow::internal
