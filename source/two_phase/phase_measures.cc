#include <slipflow/base/collective.h>
#include <slipflow/output/measurements.h>
#include <slipflow/two_phase/phase_measures.h>

namespace slipflow::internal
{
template <int dim>
InterfaceMotion<dim>::InterfaceMotion(const CutMesh<dim> &cut, const FieldVector &velocity)
{
  PointBasis<dim> basis(cut.mesh.model.degree);
  for (const CutCell<dim> &cell : cut.cells)
  {
    const std::vector<Tensor<1, dim>> nodal = cell.cell->velocities(velocity);
    for (const CutPoint<dim> &point : cell.interface)
    {
      basis.move_to(point.unit_point);
      const Tensor<1, dim> own = basis.value(nodal);
      flux += point.weight * (own * point.normal);
      normal_speed += point.weight * std::pow(own * point.normal, 2);
      crossing_rate = std::max(crossing_rate, std::abs(own * point.normal) / cell.cell->width);
      sweeping_rate = std::max(sweeping_rate, own.norm() / cell.cell->width);
    }
  }
  MPI_Comm communicator = cut.mesh.communicator();
  flux = Utilities::MPI::sum(flux, communicator);
  normal_speed = std::sqrt(Utilities::MPI::sum(normal_speed, communicator) / cut.area);
  crossing_rate = Utilities::MPI::max(crossing_rate, communicator);
  sweeping_rate = Utilities::MPI::max(sweeping_rate, communicator);
}

namespace
{
/// This rank's part.
template <int dim>
class PhaseTotals
{
public:
  PhaseTotals(const CutMesh<dim> &cut, const FieldVector &velocity, const Capillarity &capillarity,
              const double time)
      : mirrors(cut.mesh.model.boundaries.size()), mesh(cut.mesh), capillarity(capillarity),
        time(time), basis(mesh.model.degree), bases(mesh.model.degree), fields(mesh.model)
  {
    for (const PhaseCell<dim> &cell : mesh.cells)
      if (cut.fluid_of(cell) != CutMesh<dim>::both)
        add_whole(cell, cut.fluid_of(cell), velocity);
    for (const CutCell<dim> &cell : cut.cells)
      add_cut(cell, cell.cell->velocities(velocity));
  }

  Tensor<1, dim> moment;
  Tensor<1, dim> momentum;
  double kinetic_energy = 0;
  /// The energy of weight and of the wetted walls.
  double potential_energy = 0;
  double height = std::numeric_limits<double>::lowest();
  double wetted_area = 0;
  double line_length = 0;
  double angle_integral = 0;
  double speed_integral = 0;
  double largest_angle = 0;
  double smallest_angle = numbers::PI;
  /// By boundary, 1 for a mirror plane that the interface meets.
  std::vector<int> mirrors;

private:
  void add_bulk(const unsigned int phase, const double weight, const Point<dim> &position,
                const Tensor<1, dim> &velocity)
  {
    kinetic_energy += weight * mesh.fluid(phase).density * velocity.norm_square() / 2;
    if (phase != 0)
      return;
    moment += weight * position;
    momentum += weight * velocity;
    potential_energy -= weight * (mesh.model.density - mesh.fluid(1).density) *
                        in_dimension<dim>(mesh.model.gravity) * position;
  }

  void add_wetted(const double weight, const Point<3> &position)
  {
    wetted_area += weight;
    potential_energy -=
        weight * capillarity.surface_tension *
        std::cos(capillarity.equilibrium_angle.value(position, time) * numbers::PI / 180);
  }

  void add_whole(const PhaseCell<dim> &cell, const unsigned int phase, const FieldVector &velocity)
  {
    fields.position.nodal = cell.points;
    read_nodes(velocity, cell.nodes, dim, fields.velocity.nodal);
    fields.pressure.nodal.resize(cell.pressures.size());
    points.resize(cell.nodes.size());
    fields.evaluate(TensorQuadrature<dim>(bases.gauss), points.data());
    for (const FlowPoint &point : points)
      add_bulk(phase, point.weight, Point<dim>(in_dimension<dim>(point.position)),
               in_dimension<dim>(point.velocity));
    for (const unsigned int face : GeometryInfo<dim>::face_indices())
      if (phase == 0 && cell.iterator->at_boundary(face) && mesh.condition(cell, face).is_wall())
      {
        const TensorQuadrature<dim> grid = bases.on_face<dim>(face, bases.gauss);
        fields.evaluate(grid, points.data());
        for (unsigned int q = 0; q < grid.size(); ++q)
          add_wetted(points[q].weight * points[q].inverse_jacobian[face / 2].norm(),
                     points[q].position);
      }
  }

  void add_cut_wall(const CutFace<dim> &face, const std::vector<Tensor<1, dim>> &velocities)
  {
    for (const CutPoint<dim> &point : face.fluids[0])
      add_wetted(point.weight, in_space(point.position));
    for (const CutPoint<dim> &point : face.line)
    {
      const double angle = std::acos(std::clamp(point.cosine(), -1., 1.));
      basis.move_to(point.unit_point);
      line_length += point.weight;
      angle_integral += point.weight * angle;
      speed_integral +=
          point.weight *
          (basis.value(velocities) - face.condition->wall_velocity(point.position, time)) *
          point.line_direction();
      largest_angle = std::max(largest_angle, angle);
      smallest_angle = std::min(smallest_angle, angle);
    }
  }

  void add_cut(const CutCell<dim> &cut, const std::vector<Tensor<1, dim>> &velocities)
  {
    for (const unsigned int phase : {0, 1})
      for (const CutPoint<dim> &point : cut.fluids[phase])
      {
        basis.move_to(point.unit_point);
        add_bulk(phase, point.weight, point.position, basis.value(velocities));
      }
    for (const CutPoint<dim> &point : cut.interface)
      height = std::max(height, point.position[1]);
    for (const CutFace<dim> &face : cut.faces)
      if (face.condition->is_wall())
        add_cut_wall(face, velocities);
      else if (face.condition->law() != nullptr && !face.line.empty())
        mirrors[mesh.boundary_index(*cut.cell, face.number)] = 1;
  }

  const PhaseMesh<dim> &mesh;
  const Capillarity &capillarity;
  double time;
  PointBasis<dim> basis;
  GaussBases bases;
  CellFields<dim> fields;
  std::vector<FlowPoint> points;
};
} // namespace

template <int dim>
Json measure_phases(const CutMesh<dim> &cut, const FlowVector &solution,
                    const Capillarity &capillarity, const double time)
{
  const FlowModel &model = cut.mesh.model;
  MPI_Comm communicator = cut.mesh.communicator();
  FieldVector ghosted = solution.block(velocity_block);
  ghosted.update_ghost_values();
  std::optional<PhaseTotals<dim>> totals;
  refuse_together(communicator, [&] { totals.emplace(cut, ghosted, capillarity, time); });

  const auto sum = [&](const auto &value) { return Utilities::MPI::sum(value, communicator); };
  // The last step may have taken all of the fluid out of the domain.
  const double divisor = std::max(cut.volume, std::numeric_limits<double>::min());
  const Tensor<1, dim> velocity = revolved(model, sum(totals->momentum)) / divisor;
  const double kinetic_energy = sum(totals->kinetic_energy);
  const double wetted_area = sum(totals->wetted_area);
  const double length = sum(totals->line_length);
  const bool is_planar = dim == 2 && !model.is_axisymmetric;
  Json droplet{{"volume", cut.volume},
               {"centroid", to_json(revolved(model, sum(totals->moment)) / divisor)},
               {"velocity", to_json(velocity)},
               {"speed", velocity.norm()},
               {"height", cut.area > 0 ? Utilities::MPI::max(totals->height, communicator) : 0},
               // This holds for any sector of a disc too.
               {"contact_radius", length > 0 ? (is_planar ? 1 : 2) * wetted_area / length : 0},
               {"energy", kinetic_energy + sum(totals->potential_energy) +
                              capillarity.surface_tension * cut.area}};
  if (length > 0)
  {
    constexpr double degrees = 180 / numbers::PI;
    droplet["contact_angle"] = degrees * sum(totals->angle_integral) / length;
    droplet["advancing_angle"] = degrees * Utilities::MPI::max(totals->largest_angle, communicator);
    droplet["receding_angle"] = degrees * Utilities::MPI::min(totals->smallest_angle, communicator);
    droplet["line_speed"] = sum(totals->speed_integral) / length;
  }
  if (is_planar && cut.area > 0)
  {
    std::vector<int> &mirrors = totals->mirrors;
    Utilities::MPI::max(mirrors, communicator, mirrors);
    const double copies = std::exp2(std::accumulate(mirrors.begin(), mirrors.end(), 0));
    droplet["circularity"] =
        2 * std::sqrt(numbers::PI * cut.volume / copies) / (cut.area + wetted_area);
  }
  return {{"kinetic_energy", kinetic_energy}, {"droplet", droplet}};
}

template struct InterfaceMotion<2>;
template struct InterfaceMotion<3>;
SLIPFLOW_INSTANTIATE(measure_phases);
} // namespace slipflow::internal
