#include <slipflow/flow/schur_terms.h>
#include <slipflow/two_phase/phase_mesh.h>

namespace slipflow::internal
{
template <int dim>
std::vector<double> PhaseCell<dim>::level_set(const FieldVector &values) const
{
  std::vector<double> nodal(nodes.size());
  for (unsigned int a = 0; a < nodal.size(); ++a)
    nodal[a] = values.begin()[nodes[a]];
  return nodal;
}

template <int dim>
std::vector<Tensor<1, dim>> PhaseCell<dim>::velocities(const FieldVector &velocity) const
{
  std::vector<Tensor<1, dim>> nodal(nodes.size());
  for (unsigned int a = 0; a < nodal.size(); ++a)
    for (unsigned int i = 0; i < dim; ++i)
      nodal[a][i] = velocity.begin()[nodes[a] + i];
  return nodal;
}

namespace
{
template <int dim>
PhaseCell<dim> phase_cell(CellFlow<dim> &flow, const Spaces<dim> &spaces, const FlowVector &layout)
{
  PhaseCell<dim> cell;
  cell.iterator = flow.cell;
  for (const unsigned int line : flow.cell->line_indices())
    cell.width = std::max(cell.width, flow.cell->line(line)->diameter());
  cell.volume = flow.volume;
  for (const FlowPoint<dim> &point : flow.interior)
    cell.centroid += point.weight / flow.volume * point.position;
  const std::vector<Point<dim>> &points = spaces.mapping_points(flow.cell);
  for (const unsigned int index : spaces.mapping_order[flow.cell->active_fe_index()])
    cell.points.push_back(points[index]);

  const FieldVector &velocity = layout.block(velocity_block);
  for (unsigned int i = 0; i < flow.n_velocity_unknowns(); i += dim)
    cell.nodes.push_back(velocity.get_partitioner()->global_to_local(flow.indices[i]));
  for (unsigned int i = flow.n_velocity_unknowns(); i < flow.indices.size(); ++i)
    cell.pressures.push_back(layout.block(pressure_block)
                                 .get_partitioner()
                                 ->global_to_local(flow.indices[i] - velocity.size()));
  flow.compute_pressure_shapes();
  cell.pressure_mass = pressure_mass(flow);
  cell.pressure_laplacian = pressure_laplacian(flow);
  return cell;
}
} // namespace

template <int dim>
PhaseMesh<dim>::PhaseMesh(const FlowModel<dim> &model, const Spaces<dim> &spaces)
    : model(model), spaces(spaces), constraints(spaces, velocity_block),
      positions(spaces.node_positions())
{
  const FlowVector rest = spaces.make_vector();
  OperatingPoint point;
  point.walls_held = true;
  for_each_cell(FlowState<dim>{model, spaces, rest, point}, Cells::all,
                [&](CellFlow<dim> &flow) { cells.push_back(phase_cell(flow, spaces, rest)); });

  BoundingBox<dim> box = spaces.triangulation.begin(0)->bounding_box();
  for (const auto &cell : spaces.triangulation.cell_iterators_on_level(0))
    box.merge_with(cell->bounding_box());
  diameter = box.get_boundary_points().first.distance(box.get_boundary_points().second);
}

template <int dim>
const BoundaryCondition<dim> &PhaseMesh<dim>::condition(const PhaseCell<dim> &cell,
                                                        const unsigned int face) const
{
  return *model.boundaries[spaces.boundary_index(cell.iterator->face(face)->boundary_id())]
              .condition;
}

template <int dim>
Point<dim> PhaseMesh<dim>::position(const unsigned int place) const
{
  Point<dim> point;
  for (unsigned int i = 0; i < dim; ++i)
    point[i] = positions.local_element(place + i);
  return point;
}

template struct PhaseCell<2>;
template struct PhaseCell<3>;
template struct PhaseMesh<2>;
template struct PhaseMesh<3>;
} // namespace slipflow::internal
