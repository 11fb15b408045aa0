#include <slipflow/base/collective.h>
#include <slipflow/output/measurements.h>
#include <slipflow/two_phase/drop_measures.h>
#include <slipflow/two_phase/kink.h>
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

      normal_speed += point.weight * std::pow(own * point.normal, 2);
      crossing_rate = std::max(crossing_rate, std::abs(own * point.normal) / cell.cell->width);
      sweeping_rate = std::max(sweeping_rate, own.norm() / cell.cell->width);
      if (cell.faces.empty())
        straining_rate = std::max(straining_rate, (basis.gradient(nodal) * point.inverse_jacobian *
                                                   tangential_projector(point.normal))
                                                      .norm());
    }
  }
  MPI_Comm communicator = cut.mesh.communicator();

  normal_speed =
      cut.area > 0 ? std::sqrt(Utilities::MPI::sum(normal_speed, communicator) / cut.area) : 0;
  crossing_rate = Utilities::MPI::max(crossing_rate, communicator);
  sweeping_rate = Utilities::MPI::max(sweeping_rate, communicator);
  straining_rate = Utilities::MPI::max(straining_rate, communicator);
}

namespace
{
/// The largest x·`direction` on the paraboloid that touches the interface at a point, if that is
/// reached within a third of the cell; else that of the point.
template <int dim>
double farthest_near(const CutPoint<dim> &point, const Tensor<1, dim> &direction,
                     const double width)
{
  Tensor<1, dim> slope = tangential_projector(point.normal) * direction;
  const Tensor<2, dim> bending = (point.normal * direction) * point.curvature;
  double farthest = point.position * direction;
  Tensor<1, dim> way;
  // Steepest ascent.
  for (unsigned int round = 0; round < 4 * (dim - 2) + 1 && slope * bending * slope > 0; ++round)
  {
    const Tensor<1, dim> step = slope.norm_square() / (slope * bending * slope) * slope;
    if ((way += step).norm() > width / 3)
      break;
    farthest += step * slope / 2;
    slope -= bending * step;
  }
  return farthest;
}

/// This rank's part.
template <int dim>
class PhaseTotals
{
public:
  /// The vectors have their ghost entries.
  PhaseTotals(const CutMesh<dim> &cut, const Regions<dim> &regions, const FieldVector &velocity,
              const FieldVector &kink, const FieldVector &kink_level_set,
              const Capillarity &capillarity, const double time)
      : drops(regions.size()), mirrors(cut.mesh.model.boundaries.size()), mesh(cut.mesh),
        regions(regions), capillarity(capillarity), time(time), basis(mesh.model.degree),
        bases(mesh.model.degree), fields(mesh.model)
  {
    for (const PhaseCell<dim> &cell : mesh.cells)
      if (cut.fluid_of(cell) != CutMesh<dim>::both)
        add_whole(cell, cut.fluid_of(cell), velocity);
    for (const CutCell<dim> &cell : cut.cells)
      add_cut(cell, cell.cell->velocities(velocity),
              {*cell.cell, mesh.model.degree, kink, kink_level_set});
  }

  /// By region, and empty for those of the second fluid.
  std::vector<DropTotals<dim>> drops;
  double kinetic_energy = 0;
  /// The energy of weight and of the wetted walls.
  double potential_energy = 0;

  double wetted_area = 0;
  double line_length = 0;
  double angle_integral = 0;
  double speed_integral = 0;
  double largest_angle = 0;
  double smallest_angle = numbers::PI;
  /// By boundary, 1 for a mirror plane that the interface meets.
  std::vector<int> mirrors;

private:
  /// A speck between the nodes is in no region.
  DropTotals<dim> &drop_at(const PhaseCell<dim> &cell, const Point<dim> &unit_point)
  {
    const unsigned int region = regions.near(cell, unit_point, 0);
    return region == Regions<dim>::none ? specks : drops[region];
  }

  void add_bulk(const unsigned int phase, DropTotals<dim> &drop, const double weight,
                const Point<dim> &position, const Tensor<1, dim> &velocity)
  {
    kinetic_energy += weight * mesh.fluid(phase).density * velocity.norm_square() / 2;
    if (phase != 0)
      return;
    drop.volume += weight;
    drop.moment += weight * position;
    drop.momentum += weight * velocity;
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
    DropTotals<dim> &drop = drop_at(cell, {});
    for (const FlowPoint &point : points)
      add_bulk(phase, drop, point.weight, Point<dim>(in_dimension<dim>(point.position)),
               in_dimension<dim>(point.velocity));
    for (const unsigned int face : GeometryInfo<dim>::face_indices())
      if (phase == 0 && cell.iterator->at_boundary(face) &&
          mesh.condition(cell, face).law() != nullptr)
      {
        const TensorQuadrature<dim> grid = bases.on_face<dim>(face, bases.gauss);
        fields.evaluate(grid, points.data());
        for (unsigned int q = 0; q < grid.size(); ++q)
        {
          const Tensor<1, 3> &across = points[q].inverse_jacobian[face / 2];
          if (mesh.condition(cell, face).is_wall())
            add_wetted(points[q].weight * across.norm(), points[q].position);
          else
            drop.add_mirror(points[q].weight * across.norm(),
                            Point<dim>(in_dimension<dim>(points[q].position)),
                            in_dimension<dim>(across / across.norm()));
        }
      }
  }

  void add_cut_wall(const CutFace<dim> &face, const std::vector<Tensor<1, dim>> &velocities,
                    CellKink<dim> &kink)
  {
    for (const CutPoint<dim> &point : face.fluids[0])
      add_wetted(point.weight, in_space(point.position));
    for (const CutPoint<dim> &point : face.line)
    {
      const double angle = std::acos(std::clamp(point.cosine(), -1., 1.));
      basis.move_to(point.unit_point);
      line_length += point.weight;
      angle_integral += point.weight * angle;
      speed_integral += point.weight *
                        (basis.value(velocities) + kink.value(point.unit_point) -
                         face.condition->wall_velocity(point.position, time)) *
                        point.line_direction();
      largest_angle = std::max(largest_angle, angle);
      smallest_angle = std::min(smallest_angle, angle);
    }
  }

  void add_cut_mirror(const CutCell<dim> &cut, const CutFace<dim> &face)
  {
    for (const CutPoint<dim> &point : face.fluids[0])
      drop_at(*cut.cell, point.unit_point)
          .add_mirror(point.weight, point.position, point.wall_normal);
    if (!face.line.empty())
      mirrors[mesh.boundary_index(*cut.cell, face.number)] = 1;
  }

  void add_cut(const CutCell<dim> &cut, const std::vector<Tensor<1, dim>> &velocities,
               CellKink<dim> kink)
  {
    for (const unsigned int phase : {0, 1})
      for (const CutPoint<dim> &point : cut.fluids[phase])
      {
        basis.move_to(point.unit_point);
        add_bulk(phase, drop_at(*cut.cell, point.unit_point), point.weight, point.position,
                 basis.value(velocities) + kink.value(point.unit_point));
      }

    for (const CutFace<dim> &face : cut.faces)
      if (face.condition->is_wall())
        add_cut_wall(face, velocities, kink);
      else if (face.condition->law() != nullptr)
        add_cut_mirror(cut, face);
  }

  const PhaseMesh<dim> &mesh;
  const Regions<dim> &regions;
  DropTotals<dim> specks;
  const Capillarity &capillarity;
  double time;
  PointBasis<dim> basis;
  GaussBases bases;
  CellFields<dim> fields;
  std::vector<FlowPoint> points;
};
} // namespace

template <int dim>
std::pair<Point<dim>, Point<dim>> interface_bounds(const CutMesh<dim> &cut)
{
  // The largest −x, −y, ..., and then the largest x, y, ...
  std::vector<double> farthest(2 * dim, std::numeric_limits<double>::lowest());
  for (const CutCell<dim> &cell : cut.cells)
    for (unsigned int i = 0; i < farthest.size(); ++i)
    {
      const Tensor<1, dim> direction = (i < dim ? -1 : 1) * Point<dim>::unit_vector(i % dim);
      for (const CutPoint<dim> &point : cell.interface)
        farthest[i] = std::max(farthest[i], farthest_near(point, direction, cell.cell->width));
      for (const CutFace<dim> &face : cell.faces)
        for (const CutPoint<dim> &point : face.line)
          farthest[i] = std::max(farthest[i], point.position * direction);
      for (const Point<dim> &point : cell.seam)
        farthest[i] = std::max(farthest[i], point * direction);
    }
  Utilities::MPI::max(farthest, cut.mesh.communicator(), farthest);
  std::pair<Point<dim>, Point<dim>> corners;
  for (unsigned int d = 0; d < dim && cut.area > 0; ++d)
  {
    corners.first[d] = -farthest[d];
    corners.second[d] = farthest[dim + d];
  }
  return corners;
}

template <int dim>
Json measure_phases(const CutMesh<dim> &cut, const Regions<dim> &regions,
                    const FlowVector &solution, const SecondFluid &second,
                    const Capillarity &capillarity, const double time)
{
  const FlowModel &model = cut.mesh.model;
  MPI_Comm communicator = cut.mesh.communicator();
  const FieldVector velocity = with_ghosts(solution.block(velocity_block));
  const FieldVector kink = with_ghosts(*second.kink);
  const FieldVector kink_level_set = with_ghosts(*second.kink_level_set);
  std::optional<PhaseTotals<dim>> totals;
  refuse_together(
      communicator,
      [&] { totals.emplace(cut, regions, velocity, kink, kink_level_set, capillarity, time); });

  const auto sum = [&](const auto &value) { return Utilities::MPI::sum(value, communicator); };
  const double kinetic_energy = sum(totals->kinetic_energy);
  const double wetted_area = sum(totals->wetted_area);
  const double length = sum(totals->line_length);
  const bool is_planar = dim == 2 && !model.is_axisymmetric;
  const auto [lower, upper] = interface_bounds(cut);
  Json parts = measure_drops(std::move(totals->drops), model, communicator);
  parts["kinetic_energy"] = kinetic_energy;
  if (cut.area > 0)
    parts["interface"] = {{"lower", to_json(lower)}, {"upper", to_json(upper)}};
  Json &droplet = parts["droplet"];
  droplet.update({{"volume", cut.volume},
                  {"height", upper[1]},
                  // This holds for any sector of a disc too.
                  {"contact_radius", length > 0 ? (is_planar ? 1 : 2) * wetted_area / length : 0},
                  {"energy", kinetic_energy + sum(totals->potential_energy) +
                                 capillarity.surface_tension * cut.area}});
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
  return parts;
}

template struct InterfaceMotion<2>;
template struct InterfaceMotion<3>;
SLIPFLOW_INSTANTIATE(interface_bounds);
SLIPFLOW_INSTANTIATE(measure_phases);
} // namespace slipflow::internal
