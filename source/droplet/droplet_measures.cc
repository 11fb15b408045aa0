#include <slipflow/droplet/droplet_measures.h>
#include <slipflow/output/measurements.h>

#include <deal.II/base/quadrature_lib.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
struct SurfaceTotals
{
  explicit SurfaceTotals(const DropletMesh<dim> &mesh)
  {
    const GaussBases &bases = mesh.spaces.bases[mesh.spaces.index_of(mesh.model.degree)];
    const LineBases fine(mesh.model.degree, QIterated<1>(QTrapezoid<1>(), dim == 2 ? 32 : 8));
    std::map<unsigned int, ShapeTable<dim>> fine_tables;
    for (const auto &face : mesh.surface_faces)
    {
      const std::vector<Point<dim>> points =
          mesh.points_of(face.cell, *mesh.spaces.moved_positions());
      for (unsigned int q = 0; q < mesh.face_tables[0].weights.size(); ++q)
        area += SurfaceSample<dim>(mesh, face, q, points).area;
      const ShapeTable<dim> &table =
          fine_tables.try_emplace(face.face, bases.on_face<dim>(face.face, fine)).first->second;
      for (unsigned int q = 0; q < table.weights.size(); ++q)
      {
        const Point<dim> position = table.position(q, points);
        for (unsigned int d = 0; d < dim; ++d)
        {
          lower[d] = std::min(lower[d], position[d]);
          upper[d] = std::max(upper[d], position[d]);
        }
      }
      for (unsigned int q = 0; face.wall_face && q < mesh.line_table(face).weights.size(); ++q)
      {
        const LinePoint<dim> point(mesh, face, q, points);
        line_length += point.outward.norm();
        angle_integral += point.outward.norm() * point.angle;
        largest_angle = std::max(largest_angle, point.angle);
        smallest_angle = std::min(smallest_angle, point.angle);
      }
    }
  }

  double area = 0;
  std::vector<double> lower = std::vector(dim, std::numeric_limits<double>::max());
  std::vector<double> upper = std::vector(dim, std::numeric_limits<double>::lowest());
  double line_length = 0;
  double angle_integral = 0;
  double largest_angle = 0;
  double smallest_angle = numbers::PI;
};

template <int dim>
struct BodyTotals
{
  void add(const CellFlow<dim> &flow, const Capillarity &capillarity)
  {
    volume += flow.volume;
    for (const FlowPoint &point : flow.interior)
    {
      moment += point.weight * point.position;
      momentum += point.weight * point.velocity;
      energy += point.weight * flow.model.density *
                (point.velocity.norm_square() / 2 - flow.model.gravity * point.position);
    }
    for (const BoundaryPoint &point : flow.boundary)
      if (point.condition->is_wall())
      {
        wetted_area += point.weight;
        energy -= point.weight * capillarity.surface_tension *
                  std::cos(capillarity.equilibrium_angle.value(point.position,
                                                               flow.operating_point.time) *
                           numbers::PI / 180);
      }
  }

  double volume = 0;
  Tensor<1, 3> moment;
  Tensor<1, 3> momentum;
  /// All but the free surface's.
  double energy = 0;
  double wetted_area = 0;
};
} // namespace

template <int dim>
Json measure_droplet(const FlowState<dim> &state, const DropletMesh<dim> &mesh,
                     const Capillarity &capillarity)
{
  SurfaceTotals<dim> surface(mesh);
  BodyTotals<dim> body;
  for_each_cell(state, Cells::all, [&](const CellFlow<dim> &flow) { body.add(flow, capillarity); });

  MPI_Comm communicator = state.spaces.communicator();
  const auto sum = [&](const auto &value) { return Utilities::MPI::sum(value, communicator); };
  Utilities::MPI::min(surface.lower, communicator, surface.lower);
  Utilities::MPI::max(surface.upper, communicator, surface.upper);
  constexpr double degrees = 180 / numbers::PI;
  const bool is_planar = dim == 2 && !state.model.is_axisymmetric;
  const double volume = sum(body.volume);
  const double area = sum(surface.area);
  const double wetted_area = sum(body.wetted_area);
  const Tensor<1, 3> velocity = revolved(state.model, sum(body.momentum)) / volume;
  Json droplet{
      {"volume", volume},
      {"centroid", to_json(revolved(state.model, sum(body.moment)) / volume, dim)},
      {"velocity", to_json(velocity, dim)},
      {"speed", velocity.norm()},
      {"height", surface.upper[1]},
      {"contact_radius", is_planar ? wetted_area / 2 : std::sqrt(wetted_area / numbers::PI)},
      {"contact_angle", degrees * sum(surface.angle_integral) / sum(surface.line_length)},
      {"advancing_angle", degrees * Utilities::MPI::max(surface.largest_angle, communicator)},
      {"receding_angle", degrees * Utilities::MPI::min(surface.smallest_angle, communicator)},
      {"energy", sum(body.energy) + capillarity.surface_tension * area}};
  if (is_planar)
    droplet["circularity"] = 2 * std::sqrt(numbers::PI * volume) / (area + wetted_area);
  const Json drop{
      {"volume", volume}, {"centroid", droplet["centroid"]}, {"velocity", droplet["velocity"]}};
  return {{"droplet", droplet},
          {"drops", Json::array({drop})},
          {"interface", {{"lower", surface.lower}, {"upper", surface.upper}}}};
}

SLIPFLOW_INSTANTIATE(measure_droplet);
} // namespace slipflow::internal
