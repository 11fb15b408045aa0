#include <slipflow/base/collective.h>
#include <slipflow/droplet/capillary_forces.h>
#include <slipflow/fe/local_blocks.h>

#include <deal.II/base/quadrature_lib.h>

#include <set>

namespace slipflow::internal
{
template <int dim>
CapillaryForces<dim>::CapillaryForces(const DropletMesh<dim> &mesh, const Capillarity &capillarity,
                                      const BdfHistory &history, const OperatingPoint &point,
                                      const LineStates &states)
    : nodes(surface_nodes(mesh, *mesh.spaces.moved_positions())), mesh(mesh),
      mesh_velocity(*history.mesh_velocity), rate_factor(history.rate_factor),
      surface_tension(capillarity.surface_tension),
      axis_penalty(1e8 * mesh.cap.radius *
                   (point.viscosity + point.mass * std::pow(mesh.cap.radius, 2)))
{
  for (const auto &face : mesh.surface_faces)
    stiffnesses.push_back(stiffness_of(face, point.time));
  refuse_together(
      mesh.spaces.communicator(),
      [&]
      {
        for (const auto &[index, node] : nodes)
          if (node.is_on_line())
          {
            const ContactLinePoint at = capillarity.line_point(in_space(node.position), point.time);
            const auto state = states.find(index);
            const Tensor<1, dim> wall_velocity =
                mesh.model.boundaries[Cap<dim>::substrate].condition->wall_velocity(node.position,
                                                                                    point.time);
            line.emplace(index,
                         LineNode{{capillarity, at, point.viscosity,
                                   state != states.end() ? state->second : LineFriction::pinned},
                                  surface_tension * std::cos(at.equilibrium_angle),
                                  wall_velocity * node.direction});
          }
      });
}

template <int dim>
FullMatrix<double>
CapillaryForces<dim>::stiffness_of(const typename DropletMesh<dim>::SurfaceFace &face,
                                   const double time) const
{
  const FlowModel &model = mesh.model;
  const std::vector<Point<dim>> points = mesh.points_of(face.cell, *mesh.spaces.moved_positions());
  FullMatrix<double> matrix(face.masters.size());
  for (unsigned int q = 0; q < mesh.face_tables[0].weights.size(); ++q)
  {
    SurfaceSample<dim> sample(mesh, face, q, points);
    for (unsigned int m = 0; m < matrix.m(); ++m)
    {
      const double share = sample.normal * nodes.at(face.masters[m]).direction;
      sample.values[m] *= share;
      sample.gradients[m] *= share;
    }
    const Tensor<1, 3> load = model.force(in_space(sample.position), time) +
                              model.density * (model.gravity - model.driving_gravity);
    const double weight = std::max(-in_dimension<dim>(load) * sample.normal, 0.);
    for (unsigned int i = 0; i < matrix.m(); ++i)
      for (unsigned int j = 0; j < matrix.m(); ++j)
        matrix(i, j) += sample.area / rate_factor *
                        (surface_tension * (sample.gradients[i] * sample.gradients[j]) +
                         weight * sample.values[i] * sample.values[j]);
  }
  return matrix;
}

template <int dim>
double CapillaryForces<dim>::speed_of(const types::global_dof_index node,
                                      const FieldVector &velocity) const
{
  return nodes.at(node).projector() * value_at<dim>(velocity, node);
}

template <int dim>
void CapillaryForces<dim>::add_residual(const std::vector<FlowVector> &flows,
                                        FlowVector &whole_residual) const
{
  const FieldVector &velocity = flows[0].block(velocity_block);
  FieldVector &residual = whole_residual.block(velocity_block);
  for (std::size_t face = 0; face < stiffnesses.size(); ++face)
  {
    const Indices &masters = mesh.surface_faces[face].masters;
    Vector<double> lags(masters.size());
    for (unsigned int m = 0; m < masters.size(); ++m)
      lags[m] = speed_of(masters[m], velocity) - speed_of(masters[m], mesh_velocity);
    Vector<double> forces(masters.size());
    stiffnesses[face].vmult(forces, lags);
    for (unsigned int m = 0; m < masters.size(); ++m)
      add_at_node(residual, masters[m], forces[m] * nodes.at(masters[m]).projector());
  }
  for (const auto &[index, node] : nodes)
  {
    double force = surface_tension * node.stretch;
    if (const auto own = line.find(index); own != line.end())
      force += node.line_length * (own->second.friction.force(line_speed(index, velocity)) -
                                   own->second.wetting_force);
    if (owns(index))
      add_at_node(residual, index, force * node.projector());
    if (owns(index) && mesh.is_on_axis(index))
      residual(index) += axis_penalty * velocity(index);
  }
}

template <int dim>
Tensor<2, dim> CapillaryForces<dim>::nodal_stiffness(const types::global_dof_index node,
                                                     const FieldVector &velocity) const
{
  Tensor<2, dim> stiffness;
  stiffness[0][0] = mesh.is_on_axis(node) ? axis_penalty : 0;
  if (const auto own = line.find(node); own != line.end())
    stiffness += nodes.at(node).line_length *
                 own->second.friction.slope(line_speed(node, velocity)) *
                 outer_product(nodes.at(node).projector(), nodes.at(node).projector());
  return stiffness;
}

template <int dim>
std::vector<Coupling> CapillaryForces<dim>::differentiate(const std::vector<FlowVector> &flows,
                                                          Linearization & /*linearization*/) const
{
  const FieldVector &velocity = flows[0].block(velocity_block);
  const QGaussLobatto<dim> unit_nodes(mesh.model.degree + 1);
  std::set<types::global_dof_index> seen;
  std::vector<Coupling> couplings;
  for (std::size_t face = 0; face < stiffnesses.size(); ++face)
  {
    const auto &[cell, number, wall_face, masters, shares] = mesh.surface_faces[face];
    Coupling coupling{
        {}, FullMatrix<double>(dim * masters.size()), cell->active_cell_index(), {}, {}};
    for (unsigned int i = 0; i < masters.size(); ++i)
    {
      for (unsigned int j = 0; j < masters.size(); ++j)
        add_block(coupling.entries, i, j,
                  stiffnesses[face](i, j) * outer_product(nodes.at(masters[i]).projector(),
                                                          nodes.at(masters[j]).projector()));
      if (owns(masters[i]) && seen.insert(masters[i]).second)
        add_block(coupling.entries, i, i, nodal_stiffness(masters[i], velocity));

      for (unsigned int d = 0; d < dim; ++d)
        coupling.indices[velocity_block].push_back(
            velocity.get_partitioner()->global_to_local(masters[i] + d));
      // A master beside the cell stands in for the node that follows it most.
      unsigned int nearest = 0;
      for (unsigned int node = 1; node < shares.m(); ++node)
        nearest = shares(node, i) > shares(nearest, i) ? node : nearest;
      coupling.unit_points.push_back(in_space(unit_nodes.point(nearest)));
      coupling.nodal_blocks.push_back(
          symmetrize(in_dimension<3>(get_block<dim>(coupling.entries, i, i))));
    }
    couplings.push_back(std::move(coupling));
  }
  return couplings;
}

template <int dim>
std::map<types::global_dof_index, double>
CapillaryForces<dim>::normal_shifts(const FieldVector &velocity) const
{
  std::map<types::global_dof_index, double> shifts;
  for (const auto &[index, node] : nodes)
  {
    const bool stays = node.is_on_line() && line.at(index).friction.is_pinned();
    const Tensor<1, dim> wanted = stays ? Point<dim>(line.at(index).wall_speed * node.direction)
                                        : value_at<dim>(velocity, index);
    shifts[index] = node.normal * (wanted - value_at<dim>(mesh_velocity, index)) / rate_factor;
  }
  return shifts;
}

template <int dim>
bool CapillaryForces<dim>::update(LineStates &states, const FieldVector &velocity) const
{
  bool changes = false;
  for (const auto &[index, own] : line)
  {
    const LineFriction::State next = own.friction.next_state(line_speed(index, velocity));
    changes |= std::exchange(states[index], next) != next;
  }
  return changes;
}

template <int dim>
bool CapillaryForces<dim>::has_friction() const
{
  return std::any_of(line.begin(), line.end(),
                     [](const auto &entry) { return entry.second.friction.slope(0) > 0; });
}

template <int dim>
bool CapillaryForces<dim>::has_left_pinning() const
{
  return std::any_of(line.begin(), line.end(),
                     [](const auto &entry) {
                       return entry.second.friction.has_jump() &&
                              !entry.second.friction.is_pinned();
                     });
}

template class CapillaryForces<2>;
template class CapillaryForces<3>;
} // namespace slipflow::internal
