#include <slipflow/base/collective.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/text.h>
#include <slipflow/fe/cell_values.h>
#include <slipflow/fe/point_basis.h>
#include <slipflow/output/checkpoints.h>
#include <slipflow/output/packed_flow.h>
#include <slipflow/output/stored_cells.h>
#include <slipflow/output/stored_fields.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/numerics/rtree.h>

namespace slipflow::internal
{
namespace
{
/// A PointBasis for each block and degree.
template <int dim>
class PointBases
{
public:
  /// That of a field on a cell whose velocity has this degree.
  const PointBasis<dim> &at(const FieldShape &shape, const unsigned int degree,
                            const Point<dim> &unit_point)
  {
    auto basis = bases.find({shape.block, degree});
    if (basis == bases.end())
      basis = bases.try_emplace({shape.block, degree}, shape.line_nodes(degree).get_points()).first;
    basis->second.move_to(unit_point);
    return basis->second;
  }

  /// That of such a cell's mapping.
  const PointBasis<dim> &of_mapping(const unsigned int degree, const Point<dim> &unit_point)
  {
    return at(Spaces<dim>::position_shape, mapping_degree(degree), unit_point);
  }

private:
  std::map<std::pair<unsigned int, unsigned int>, PointBasis<dim>> bases;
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
      : values(file.part(cell_values)), fields(stored_fields(file.header().at("flow"), dim))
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
      leaves.emplace_back(widened(cells[cell].box, 0.02), cell);
    tree = pack_rtree(leaves);
  }

  /// Append a field's components at `point`. Where they jump, as across an interior wall, they are
  /// those on the side of `inside`. Components that the checkpoint lacks are zero.
  void append_values(const FieldLevel &wanted, const Point<dim> &point, const Point<dim> &inside,
                     std::vector<double> &result)
  {
    if (!select_cell(point + 1e-3 * (inside - point)))
      throw InputError("the point " + point_text(point) + " lies outside its domain.");
    const CellEntry &entry = cells[selected].entry;
    std::string_view bytes = values.substr(entry.offset);
    auto stored = fields.begin();
    for (; stored != fields.end() &&
           (stored->field.name != wanted.name || stored->field.level != wanted.level);
         ++stored)
      bytes.remove_prefix(stored->size(dim, entry.degree) * sizeof(double));
    AssertThrow(stored != fields.end(), ExcMessage("The checkpoint has no " + wanted.name + "."));

    const Point<dim> unit_point = invert_map(cells[selected], point, selected_point, 0.1).first;
    bases.at(wanted.shape, entry.degree, unit_point).shapes({}, shapes);
    const std::size_t first = result.size();
    result.resize(first + wanted.shape.n_components);
    for (const double weight : shapes.values)
      for (unsigned int c = 0; c < stored->n_stored_components; ++c)
        if (const auto value = take<double>(bytes); c < wanted.shape.n_components)
          result[first + c] += weight * value;
  }

private:
  struct Cell
  {
    CellEntry entry;
    BoundingBox<dim> box;
    /// The geometry nodes, relative to the middle of the box.
    std::vector<Tensor<1, dim>> nodes;
  };
  using Leaf = std::pair<BoundingBox<dim>, std::size_t>;

  void add_cells(std::string_view index, std::string_view nodes, const BoundingBox<dim> &region)
  {
    while (!index.empty())
    {
      const auto entry = take<CellEntry>(index);
      std::vector<Point<dim>> points(Utilities::pow(mapping_degree(entry.degree) + 1, dim));
      for (Point<dim> &point : points)
        for (unsigned int d = 0; d < dim; ++d)
          point[d] = take<double>(nodes);
      const BoundingBox<dim> box(points);
      if (!boost::geometry::intersects(widened(box, 0.25), region))
        continue;
      cells.push_back({entry, box, {}});
      for (const Point<dim> &point : points)
        cells.back().nodes.push_back(point - box.center());
    }
  }

  /// Newton's method for the unit point, which stays within `margin` of the unit cell. Returns it,
  /// and the distance that remains to `point`.
  std::pair<Point<dim>, double> invert_map(const Cell &cell, const Point<dim> &point,
                                           Point<dim> unit_point, const double margin)
  {
    for (unsigned int step = 0;; ++step)
    {
      const PointBasis<dim> &basis = bases.of_mapping(cell.entry.degree, unit_point);
      const Tensor<1, dim> miss = basis.value(cell.nodes) - (point - cell.box.center());
      const Tensor<2, dim> jacobian = basis.gradient(cell.nodes);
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
      if (const auto [unit_point, distance] =
              invert_map(cells[cell], point, create_unit_bounding_box<dim>().center(), 0);
          distance < nearest)
      {
        nearest = distance;
        selected_point = unit_point;
        selected = cell;
      }
      return nearest <= 2e-8 * diameter_of(cells[selected].box);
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
           nearest <= 0.25 * diameter_of(cells[selected].box);
  }

  std::string_view values;
  std::vector<StoredField> fields;
  std::vector<Cell> cells;
  RTree<Leaf> tree;
  std::size_t selected = 0;
  Point<dim> selected_point;
  PointBases<dim> bases;
  Shapes<dim> shapes;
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

/// The entries of a field that this rank owns. A node on several cells is sampled once.
template <int dim>
void sample_nodes(StoredCells<dim> &stored, const FieldLevel &wanted, const Spaces<dim> &spaces,
                  FieldVector &field)
{
  const unsigned int n = wanted.shape.n_components;
  std::vector<bool> is_done(field.locally_owned_size() / n);
  std::map<unsigned int, Quadrature<dim>> unit_nodes;
  PointBases<dim> bases;
  std::vector<double> values;
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    const unsigned int degree = cell->get_fe().degree;
    if (unit_nodes.count(degree) == 0)
      unit_nodes.emplace(degree, wanted.shape.line_nodes(degree));
    const Quadrature<dim> &rule = unit_nodes.at(degree);
    std::vector<Tensor<1, dim>> offsets = spaces.geometry_nodes(cell);
    // The mapping's degree is even, so its middle node is the cell's centre.
    const Point<dim> centre(offsets[offsets.size() / 2]);
    for (Tensor<1, dim> &offset : offsets)
      offset -= centre;
    for (unsigned int a = 0; a < rule.size(); ++a)
      if (const unsigned int node = spaces.nodes(cell, wanted.shape.block)[a];
          node < is_done.size() && !is_done[node])
      {
        is_done[node] = true;
        values.clear();
        stored.append_values(wanted,
                             centre + bases.of_mapping(degree, rule.point(a)).value(offsets),
                             centre, values);
        std::copy(values.begin(), values.end(), field.begin() + n * node);
      }
  }
}
} // namespace

template <int dim>
std::vector<FieldVector> interpolate_stored(const CheckpointFile &file,
                                            const std::vector<FieldLevel> &wanted,
                                            const Spaces<dim> &spaces)
{
  const BoundingBox<dim> region = own_region(spaces);
  check_extent(file.header().at("flow").at("stretches"), region, spaces.communicator());
  StoredCells<dim> stored(file, region);
  std::vector<FieldVector> fields;
  for (const FieldLevel &own : wanted)
  {
    FieldVector &field = fields.emplace_back(spaces.make_field(own.shape));
    refuse_together(spaces.communicator(), [&] { sample_nodes(stored, own, spaces, field); });
    distribute_constraints(spaces, own.shape, field);
  }
  return fields;
}

SLIPFLOW_INSTANTIATE(interpolate_stored);
} // namespace slipflow::internal
