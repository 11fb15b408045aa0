#include <slipflow/base/collective.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/text.h>
#include <slipflow/output/checkpoints.h>
#include <slipflow/output/packed_flow.h>
#include <slipflow/output/stored_cells.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/numerics/rtree.h>

namespace slipflow::internal
{
namespace
{
/// The Lagrange polynomials of any degree on the unit cell, one point at a time.
template <int dim>
class PointShapes
{
public:
  void evaluate(const unsigned int degree, const Point<dim> &unit_point)
  {
    auto &basis = bases[degree];
    if (basis.empty())
      basis = Polynomials::generate_complete_Lagrange_basis(line_nodes(degree));
    factors.resize(basis.size());
    slopes.resize(basis.size());
    const auto line = [&](const unsigned int d)
    {
      std::array<double, 2> jet{};
      for (unsigned int node = 0; node < basis.size(); ++node)
      {
        basis[node].value(unit_point[d], 1, jet.data());
        factors[node] = jet[0];
        slopes[node] = jet[1];
      }
      return std::pair(factors.data(), slopes.data());
    };
    tensor_shapes<dim>(degree + 1, line, identity<dim>(), values, gradients);
  }

  /// The point of a cell with these geometry nodes, less `origin`, and its Jacobian.
  std::pair<Tensor<1, dim>, Tensor<2, dim>> map(const std::vector<Point<dim>> &nodes,
                                                const Point<dim> &origin) const
  {
    std::pair<Tensor<1, dim>, Tensor<2, dim>> sums;
    for (unsigned int node = 0; node < nodes.size(); ++node)
    {
      sums.first += values[node] * (nodes[node] - origin);
      sums.second += outer_product(nodes[node] - origin, gradients[node]);
    }
    return sums;
  }

  std::vector<double> values;

private:
  std::map<unsigned int, std::vector<Polynomials::Polynomial<double>>> bases;
  std::vector<double> factors;
  std::vector<double> slopes;
  std::vector<Tensor<1, dim>> gradients;
};

template <int dim>
double diameter_of(const BoundingBox<dim> &box)
{
  return box.get_boundary_points().first.distance(box.get_boundary_points().second);
}

/// With room for the bulge of a curved cell between its nodes, and for a slightly different wall.
template <int dim>
BoundingBox<dim> widened(BoundingBox<dim> box, const double share)
{
  box.extend(share * diameter_of(box));
  return box;
}

template <int dim>
BoundingBox<dim> box_of_stretch(const Json &stretch)
{
  std::pair<Point<dim>, Point<dim>> corners;
  for (unsigned int d = 0; d < dim; ++d)
  {
    corners.first[d] = stretch.at("lower").at(d);
    corners.second[d] = stretch.at("upper").at(d);
  }
  return corners;
}

/// The cells of a checkpoint that lie near a region.
template <int dim>
class StoredCells
{
public:
  StoredCells(const CheckpointFile &file, const BoundingBox<dim> &region)
      : values(file.part(cell_values))
  {
    std::string_view index = file.part(cell_index);
    std::string_view nodes = file.part(cell_nodes);
    for (const Json &stretch : file.header().at("flow").at("stretches"))
    {
      const std::size_t index_size = stretch.at("cells").get<std::size_t>() * sizeof(CellEntry);
      if (boost::geometry::intersects(widened(box_of_stretch<dim>(stretch), 0.25), region))
        add_cells(index.substr(0, index_size), nodes, region);
      index.remove_prefix(index_size);
      nodes.remove_prefix(stretch.at("bytes"));
    }
    std::vector<Leaf> leaves;
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
      leaves.emplace_back(widened(BoundingBox<dim>(cells[cell].nodes), 0.02), cell);
    tree = pack_rtree(leaves);
  }

  /// The velocity and the pressure at `point`. Where they jump, as across an interior wall, they
  /// are those on the side of `inside`.
  std::array<double, dim + 1> values_at(const Point<dim> &point, const Point<dim> &inside,
                                        const unsigned int level)
  {
    if (!select_cell(point + 1e-3 * (inside - point)))
      throw InputError("the point " + point_text(point) + " lies outside its domain.");
    const CellEntry &entry = cells[selected].entry;
    const Point<dim> unit_point = invert_map(cells[selected], point, 0.1).first;
    const auto n_unknowns = static_cast<std::size_t>(dim * std::pow(entry.degree + 1, dim) +
                                                     std::pow(entry.degree, dim));
    std::string_view bytes = values.substr(entry.offset + level * n_unknowns * sizeof(double));

    std::array<double, dim + 1> sums{};
    shapes.evaluate(entry.degree, unit_point);
    for (const double weight : shapes.values)
      for (unsigned int d = 0; d < dim; ++d)
        sums[d] += weight * take<double>(bytes);
    shapes.evaluate(entry.degree - 1, unit_point);
    for (const double weight : shapes.values)
      sums[dim] += weight * take<double>(bytes);
    return sums;
  }

private:
  struct Cell
  {
    CellEntry entry;
    std::vector<Point<dim>> nodes;
    double diameter = 0;
  };
  using Leaf = std::pair<BoundingBox<dim>, std::size_t>;

  void add_cells(std::string_view index, std::string_view nodes, const BoundingBox<dim> &region)
  {
    while (!index.empty())
    {
      Cell cell{take<CellEntry>(index), {}};
      cell.nodes.resize(Utilities::pow(mapping_degree(cell.entry.degree) + 1, dim));
      for (Point<dim> &node : cell.nodes)
        for (unsigned int d = 0; d < dim; ++d)
          node[d] = take<double>(nodes);
      const BoundingBox<dim> box(cell.nodes);
      cell.diameter = diameter_of(box);
      if (boost::geometry::intersects(widened(box, 0.25), region))
        cells.push_back(std::move(cell));
    }
  }

  /// Newton's method for the unit point, which stays within `margin` of the unit cell. Returns it,
  /// and the distance that remains to `point`.
  std::pair<Point<dim>, double> invert_map(const Cell &cell, const Point<dim> &point,
                                           const double margin)
  {
    Point<dim> unit_point;
    for (unsigned int d = 0; d < dim; ++d)
      unit_point[d] = 0.5;
    for (unsigned int step = 0;; ++step)
    {
      shapes.evaluate(mapping_degree(cell.entry.degree), unit_point);
      const auto [miss, jacobian] = shapes.map(cell.nodes, point);
      Point<dim> next = unit_point;
      if (determinant(jacobian) > 0)
        next -= invert(jacobian) * miss;
      for (unsigned int d = 0; d < dim; ++d)
        next[d] = std::clamp(next[d], -margin, 1 + margin);
      if (step == 20 || next.distance(unit_point) < 1e-8)
        return {next, miss.norm()};
      unit_point = next;
    }
  }

  /// Select the cell that holds the point, or else the nearest. False if even that is far.
  bool select_cell(const Point<dim> &point)
  {
    if (cells.empty())
      return false;
    double nearest = std::numeric_limits<double>::infinity();
    const auto holds_point = [&](const std::size_t cell)
    {
      if (const double distance = invert_map(cells[cell], point, 0).second; distance < nearest)
      {
        nearest = distance;
        selected = cell;
      }
      return nearest <= 2e-8 * cells[selected].diameter;
    };
    const auto any_holds_point = [&](const auto &query)
    {
      std::vector<Leaf> leaves;
      tree.query(query, std::back_inserter(leaves));
      return std::any_of(leaves.begin(), leaves.end(),
                         [&](const Leaf &leaf) { return holds_point(leaf.second); });
    };
    // Successive points often lie in one cell.
    return holds_point(selected) || any_holds_point(boost::geometry::index::intersects(point)) ||
           any_holds_point(boost::geometry::index::nearest(point, 8)) ||
           nearest <= 0.25 * cells[selected].diameter;
  }

  std::string_view values;
  std::vector<Cell> cells;
  RTree<Leaf> tree;
  std::size_t selected = 0;
  PointShapes<dim> shapes;
};

/// The bounding box of this rank's cells, or of any vertex if it has none.
template <int dim>
BoundingBox<dim> own_region(const Spaces<dim> &spaces)
{
  std::optional<BoundingBox<dim>> region;
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      const BoundingBox<dim> box(spaces.mapping_points(cell));
      region = region.value_or(box);
      region->merge_with(box);
    }
  return region.value_or(BoundingBox<dim>(std::vector{spaces.triangulation.begin()->vertex(0)}));
}

/// A domain in other units may lie wholly inside the stored one.
template <int dim>
void check_extent(const Json &stretches, const BoundingBox<dim> &region, MPI_Comm communicator)
{
  BoundingBox<dim> stored = box_of_stretch<dim>(stretches.at(0));
  for (const Json &stretch : stretches)
    stored.merge_with(box_of_stretch<dim>(stretch));
  const auto [stored_lower, stored_upper] = stored.get_boundary_points();
  auto [lower, upper] = region.get_boundary_points();
  for (unsigned int d = 0; d < dim; ++d)
  {
    lower[d] = Utilities::MPI::min(lower[d], communicator);
    upper[d] = Utilities::MPI::max(upper[d], communicator);
  }
  for (unsigned int d = 0; d < dim; ++d)
    if (std::abs(lower[d] - stored_lower[d]) + std::abs(upper[d] - stored_upper[d]) >
        0.1 * (upper[d] - lower[d]))
      throw InputError("its domain reaches from " + point_text(stored_lower) + " to " +
                       point_text(stored_upper) + ", and this one from " + point_text(lower) +
                       " to " + point_text(upper) + ".");
}

/// Fills the entries of a vector that this rank owns. A node on several cells is sampled once.
template <int dim>
class NodeSampler
{
public:
  NodeSampler(StoredCells<dim> &stored, const unsigned int level, const Spaces<dim> &spaces)
      : stored(stored), level(level), spaces(spaces), result(spaces.make_vector())
  {
    for (const unsigned int block : {velocity_block, pressure_block})
      std::fill(result.block(block).begin(), result.block(block).end(), unset);
  }

  FlowVector run()
  {
    for (const auto &cell : spaces.dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
      {
        nodes = geometry_nodes(spaces, cell);
        degree = cell->get_fe().degree;
        auto index = spaces.indices(cell).begin();
        sample_field(degree, 0, dim, index);
        sample_field(degree - 1, dim, 1, index);
      }
    return result;
  }

private:
  static constexpr double unset = std::numeric_limits<double>::max();

  /// The field has some of the flow's components. `index` moves past its unknowns on the cell.
  void sample_field(const unsigned int field_degree, const unsigned int first_component,
                    const unsigned int n_components, Indices::const_iterator &index)
  {
    const auto &rule = unit_nodes.try_emplace(field_degree, field_degree + 1).first->second;
    // The mapping's degree is even, so its middle node is the cell's centre.
    const Point<dim> &centre = nodes[nodes.size() / 2];
    for (const Point<dim> &unit_point : rule.get_points())
    {
      if (const auto [block, place] = result.get_block_indices().global_to_local(*index);
          result.block(block).in_local_range(place) && result(*index) == unset)
      {
        shapes.evaluate(mapping_degree(degree), unit_point);
        const auto values =
            stored.values_at(centre + shapes.map(nodes, centre).first, centre, level);
        for (unsigned int i = 0; i < n_components; ++i)
          result(index[i]) = values[first_component + i];
      }
      index += n_components;
    }
  }

  StoredCells<dim> &stored;
  unsigned int level;
  const Spaces<dim> &spaces;
  FlowVector result;
  PointShapes<dim> shapes;
  /// By degree.
  std::map<unsigned int, QGaussLobatto<dim>> unit_nodes;
  /// The present cell's geometry nodes and degree.
  std::vector<Point<dim>> nodes;
  unsigned int degree = 0;
};
} // namespace

template <int dim>
FlowVector interpolate_stored(const CheckpointFile &file, const unsigned int level,
                              const Spaces<dim> &spaces)
{
  const BoundingBox<dim> region = own_region(spaces);
  check_extent(file.header().at("flow").at("stretches"), region, spaces.communicator());
  StoredCells<dim> stored(file, region);
  FlowVector result = spaces.make_vector();
  refuse_together(spaces.communicator(),
                  [&] { result = NodeSampler<dim>(stored, level, spaces).run(); });
  spaces.constraints.distribute(result);
  return result;
}

template FlowVector interpolate_stored(const CheckpointFile &, unsigned int, const Spaces<2> &);
template FlowVector interpolate_stored(const CheckpointFile &, unsigned int, const Spaces<3> &);
} // namespace slipflow::internal
