#include <slipflow/base/collective.h>
#include <slipflow/droplet/line_refinement.h>
#include <slipflow/droplet/surface_nodes.h>
#include <slipflow/laws/slip_length.h>

namespace slipflow::internal
{
template <int dim>
double slip_length(const DropletMesh<dim> &mesh, const double surface_tension,
                   const double viscosity, const double time)
{
  const WallLaw &law = *mesh.model.boundaries[Cap<dim>::substrate].condition->law();
  double least = std::numeric_limits<double>::infinity();
  for (const auto &face : mesh.surface_faces)
    if (face.wall_face)
    {
      const LinePoint<dim> line(mesh, face, 0,
                                mesh.points_of(face.cell, *mesh.spaces.moved_positions()));
      least = std::min(least, slip_length_at<dim>(law, line.position, -Point<dim>::unit_vector(1),
                                                  line.outward / line.outward.norm(),
                                                  surface_tension, viscosity, mesh.cap.radius, time)
                                  .value_or(least));
    }
  return Utilities::MPI::min(least, mesh.spaces.communicator());
}

template <int dim>
double line_cell_size(const Cap<dim> &cap, const double slip_length)
{
  if (cap.smallest_cell > 0)
    return cap.smallest_cell;
  // In 3D, each level has twice the cells of the last.
  const double size = 2 * cap.radius / cap.cells_across;
  if (dim == 3)
    return std::clamp(slip_length, size / 2, 2 * size);
  return slip_length == 0 ? size / 4 : std::min(std::max(slip_length, 1e-5 * cap.radius), size / 4);
}

template <int dim>
void refine_at_line(const DropletMesh<dim> &mesh, const double size, CellChanges &changes)
{
  for (const auto &cell : mesh.spaces.dof_handler.active_cell_iterators())
  {
    const Point<dim> centre = cell->center();
    const double distance = std::hypot(
        centre[1], mesh.cap.radius - std::max(std::abs(centre[0]), std::abs(centre[2 % dim])));
    if (!cell->is_locally_owned() || distance > (dim == 2 ? 1.5 : 0.6) * cell->diameter())
      continue;
    const std::vector<Point<dim>> points = mesh.points_of(cell, *mesh.spaces.moved_positions());
    // The mean of its edges at one corner.
    double width = 0;
    for (unsigned int d = 0; d < dim; ++d)
      width +=
          points[0].distance(
              points[line_behind(2 * d, 0, mesh.model.degree + 1).second * mesh.model.degree]) /
          dim;
    if (width > size)
      changes[cell->id()] = CellChange::split;
    else if (const auto own = changes.find(cell->id());
             own != changes.end() && own->second == CellChange::merge)
      changes.erase(own);
  }
}

template <int dim>
void refine_at_bends(const DropletMesh<dim> &mesh, CellChanges &changes)
{
  const FieldVector &positions = *mesh.spaces.moved_positions();
  double height = 0;
  for (unsigned int i = 1; i < positions.locally_owned_size(); i += dim)
    height = std::max(height, positions.local_element(i));
  height = Utilities::MPI::max(height, mesh.spaces.communicator());

  const unsigned int last = mesh.face_tables[0].weights.size() - 1;
  for (const auto &face : mesh.surface_faces)
  {
    const std::vector<Point<dim>> points = mesh.points_of(face.cell, positions);
    // Between the outer Gauss points of a face on the first hemisphere, the normal turns by less
    // than π / Cells across in each direction.
    const double limit = (face.wall_face && dim == 2 ? 0.5 : 1.2) * std::sqrt(dim - 1) *
                         numbers::PI / mesh.cap.cells_across;
    const SurfaceSample<dim> first(mesh, face, 0, points);
    const SurfaceSample<dim> second(mesh, face, last, points);
    const double turn = (first.normal - second.normal).norm();
    // A moving line bends the surface on all scales, and has refine_at_line().
    if (turn > limit && first.position.distance(second.position) > height / 8)
      changes[face.cell->id()] = CellChange::split;
    else if (const auto own = changes.find(face.cell->id());
             turn > limit / 2 && own != changes.end() && own->second == CellChange::merge)
      changes.erase(own);
  }
}

SLIPFLOW_INSTANTIATE(refine_at_bends);
SLIPFLOW_INSTANTIATE(slip_length);
SLIPFLOW_INSTANTIATE(line_cell_size);
SLIPFLOW_INSTANTIATE(refine_at_line);
} // namespace slipflow::internal
