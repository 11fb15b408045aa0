#include <slipflow/base/collective.h>
#include <slipflow/flow/local_blocks.h>
#include <slipflow/free_surface/capillary_forces.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
void add_nodal_matrix(FieldMatrix &matrix, const Indices &nodes, const FullMatrix<double> &local)
{
  Indices indices;
  for (const types::global_dof_index node : nodes)
    for (unsigned int d = 0; d < dim; ++d)
      indices.push_back(node + d);
  matrix.add(indices, local);
}
} // namespace

template <int dim>
CapillaryForces<dim>::CapillaryForces(const DropletMesh<dim> &mesh, const Capillarity &capillarity,
                                      const Past &past, const OperatingPoint &point,
                                      const LineStates &states)
    : nodes(surface_nodes(mesh, *mesh.spaces.moved_positions())), mesh(mesh),
      mesh_velocity(past.mesh_velocity->block(velocity_block)), rate_factor(past.rate_factor),
      surface_tension(capillarity.surface_tension),
      axis_penalty(1e8 * mesh.cap.radius *
                   (point.viscosity + point.mass * std::pow(mesh.cap.radius, 2)))
{
  for (const auto &face : mesh.surface_faces)
    stiffnesses.push_back(stiffness_of(face));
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
                mesh.model.boundaries[Cap<dim>::substrate].condition->velocity(node.position,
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
CapillaryForces<dim>::stiffness_of(const typename DropletMesh<dim>::SurfaceFace &face) const
{
  const std::vector<Point<dim>> points = mesh.points_of(face.cell, *mesh.spaces.moved_positions());
  FullMatrix<double> matrix(face.masters.size());
  for (unsigned int q = 0; q < mesh.face_tables[0].weights.size(); ++q)
  {
    SurfaceSample<dim> sample(mesh, face, q, points);
    for (unsigned int m = 0; m < matrix.m(); ++m)
      sample.gradients[m] *= sample.normal * nodes.at(face.masters[m]).direction;
    for (unsigned int i = 0; i < matrix.m(); ++i)
      for (unsigned int j = 0; j < matrix.m(); ++j)
        matrix(i, j) += surface_tension / rate_factor * sample.area *
                        (sample.gradients[i] * sample.gradients[j]);
  }
  return matrix;
}

template <int dim>
double CapillaryForces<dim>::speed_of(const types::global_dof_index node,
                                      const FieldVector &velocity) const
{
  return nodes.at(node).projector() * node_value<dim>(velocity, node);
}

template <int dim>
void CapillaryForces<dim>::add_residual(const FieldVector &velocity, FieldVector &residual) const
{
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
void CapillaryForces<dim>::add_jacobian(const FieldVector &velocity, FieldMatrix &jacobian) const
{
  for (std::size_t face = 0; face < stiffnesses.size(); ++face)
  {
    const Indices &masters = mesh.surface_faces[face].masters;
    FullMatrix<double> local(dim * masters.size());
    for (unsigned int i = 0; i < masters.size(); ++i)
      for (unsigned int j = 0; j < masters.size(); ++j)
        add_block(local, i, j,
                  stiffnesses[face](i, j) * outer_product(nodes.at(masters[i]).projector(),
                                                          nodes.at(masters[j]).projector()));
    add_nodal_matrix<dim>(jacobian, masters, local);
  }
  for (const auto &entry : nodes)
    if (owns(entry.first) && mesh.is_on_axis(entry.first))
      jacobian.add(entry.first, entry.first, axis_penalty);
  for (const auto &[index, own] : line)
    if (owns(index))
    {
      const SurfaceNode<dim> &node = nodes.at(index);
      FullMatrix<double> local(dim);
      add_block(local, 0, 0,
                node.line_length * own.friction.slope(line_speed(index, velocity)) *
                    outer_product(node.projector(), node.projector()));
      add_nodal_matrix<dim>(jacobian, {index}, local);
    }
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
                                        : node_value<dim>(velocity, index);
    shifts[index] = node.normal * (wanted - node_value<dim>(mesh_velocity, index)) / rate_factor;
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
