#include <slipflow/flow/batched_cells.h>
#include <slipflow/flow/boundary_terms.h>
#include <slipflow/flow/stabilization.h>
#include <slipflow/flow/stress_elimination.h>
#include <slipflow/flow/upwinding.h>

#include <deal.II/base/quadrature_lib.h>

namespace slipflow::internal
{
namespace
{
void set_lane(Lanes &lanes, const unsigned int lane, const double value)
{
  lanes.value[lane] = value;
}

template <typename Rows, int rank, int dim>
void set_lane(Rows &rows, const unsigned int lane, const Tensor<rank, dim> &tensor)
{
  for (unsigned int i = 0; i < dim; ++i)
    set_lane(rows[i], lane, tensor[i]);
}

template <typename Entries, int dim>
void set_lane(Entries &entries, const unsigned int lane, const SymmetricTensor<2, dim> &tensor)
{
  for (unsigned int i = 0; i < dim; ++i)
    for (unsigned int j = 0; j <= i; ++j)
      set_lane(entries[symmetric_index(i, j)], lane, tensor[i][j]);
}

template <int dim>
KernelBasis kernel_basis(const unsigned int degree, const unsigned int n)
{
  const LineTable table(line_nodes(degree), QGauss<1>(n).get_points());
  const unsigned int m = table.n_nodes;
  KernelBasis basis{std::vector<double>(n * n), {}, 1. / degree};
  for (unsigned int entry = 0; entry < table.values.size(); ++entry)
    basis.values[entry / m * n + entry % m] = table.values[entry];
  for (unsigned int node = 0; node < Utilities::pow(m, dim); ++node)
    basis.slots.push_back(node % m + n * (node / m % m + n * (node / (m * m))));
  return basis;
}

/// Cells of one kind can share a batch. It is the degree, then for each face 0 inside the domain, 2
/// on an outflow and else 1.
template <int dim>
unsigned int kind_of(const CellIterator<dim> &cell, const FlowModel<dim> &model,
                     const Spaces<dim> &spaces)
{
  unsigned int kind = cell->get_fe().degree;
  for (const auto &face : cell->face_iterators())
  {
    kind *= 3;
    if (face->at_boundary())
      kind += model.boundaries[spaces.boundary_index(face->boundary_id())].condition->is_outflow()
                  ? 2
                  : 1;
  }
  return kind;
}
} // namespace

template <int dim>
BatchedCells<dim>::Tables::Tables(const unsigned int degree)
    : velocity(kernel_basis<dim>(degree, degree + 1)),
      pressure(kernel_basis<dim>(degree - 1, degree + 1)), linear(kernel_basis<dim>(1, degree + 1))
{
  const GaussBases bases(degree);
  rule = {degree + 1,
          bases.gauss.stress.slopes,
          {bases.ends[0].stress.values, bases.ends[1].stress.values}};
}

template <int dim>
BatchedCells<dim>::BatchedCells(const FlowModel<dim> &model, const Spaces<dim> &spaces,
                                const unsigned int n_fluids,
                                const std::function<unsigned int(unsigned int)> &fluid_of)
    : positions(spaces.triangulation.n_active_cells())
{
  const FlowVector layout = spaces.make_vector();
  std::map<unsigned int, unsigned int> last_of_kind;
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned() && fluid_of(cell->active_cell_index()) < n_fluids)
    {
      const unsigned int fluid = fluid_of(cell->active_cell_index());
      const auto [last, is_first] =
          last_of_kind.try_emplace(kind_of(cell, model, spaces) * n_fluids + fluid);
      if (is_first || batches[last->second].cells.size() == n_lanes)
      {
        last->second = batches.size();
        const unsigned int degree = cell->get_fe().degree;
        batches.emplace_back().tables = &tables.try_emplace(degree, degree).first->second;
      }
      add_cell(cell, spaces.indices(cell), layout, last->second, n_fluids, fluid);
    }
}

template <int dim>
void BatchedCells<dim>::add_cell(const CellIterator<dim> &cell, const Indices &indices,
                                 const FlowVector &layout, const unsigned int batch_index,
                                 const unsigned int n_fluids, const unsigned int fluid)
{
  Batch &batch = batches[batch_index];
  const unsigned int lane = batch.cells.size();
  batch.cells.push_back(cell->active_cell_index());
  positions[cell->active_cell_index()] = {batch_index, lane};

  const Utilities::MPI::Partitioner &velocity = *layout.block(velocity_block).get_partitioner();
  const Utilities::MPI::Partitioner &pressure = *layout.block(pressure_block).get_partitioner();
  batch.velocities.resize(batch.tables->velocity.slots.size());
  batch.pressures.resize(batch.tables->pressure.slots.size());
  for (unsigned int node = 0; node < batch.velocities.size(); ++node)
    batch.velocities[node][lane] = velocity.global_to_local(indices[dim * node]);
  for (unsigned int node = 0; node < batch.pressures.size(); ++node)
    batch.pressures[node][lane] =
        fluid + n_fluids * pressure.global_to_local(indices[dim * batch.velocities.size() + node] -
                                                    velocity.size());
}

template <int dim>
void BatchedCells<dim>::set_interior(const CellFlow<dim> &flow)
{
  const auto [index, lane] = positions[flow.cell->active_cell_index()];
  CellBatch<dim> &batch = batches[index].terms;
  const double density = flow.operating_point.density;
  const unsigned int n_points = flow.interior.size();
  batch.viscosity = flow.operating_point.viscosity;
  batch.points.resize(n_points);
  batch.tangents.resize(flow.operating_point.rate_scale > 0 ? n_points : 0);
  batch.inertia.resize(flow.operating_point.has_inertia() ? n_points : 0);

  for (unsigned int q = 0; q < n_points; ++q)
  {
    set_lane(batch.points[q].inverse_jacobian, lane, flow.interior[q].inverse_jacobian);
    set_lane(batch.points[q].weight, lane, flow.interior[q].weight);
  }
  for (unsigned int q = 0; q < batch.tangents.size(); ++q)
  {
    const StressTangent<dim> &tangent = flow.interior[q].tangent;
    set_lane(batch.tangents[q].viscosity, lane, tangent.viscosity);
    set_lane(batch.tangents[q].stiffening, lane, tangent.stiffening);
    set_lane(batch.tangents[q].direction, lane, tangent.direction);
    set_lane(batch.tangents[q].dual_direction, lane, tangent.dual_direction);
  }
  const Upwinding<dim> upwinding(flow);
  for (unsigned int q = 0; q < batch.inertia.size(); ++q)
  {
    const FlowPoint<dim> &point = flow.interior[q];
    set_lane(batch.inertia[q].momentum, lane, density * point.velocity);
    set_lane(batch.inertia[q].momentum_gradient, lane,
             density * point.velocity_gradient + flow.operating_point.mass * identity<dim>());
    set_lane(batch.inertia[q].upwind_viscosity, lane, upwinding.cell_viscosity(point));
  }
  const std::vector<Stabilizer<dim>> terms = stabilizers(flow);
  batch.stabilizers.resize(terms.size());
  for (unsigned int q = 0; q < terms.size(); ++q)
  {
    set_lane(batch.stabilizers[q].streamline, lane, terms[q].streamline);
    set_lane(batch.stabilizers[q].streamline_derivative, lane, terms[q].streamline_derivative);
    set_lane(batch.stabilizers[q].imbalance, lane, terms[q].imbalance);
    set_lane(batch.stabilizers[q].expansion, lane, terms[q].expansion);
    set_lane(batch.stabilizers[q].bulk_viscosity, lane, terms[q].bulk_viscosity);
    set_lane(batch.stabilizers[q].compression_derivative, lane, terms[q].compression_derivative);
  }
}

template <int dim>
void BatchedCells<dim>::set_boundary(const CellFlow<dim> &flow)
{
  const auto [index, lane] = positions[flow.cell->active_cell_index()];
  CellBatch<dim> &batch = batches[index].terms;
  const double density = flow.operating_point.density;
  batch.face_points.resize(flow.boundary.size());
  for (unsigned int i = 0; i < flow.boundary.size(); ++i)
  {
    const BoundaryPoint<dim> &point = flow.boundary[i];
    typename CellBatch<dim>::FacePoint &target = batch.face_points[i];
    target.start = point.stress_shapes[0].first;
    target.stride = point.stress_shapes[1].first - target.start;
    target.end = point.face % 2;
    set_lane(target.normal, lane, point.normal);
    set_lane(target.weight, lane, point.weight);
    set_lane(target.is_held, lane, point.condition->held() == Held::none ? 0. : 1.);
    set_lane(target.is_open, lane, point.condition->is_open() ? 1. : 0.);
    set_lane(target.penalty, lane, point.wall_point.penalty);
    set_lane(target.total_penalty, lane, total_penalty(point));
    set_lane(target.slip_derivative, lane, point.slip_derivative);
    if (point.has_direct_traction())
      batch.direct_tractions.resize(flow.boundary.size());
    if (batch.direct_tractions.empty())
      continue;
    set_lane(batch.direct_tractions[i].by_value, lane,
             direct_traction_derivative(point, 1, {}, density));
    for (unsigned int d = 0; d < dim; ++d)
      set_lane(batch.direct_tractions[i].by_slope[d], lane,
               direct_traction_derivative(point, 0, point.inverse_jacobian[d], density));
  }

  for (auto &[place, block] : batch.local_inverse)
    set_lane(block, lane, Tensor<2, dim>());
  for (const PointBlock<dim> &block : inverse_local_jacobian(flow.interior, flow.boundary))
    set_lane(batch.local_inverse[{block.row, block.column}], lane, block.value);
}

template <int dim>
void BatchedCells<dim>::apply(FlowVector &result, const FlowVector &source) const
{
  for (const Batch &batch : batches)
    apply_kernel(batch.terms, batch.tables->rule,
                 {&batch.tables->velocity, batch.velocities.data(),
                  source.block(velocity_block).begin(), result.block(velocity_block).begin()},
                 {&batch.tables->pressure, batch.pressures.data(),
                  source.block(pressure_block).begin(), result.block(pressure_block).begin()},
                 scratch);
}

template <int dim>
void BatchedCells<dim>::apply_velocity_block(FieldVector &result, const FieldVector &source) const
{
  for (const Batch &batch : batches)
    apply_kernel(batch.terms, batch.tables->rule,
                 {&batch.tables->velocity, batch.velocities.data(), source.begin(), result.begin()},
                 {}, scratch);
}

template <int dim>
void BatchedCells<dim>::for_each_linear_matrix(const CellMatrixVisitor &visit) const
{
  // The kernel's vectors hold one cell after the other.
  constexpr unsigned int size = dim << dim;
  std::array<LanePlaces, size / dim> places{};
  for (unsigned int corner = 0; corner < places.size(); ++corner)
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      places[corner][lane] = lane * size + corner * dim;
  FullMatrix<double> units(size, n_lanes * size);
  for (unsigned int place = 0; place < units.n(); ++place)
    units(place % size, place) = 1;

  FullMatrix<double> columns = units;
  FullMatrix<double> matrix(size);
  for (const Batch &batch : batches)
  {
    columns = 0;
    for (unsigned int j = 0; j < size; ++j)
      apply_kernel(batch.terms, batch.tables->rule,
                   {&batch.tables->linear, places.data(), &units(j, 0), &columns(j, 0)}, {},
                   scratch);
    for (unsigned int lane = 0; lane < batch.cells.size(); ++lane)
    {
      for (unsigned int entry = 0; entry < size * size; ++entry)
        matrix(entry / size, entry % size) = columns(entry % size, lane * size + entry / size);
      visit(batch.cells[lane], matrix);
    }
  }
}

template class BatchedCells<2>;
template class BatchedCells<3>;
} // namespace slipflow::internal
