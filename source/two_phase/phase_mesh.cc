#include <slipflow/operators/pressure_matrices.h>
#include <slipflow/two_phase/phase_mesh.h>

#include <deal.II/numerics/rtree.h>

#include <boost/serialization/utility.hpp>
#include <boost/serialization/vector.hpp>

namespace slipflow::internal
{
template <int dim>
std::vector<double> PhaseCell<dim>::level_set(const FieldVector &values) const
{
  std::vector<double> nodal(nodes.size());
  for (unsigned int a = 0; a < nodal.size(); ++a)
    nodal[a] = values.local_element(nodes[a]);
  return nodal;
}

template <int dim>
std::vector<Tensor<1, dim>> PhaseCell<dim>::velocities(const FieldVector &velocity) const
{
  std::vector<Tensor<1, dim>> nodal;
  read_nodes(velocity, nodes, dim, nodal);
  return nodal;
}

namespace
{
template <int dim>
PhaseCell<dim> phase_cell(const CellFlow<dim> &flow)
{
  PhaseCell<dim> cell;
  cell.iterator = flow.cell;
  for (const unsigned int line : flow.cell->line_indices())
    cell.width = std::max(cell.width, flow.cell->line(line)->diameter());
  cell.volume = flow.volume;
  for (const FlowPoint &point : flow.interior)
    cell.centroid += point.weight / flow.volume * in_dimension<dim>(point.position);
  cell.points = flow.spaces.geometry_nodes(flow.cell);
  cell.nodes = flow.spaces.nodes(flow.cell)[velocity_block];
  cell.pressures = flow.spaces.nodes(flow.cell)[pressure_block];

  PressureMatrices<dim> matrices;
  matrices.reinit(flow);
  cell.pressure_mass = matrices.mass();
  cell.pressure_laplacian = matrices.laplacian();
  return cell;
}
} // namespace

template <int dim>
PhaseMesh<dim>::PhaseMesh(const FlowModel &model, const Spaces<dim> &spaces)
    : model(model), spaces(spaces), constraints(spaces, level_set_shape),
      velocity_constraints(spaces, spaces.shape(velocity_block)),
      pressure_constraints(spaces, spaces.shape(pressure_block)),
      positions(spaces.node_positions()), diameter(spaces.domain.diameter())
{
  const FlowVector rest = spaces.make_vector();
  OperatingPoint point;
  point.force_no_slip = true;
  for_each_cell(FlowState<dim>{model, spaces, rest, point}, Cells::all,
                [&](const CellFlow<dim> &flow) { cells.push_back(phase_cell(flow)); });

  std::vector<BoundingBox<dim>> boxes;
  for (const PhaseCell<dim> &cell : cells)
    boxes.emplace_back(std::pair(cell.iterator->center(), cell.iterator->center()))
        .extend(cell.iterator->diameter() / 2);
  if (!boxes.empty())
    boxes = extract_rtree_level(pack_rtree(boxes), 1);
  rank_boxes = Utilities::MPI::all_gather(communicator(), boxes);
}

template <int dim>
const BoundaryCondition &PhaseMesh<dim>::condition(const PhaseCell<dim> &cell,
                                                   const unsigned int face) const
{
  return *model.boundaries[spaces.boundary_index(cell.iterator->face(face)->boundary_id())]
              .condition;
}

template struct PhaseCell<2>;
template struct PhaseCell<3>;
template struct PhaseMesh<2>;
template struct PhaseMesh<3>;
} // namespace slipflow::internal
