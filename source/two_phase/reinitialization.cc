#include <slipflow/two_phase/anchoring.h>
#include <slipflow/two_phase/reinitialization.h>

namespace slipflow::internal
{
namespace
{
/// Not zero at the nodes of the cells on which the level set is not the band's constant.
template <int dim>
FieldVector nodes_to_renew(const PhaseMesh<dim> &mesh, const FieldVector &level_set,
                           const double limit)
{
  FieldVector marks = zero_like(level_set);
  for (const PhaseCell<dim> &cell : mesh.cells)
  {
    const std::vector<double> values = cell.level_set(level_set);
    const double constant = std::copysign(limit, values[0]);
    if (std::any_of(values.begin(), values.end(),
                    [&](const double value) { return std::abs(value - constant) > 1e-9 * limit; }))
      for (const unsigned int node : cell.nodes)
        marks.begin()[node] = 1;
  }
  mesh.constraints.condense_diagonal(marks);
  return marks;
}

/// Positive if a speck is a drop, whose normals point away from its middle, and else negative.
template <typename Sample>
double surrounding_side(const Sample &speck, const std::vector<Sample> &specks)
{
  double spread = 0;
  for (const Sample &other : specks)
    if (other.position.distance(speck.position) < speck.cell_width)
      spread += (other.position - speck.position) * (other.normal - speck.normal);
  return spread;
}
} // namespace

template <int dim>
void reinitialize(FieldVector &level_set, const CutMesh<dim> &cut,
                  const InterfaceSamples<dim> &samples, const double share)
{
  const double limit = cut.band_limit();
  const FieldVector marks = nodes_to_renew(cut.mesh, level_set, limit);
  for (unsigned int node = 0; node < marks.locally_owned_size(); ++node)
    if (marks.local_element(node) > 0)
    {
      double &value = level_set.begin()[node];
      const double distance = samples.distance(cut.mesh.position(node));
      value += std::clamp(distance / cut.widest_cell - 2, share, 1.) *
               (std::copysign(distance, value) - value);
      // Transport must not wear the level set down to a new zero, away from the interface.
      value = std::copysign(std::max(std::abs(value), (distance - cut.widest_cell / 2) / 2), value);
    }
  anchor_to_interface(level_set, cut);
}

template <int dim>
bool dissolve_specks(FieldVector &level_set, const CutMesh<dim> &cut,
                     InterfaceSamples<dim> &samples)
{
  const auto specks = samples.find_specks(0.5);
  if (!samples.remove(specks))
    return false;
  for (const auto &speck : specks)
    for (unsigned int node = 0; node < level_set.locally_owned_size(); ++node)
      if (const Point<dim> position = cut.mesh.position(node);
          position.distance(speck.position) < 1.5 * speck.cell_width)
      {
        // Out of reach of the other interfaces, the side is that into which the speck would shrink.
        const double side = samples.side(position);
        level_set.begin()[node] = std::copysign(samples.distance(position),
                                                side != 0 ? side : surrounding_side(speck, specks));
      }
  cut.mesh.constraints.distribute(level_set);
  return true;
}

template <int dim>
bool rupture_films(FieldVector &level_set, const CutMesh<dim> &cut)
{
  const unsigned int degree = cut.mesh.model.degree;
  FieldVector marks = zero_like(level_set);
  for (const CutCell<dim> &cell : cut.cells)
    for (unsigned int a = 0; a < cell.level_set.size(); ++a)
      for (unsigned int d = 0, stride = 1; d < dim; ++d, stride *= degree + 1)
        if (const unsigned int index = a / stride % (degree + 1); index > 0 && index < degree)
        {
          const double spacing = cell.cell->iterator->extent_in_direction(d) / degree;
          const double side = std::copysign(1., cell.level_set[a]);
          // A smooth interface that grazes the line has no such slopes.
          if (side * cell.level_set[a] < 0.2 * spacing &&
              std::max(side * cell.level_set[a - stride], side * cell.level_set[a + stride]) <
                  -0.5 * spacing)
            marks.begin()[cell.cell->nodes[a]] = 1;
        }
  marks.compress(VectorOperation::add);
  if (marks.linfty_norm() == 0)
    return false;
  for (unsigned int node = 0; node < marks.locally_owned_size(); ++node)
    level_set.begin()[node] *= marks.local_element(node) > 0 ? -1 : 1;
  cut.mesh.constraints.distribute(level_set);
  return true;
}

template <int dim>
FieldVector extend_velocity(const KinkedVelocity<dim> &velocity, const FieldVector &level_set,
                            const TraceSpace<dim> &trace)
{
  const CutMesh<dim> &cut = trace.cut;
  const InterfaceSamples<dim> samples(cut, InterfaceSamples<dim>::interface, &velocity);
  const FieldVector marks = nodes_to_renew(cut.mesh, level_set, cut.band_limit());
  FieldVector extension = zero_like(velocity.nodal);
  for (unsigned int node = 0; node < marks.locally_owned_size(); ++node)
    if (marks.local_element(node) > 0)
    {
      const Tensor<1, dim> own = samples.velocity(cut.mesh.position(node));
      for (unsigned int d = 0; d < dim; ++d)
        extension.local_element(dim * node + d) = own[d];
    }
  cut.mesh.velocity_constraints.distribute(extension);
  trace.match_motion(extension, velocity);
  return extension;
}

SLIPFLOW_INSTANTIATE(reinitialize);
SLIPFLOW_INSTANTIATE(extend_velocity);
SLIPFLOW_INSTANTIATE(dissolve_specks);
SLIPFLOW_INSTANTIATE(rupture_films);
} // namespace slipflow::internal
