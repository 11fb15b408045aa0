#include <slipflow/base/collective.h>
#include <slipflow/two_phase/interface_keeper.h>
#include <slipflow/two_phase/line_forces.h>
#include <slipflow/two_phase/phase_measures.h>
#include <slipflow/two_phase/reinitialization.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
bool lets_fluid_through(const PhaseMesh<dim> &mesh, const PhaseCell<dim> &cell,
                        const unsigned int face, const double time, PointBasis<dim> &mapping)
{
  const BoundaryCondition &condition = mesh.condition(cell, face);
  bool is_permeable = condition.is_open();
  for (const Point<dim - 1> &point :
       mesh.spaces.face_quadratures[cell.iterator->active_fe_index()].get_points())
  {
    mapping.move_to(with_coordinate(point, face / 2, face % 2));
    const Tensor<1, 3> across = in_dimension<3>(invert(mapping.gradient(cell.points))[face / 2]);
    const Tensor<1, 3> velocity =
        condition.velocity(in_space(Point<dim>(mapping.value(cell.points))),
                           (face % 2 == 0 ? -1 : 1) / across.norm() * across, time);
    is_permeable |= std::abs(velocity * across) > 1e-6 * velocity.norm() * across.norm();
  }
  return is_permeable;
}

/// Unless both fluids can cross the boundary, neither can grow, and a flux through the interface is
/// an error.
template <int dim>
bool can_exchange_volume(const CutMesh<dim> &cut, const double time)
{
  PointBasis<dim> mapping(mapping_degree(cut.mesh.model.degree));
  // By fluid, and then for the cut cells.
  std::array<bool, 3> can_cross{};
  for (const PhaseCell<dim> &cell : cut.mesh.cells)
    for (const unsigned int face : GeometryInfo<dim>::face_indices())
      if (cell.iterator->at_boundary(face) &&
          lets_fluid_through(cut.mesh, cell, face, time, mapping))
        can_cross[cut.fluid_of(cell)] = true;
  return on_any_rank(can_cross[0] || can_cross[2], cut.mesh.communicator()) &&
         on_any_rank(can_cross[1] || can_cross[2], cut.mesh.communicator());
}
} // namespace

template <int dim>
std::unique_ptr<CutMesh<dim>> tidy_level_set(FieldVector &level_set, const PhaseStep<dim> &step,
                                             const FieldVector &velocity, VolumeAccount &account,
                                             Timings &timings)
{
  const PhaseMesh<dim> &mesh = step.cut.mesh;
  const InterfaceMotion<dim> motion(step.cut, velocity);
  const double way = step.length * motion.sweeping_rate;
  const double flux = can_exchange_volume(step.cut, step.points[0].time) ? motion.flux : 0;
  account.wanted += step.length * (flux + (step.is_first ? flux : account.flux)) / 2;
  account.flux = flux;

  if (step.settings.smoothing > 0)
  {
    const Stopwatch watch(timings["smoothing"]);
    smooth_level_set(level_set, NarrowBand<dim>(mesh, level_set),
                     step.settings.smoothing * std::min(way, 1.) *
                         std::pow(step.cut.narrowest_cell, 2),
                     wall_cosines(step, velocity));
  }
  const auto divided = [&]
  {
    const Stopwatch watch(timings["cut_cells"]);
    return std::make_unique<CutMesh<dim>>(mesh, level_set);
  };
  std::unique_ptr<CutMesh<dim>> cut = divided();
  if (cut->area == 0)
    return cut;
  std::optional<InterfaceSamples<dim>> samples(std::in_place, *cut,
                                               InterfaceSamples<dim>::interface);
  // If all of the interface is specks, they stay.
  if (dissolve_specks(level_set, *cut, *samples) || samples->is_empty())
  {
    cut = divided();
    samples.emplace(*cut, InterfaceSamples<dim>::interface);
  }
  {
    const Stopwatch watch(timings["reinitialization"]);
    reinitialize(level_set, *cut, *samples, 1 - std::exp(-2 * way));
  }
  // This offset is for the volume before the reinitialization. The next step makes up for what
  // little that has changed.
  offset_interface(level_set, *cut, (account.wanted - cut->volume) / cut->area);
  account.added += account.wanted - cut->volume;
  cut = divided();

  // By secants, since a thin sheet has a flatter level set than a distance is.
  double growth = cut->area;
  for (unsigned int round = 0; round < 10 && cut->area > 0 &&
                               std::abs(cut->volume - account.wanted) > 1e-4 * account.wanted;
       ++round)
  {
    const double before = cut->volume;
    const double offset = (account.wanted - before) / growth;
    offset_interface(level_set, *cut, offset);
    cut = divided();
    account.added += cut->volume - before;
    growth = std::max((cut->volume - before) / offset, growth / 2);
  }
  return cut;
}

SLIPFLOW_INSTANTIATE(tidy_level_set);
} // namespace slipflow::internal
