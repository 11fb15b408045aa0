#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/diagnostics/wall_averages.h>
#include <slipflow/output/files.h>
#include <slipflow/output/vtu_writer.h>
#include <slipflow/output/wall_table.h>
#include <slipflow/output/walls.h>
#include <slipflow/physics/residuals.h>

#include <boost/serialization/array.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

namespace slipflow::internal
{
namespace
{
/// The fields of the VTU file, in the order of wall_values().
template <int dim>
std::vector<typename VtuWriter<dim - 1>::Field> wall_fields(const FlowState<dim> &state)
{
  std::vector<typename VtuWriter<dim - 1>::Field> fields{
      {"slip_velocity", 1}, {"slip_speed", 0}, {"wall_traction", 1}, {"wall_stress", 0},
      {"normal_stress", 0}, {"threshold", 0},  {"slipping", 0}};
  if (state.wall_averages != nullptr)
    fields.insert(
        fields.end(),
        {{"mean_wall_stress", 0}, {"oscillatory_shear_index", 0}, {"slip_time_share", 0}});
  return fields;
}

std::vector<double> wall_values(const BoundaryPoint &point,
                                const std::optional<WallAverage> &average,
                                const unsigned int n_components)
{
  const Tensor<1, 3> traction = discrete_traction(point);
  const Tensor<1, 3> drag = -point.tangential() * traction;
  std::vector<double> values;
  append(values, point.slip, n_components);
  append(values, point.slip.norm());
  append(values, drag, n_components);
  values.insert(values.end(), {drag.norm(), traction * point.normal, point.threshold,
                               point.is_slipping() ? 1. : 0.});
  if (average)
    values.insert(values.end(), {average->stress, average->oscillatory_index, average->slip_share});
  return values;
}

template <int dim>
std::string table_header(const FlowState<dim> &state)
{
  std::string header = dim == 2 ? "boundary,piece,arc_length,x,y,area" : "boundary,x,y,z,area";
  for (const auto &[name, rank] : wall_fields(state))
    if (rank == 0)
      header += ',' + name;
    else
      for (unsigned int i = 0; i < state.model.n_components; ++i)
        header += ',' + name + '_' + "xyz"[i];
  return header + '\n';
}

template <int dim>
std::string table_row(const BoundaryPoint &point, const std::optional<WallAverage> &average)
{
  std::vector<double> numbers;
  append(numbers, point.position, dim);
  append(numbers, point.weight);
  const std::vector<double> values = wall_values(point, average, point.wall_point.dimension);
  numbers.insert(numbers.end(), values.begin(), values.end());
  std::string row;
  for (const double number : numbers)
    row += round_trip_text(number) + ',';
  row.back() = '\n';
  return row;
}

/// The corners of tiles that cover a face, one around each Gauss point and of the size of its
/// weight. They show the law's own points, with no interpolation between stick and slip.
template <int dim>
std::vector<LineBases> tile_corners(const Spaces<dim> &spaces)
{
  std::vector<LineBases> corners;
  for (unsigned int i = 0; i < spaces.quadratures.size(); ++i)
  {
    std::vector<Point<1>> ticks(1);
    for (const double weight : spaces.bases[i].gauss.weights)
      ticks.emplace_back(std::min(1., ticks.back()[0] + weight));
    corners.emplace_back(spaces.elements[i].degree,
                         Quadrature<1>(ticks, std::vector(ticks.size(), 1.)));
  }
  return corners;
}

template <int dim>
class WallWriter
{
public:
  explicit WallWriter(const FlowState<dim> &state)
      : state(state), corner_lines(tile_corners(state.spaces)), tiles(wall_fields(state)),
        names(state.model.boundary_names())
  {
  }

  void add_cell(const CellFlow<dim> &flow)
  {
    for (std::size_t i = 0; i < flow.boundary.size(); ++i)
    {
      const BoundaryPoint &point = flow.boundary[i];
      if (!point.condition->is_wall())
        continue;
      const unsigned int q = i % flow.points_per_face();
      if (q == 0)
        corners = flow.at(flow.bases().template on_face<dim>(
            point.face, corner_lines[flow.cell->active_fe_index()]));
      const auto average = state.wall_averages != nullptr
                               ? std::optional(wall_average(state, flow, i))
                               : std::nullopt;
      add_tile(q, flow.degree() + 1, wall_values(point, average, 3));
      if constexpr (dim == 2)
        add_to_edge(flow, point, q, table_row<dim>(point, average));
      else
        rows += csv_cell(names[point.boundary]) + ',' + table_row<dim>(point, average);
    }
  }

  void write(const std::filesystem::path &file, const std::filesystem::path &table)
  {
    MPI_Comm communicator = state.spaces.communicator();
    tiles.write(file, communicator);
    if (dim == 2)
    {
      std::vector<WallEdge> all_edges;
      for (const std::vector<WallEdge> &of_rank : Utilities::MPI::gather(communicator, edges))
        all_edges.insert(all_edges.end(), of_rank.begin(), of_rank.end());
      rows = rows_along_walls(all_edges, names);
    }
    write_joined_text(table, (is_root(communicator) ? table_header(state) : "") + rows,
                      communicator);
  }

private:
  void add_tile(const unsigned int q, const unsigned int points_per_side,
                const std::vector<double> &values)
  {
    const unsigned int stride = points_per_side + 1;
    const unsigned int first = q / points_per_side * stride + q % points_per_side;
    std::vector<double> patch;
    for (const unsigned int corner : GeometryInfo<dim - 1>::vertex_indices())
    {
      patch.insert(patch.end(), values.begin(), values.end());
      append(patch, corners[first + corner / 2 * stride + corner % 2].position);
    }
    tiles.add_patch(1, patch);
  }

  void add_to_edge(const CellFlow<2> &flow, const BoundaryPoint &point, const unsigned int q,
                   const std::string &row)
  {
    if (q == 0)
    {
      const auto face = flow.cell->face(point.face);
      WallEdge &edge = edges.emplace_back();
      edge.boundary_id = point.boundary;
      edge.has_fluid_on_left = point.face == 1 || point.face == 2;
      for (const unsigned int end : {0, 1})
        edge.ends[end] = {face->vertex(end)[0], face->vertex(end)[1]};
    }
    WallEdge &edge = edges.back();
    edge.length += point.weight / state.model.revolution(point.position);
    edge.fractions.push_back(
        state.spaces.face_quadratures[flow.cell->active_fe_index()].point(q)[0]);
    edge.rows.push_back(row);
  }

  const FlowState<dim> &state;
  std::vector<LineBases> corner_lines;
  /// The corners of the tiles on the present face.
  std::vector<FlowPoint> corners;
  VtuWriter<dim - 1> tiles;
  std::vector<std::string> names;
  std::vector<WallEdge> edges;
  std::string rows;
};
} // namespace

template <int dim>
void write_walls(const FlowState<dim> &state, const std::filesystem::path &file,
                 const std::filesystem::path &table)
{
  WallWriter<dim> writer(state);
  for_each_cell(state, Cells::at_boundary,
                [&](const CellFlow<dim> &flow) { writer.add_cell(flow); });
  writer.write(file, table);
}

SLIPFLOW_INSTANTIATE(write_walls);
} // namespace slipflow::internal
