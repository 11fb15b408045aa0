#include <slipflow/geometry/cubic_cell.h>
#include <slipflow/geometry/splitting.h>

#include <deal.II/grid/grid_tools.h>

#include <set>

namespace slipflow::internal
{
namespace
{
/// A piece of an ElementShape, with the values of the modes at the nodes of a CubicCell.
template <int dim>
struct TabledPiece
{
  TabledPiece(const ElementShape<dim> &shape, const typename ElementShape<dim>::Piece &corners)
      : corners(corners)
  {
    for (unsigned int node = 0; node < CubicCell<dim>::n_nodes; ++node)
    {
      Point<dim> point;
      for (unsigned int corner = 0; corner < corners.size(); ++corner)
        point +=
            GeometryInfo<dim>::d_linear_shape_function(CubicCell<dim>::unit_node(node), corner) *
            centre_of(shape.vertices, corners[corner]);
      modes.push_back(shape.modes(point));
    }
  }

  Tensor<1, dim> at_node(const unsigned int node,
                         const std::vector<Tensor<1, dim>> &coefficients) const
  {
    return std::inner_product(coefficients.begin(), coefficients.end(), modes[node].begin(),
                              Tensor<1, dim>());
  }

  /// In base 4, the digits are 3 where those of the corner are 1 in base 2.
  static unsigned int node_at(const unsigned int corner)
  {
    return 3 * (corner % 2) + 12 * (corner / 2 % 2) + 48 * (corner / 4);
  }

  typename ElementShape<dim>::Piece corners;
  std::vector<std::vector<double>> modes;
};

template <int dim>
class Splitter
{
public:
  explicit Splitter(const ElementMesh<dim> &mesh) : mesh(mesh), splits(!mesh.needs_no_split())
  {
    for (const Element &cell : mesh.cells)
      add(cell);
  }

  void fill(Triangulation<dim> &triangulation)
  {
    GridTools::consistently_order_cells(cells);
    triangulation.create_triangulation(vertices, cells, {});
    set_boundary_ids(triangulation);
    // Cells that share a face or an edge agree on it, so any may lend it its manifold.
    for (const auto &[index, manifold] : curved)
    {
      typename Triangulation<dim>::cell_iterator(&triangulation, 0, index)
          ->set_all_manifold_ids(index);
      triangulation.set_manifold(index, *manifold);
    }
  }

private:
  const std::vector<TabledPiece<dim>> &pieces_of(const ElementShape<dim> &shape)
  {
    std::vector<TabledPiece<dim>> &own = pieces[&shape];
    if (!own.empty())
      return own;
    typename ElementShape<dim>::Piece whole;
    for (unsigned int corner = 0; corner < whole.size(); ++corner)
      whole[corner] = {corner};
    for (const auto &piece : splits ? shape.pieces : std::vector{whole})
      own.emplace_back(shape, piece);
    return own;
  }

  void add(const Element &cell)
  {
    const Point<dim> &origin = mesh.nodes[cell.nodes[0]];
    const std::vector<Tensor<1, dim>> coefficients = mesh.coefficients(cell);
    const bool is_curved = mesh.is_curved(cell);
    for (const TabledPiece<dim> &piece : pieces_of(shape_of<dim>(cell)))
    {
      CellData<dim> &data = cells.emplace_back();
      for (unsigned int corner = 0; corner < piece.corners.size(); ++corner)
      {
        const auto [entry, is_new] =
            vertex_between.emplace(sorted(nodes_of(cell, piece.corners[corner])), vertices.size());
        data.vertices[corner] = entry->second;
        if (!is_new)
          continue;
        parents.push_back(&entry->first);
        vertices.push_back(entry->first.size() == 1
                               ? mesh.nodes[entry->first[0]]
                               : origin + piece.at_node(piece.node_at(corner), coefficients));
      }
      if (!is_curved)
        continue;
      const auto nodes = std::make_shared<typename CubicCell<dim>::Nodes>();
      for (unsigned int node = 0; node < nodes->size(); ++node)
        (*nodes)[node] = piece.at_node(node, coefficients);
      curved[cells.size() - 1] = std::make_unique<CubicCell<dim>>(origin, nodes);
    }
  }

  /// The nodes behind a face's vertices are those of the file's face on which it lies.
  void set_boundary_ids(Triangulation<dim> &triangulation) const
  {
    std::map<std::set<unsigned int>, unsigned int> boundary_of;
    for (const auto &face : mesh.faces)
      boundary_of[{face.nodes.begin(), face.nodes.end()}] = face.boundary;
    for (const auto &face : triangulation.active_face_iterators())
      if (face->at_boundary())
      {
        std::set<unsigned int> nodes;
        for (const unsigned int corner : face->vertex_indices())
          nodes.insert(parents[face->vertex_index(corner)]->begin(),
                       parents[face->vertex_index(corner)]->end());
        face->set_boundary_id(boundary_of.at(nodes));
      }
  }

  const ElementMesh<dim> &mesh;
  bool splits;
  std::map<const ElementShape<dim> *, std::vector<TabledPiece<dim>>> pieces;
  /// Each vertex is the centre of some of the file's nodes, its parents.
  std::map<std::vector<unsigned int>, unsigned int> vertex_between;
  std::vector<const std::vector<unsigned int> *> parents;
  std::vector<Point<dim>> vertices;
  std::vector<CellData<dim>> cells;
  std::map<unsigned int, std::unique_ptr<CubicCell<dim>>> curved;
};
} // namespace

template <int dim>
std::size_t n_pieces(const ElementMesh<dim> &mesh)
{
  std::size_t n_corners = 0;
  for (const Element &cell : mesh.cells)
    n_corners += cell.nodes.size();
  return mesh.needs_no_split() ? mesh.cells.size() : n_corners;
}

template <int dim>
void fill_triangulation(const ElementMesh<dim> &mesh, Triangulation<dim> &triangulation)
{
  Splitter<dim>(mesh).fill(triangulation);
}

template std::size_t n_pieces(const ElementMesh<2> &);
template std::size_t n_pieces(const ElementMesh<3> &);
template void fill_triangulation(const ElementMesh<2> &, Triangulation<2> &);
template void fill_triangulation(const ElementMesh<3> &, Triangulation<3> &);
} // namespace slipflow::internal
