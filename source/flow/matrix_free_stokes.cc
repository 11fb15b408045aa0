#include <slipflow/flow/boundary_terms.h>
#include <slipflow/flow/bulk_terms.h>
#include <slipflow/flow/local_blocks.h>
#include <slipflow/flow/matrix_free_stokes.h>
#include <slipflow/flow/preconditioner_terms.h>
#include <slipflow/flow/stress_elimination.h>

#include <deal.II/fe/fe_tools.h>

namespace slipflow::internal
{
namespace
{
void set_lane(Lanes &lanes, const unsigned int lane, const double value)
{
  lanes.values[lane] = value;
}

template <typename Rows, int rank, int dim>
void set_lane(Rows &rows, const unsigned int lane, const Tensor<rank, dim> &tensor)
{
  for (unsigned int i = 0; i < dim; ++i)
    set_lane(rows[i], lane, tensor[i]);
}
} // namespace

template <int dim>
MatrixFreeStokes<dim>::MatrixFreeStokes(const FlowState<dim> &state, BlockTerms &terms)
    : viscosity(state.operating_point.viscosity), layout(state.spaces.make_vector()),
      positions(state.spaces.triangulation.n_active_cells()), coarse(state.spaces)
{
  const Spaces<dim> &spaces = state.spaces;
  bulk_diagonal.fill(layout.block(velocity_block));
  coarse.prepare(terms);
  coarse_bulk.copy_from(terms.coarse_velocity.block(velocity_block, velocity_block));

  FEValues<dim> values(spaces.mappings[0], spaces.stress_elements[0], spaces.quadratures[0],
                       update_inverse_jacobians);
  FullMatrix<double> local;
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  values.reinit(typename Triangulation<dim>::cell_iterator(flow.cell));
                  add_to_batch(flow, values);
                  volume += flow.volume;
                  local.reinit(flow.indices.size(), flow.indices.size());
                  add_bulk_jacobian(flow, local);
                  add_to_diagonal(flow, local, bulk_diagonal);
                  coarse.add_cell(flow, local, coarse_bulk);
                  terms.pressure_mass.add(
                      std::vector(flow.indices.begin() + flow.interior[0].n_velocity_unknowns(),
                                  flow.indices.end()),
                      pressure_mass(flow));
                });
  for (FieldVector &column : bulk_diagonal)
    column.compress(VectorOperation::add);
  coarse_bulk.compress(VectorOperation::add);
  terms.pressure_mass.compress(VectorOperation::add);
}

template <int dim>
bool MatrixFreeStokes<dim>::needs_dense_terms(const CellFlow<dim> &flow)
{
  return !flow.boundary.empty() && (flow.boundary.front().face != flow.boundary.back().face ||
                                    flow.boundary.front().condition->is_outflow());
}

template <int dim>
std::vector<unsigned int> MatrixFreeStokes<dim>::places_of(const CellFlow<dim> &flow) const
{
  std::vector<unsigned int> places;
  places.reserve(flow.indices.size());
  for (const types::global_dof_index index : flow.indices)
  {
    const auto [block, within] = layout.get_block_indices().global_to_local(index);
    places.push_back(layout.block(block).get_partitioner()->global_to_local(within));
  }
  return places;
}

template <int dim>
void MatrixFreeStokes<dim>::add_to_batch(const CellFlow<dim> &flow, const FEValues<dim> &values)
{
  const bool has_face = !flow.boundary.empty() && !needs_dense_terms(flow);
  auto &[index, lane] = open_batches[has_face ? flow.boundary[0].face : 2 * dim];
  if (lane == 0)
  {
    index = batches.size();
    batches.emplace_back();
    if (has_face)
    {
      batches.back().face = flow.boundary[0].face;
      batches.back().face_points.resize(flow.boundary.size());
    }
  }
  positions[flow.cell->active_cell_index()] = {index, lane};

  CellBatch<dim> &batch = batches[index];
  static const std::vector<unsigned int> nodes =
      FETools::lexicographic_to_hierarchic_numbering<dim>(2);
  const std::vector<unsigned int> places = places_of(flow);
  for (unsigned int q = 0; q < nodes.size(); ++q)
  {
    batch.velocities[q][lane] = places[dim * nodes[q]];
    set_lane(batch.points[q].inverse_jacobian, lane, Tensor<2, dim>(values.inverse_jacobian(q)));
    set_lane(batch.points[q].weight, lane, flow.interior[q].weight);
  }
  for (unsigned int corner = 0; corner < batch.pressures.size(); ++corner)
    batch.pressures[corner][lane] = places[dim * nodes.size() + corner];
  lane = (lane + 1) % n_lanes;
}

template <int dim>
void MatrixFreeStokes<dim>::update_face_points(const CellFlow<dim> &flow)
{
  const auto [index, lane] = positions[flow.cell->active_cell_index()];
  for (const BoundaryPoint<dim> &point : flow.boundary)
  {
    const unsigned int stride = Utilities::pow(3U, static_cast<int>(point.face / 2));
    const unsigned int start = point.stress_shapes[0].first;
    auto &target = batches[index].face_points[start / (3 * stride) * stride + start % stride];

    // As differentiate_boundary(), where G couples no two points.
    const Tensor<2, dim> coupling = coupling_block(flow.interior, point, point);
    const Tensor<2, dim> &slope = point.slip_derivative;
    const Tensor<2, dim> inverse = invert(identity<dim>() + slope * coupling);
    const double penalty = point.wall_point.penalty;
    set_lane(target.normal, lane, point.normal);
    set_lane(target.weight, lane, point.weight);
    set_lane(target.is_open, lane, point.condition->held() == Held::all ? 0. : 1.);
    set_lane(target.held, lane, point.held);
    set_lane(target.by_velocity, lane, inverse * (point.held - penalty * slope));
    set_lane(target.by_traction, lane, inverse * slope);
    set_lane(target.by_residual, lane, point.held * coupling + penalty * identity<dim>());
  }
}

template <int dim>
void MatrixFreeStokes<dim>::add_to_diagonal(const CellFlow<dim> &flow,
                                            const FullMatrix<double> &local,
                                            Diagonal &diagonal) const
{
  for (unsigned int i = 0; i < flow.interior[0].n_velocity_unknowns(); ++i)
    for (unsigned int j = 0; j < dim; ++j)
      diagonal[j](flow.indices[i]) += local(i, i / dim * dim + j);
}

template <int dim>
void MatrixFreeStokes<dim>::update(const FlowState<dim> &state, Linearization<dim> &linearization,
                                   BlockTerms &terms)
{
  FieldMatrix &coarse_matrix = terms.coarse_velocity.block(velocity_block, velocity_block);
  coarse_matrix.copy_from(coarse_bulk);
  Diagonal diagonal = bulk_diagonal;
  dense_terms.clear();
  WallDrag drag;
  FullMatrix<double> local;
  for_each_cell(state, Cells::at_boundary,
                [&](CellFlow<dim> &flow)
                {
                  linearization.adjust(flow);
                  drag.add(flow);
                  local.reinit(flow.indices.size(), flow.indices.size());
                  add_boundary_jacobian(flow, local);
                  add_to_diagonal(flow, local, diagonal);
                  coarse.add_cell(flow, local, coarse_matrix);
                  if (needs_dense_terms(flow))
                    dense_terms.push_back({places_of(flow), local});
                  else
                    update_face_points(flow);
                });
  coarse_matrix.compress(VectorOperation::add);
  terms.wall_drag = drag.total(viscosity, volume, state.spaces.communicator());

  for (FieldVector &column : diagonal)
    column.compress(VectorOperation::add);
  inverse_diagonal.resize(diagonal[0].locally_owned_size() / dim);
  for (unsigned int node = 0; node < inverse_diagonal.size(); ++node)
  {
    Tensor<2, dim> block;
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
        block[i][j] = diagonal[j].local_element(node * dim + i);
    inverse_diagonal[node] = invert(block);
  }
}

template <int dim>
void MatrixFreeStokes<dim>::apply_cells(const KernelFields<const double> source,
                                        const KernelFields<double> result) const
{
  apply_stokes_kernel(batches, viscosity, source, result);

  constexpr unsigned int n_velocities = dim * CellBatch<dim>::n_points;
  constexpr unsigned int n_unknowns = n_velocities + CellBatch<dim>::n_corners;
  const unsigned int n = source.pressure != nullptr ? n_unknowns : n_velocities;
  std::array<double, n_unknowns> values{};
  for (const auto &[places, matrix] : dense_terms)
  {
    for (unsigned int j = 0; j < n; ++j)
      values[j] = (j < n_velocities ? source.velocity : source.pressure)[places[j]];
    for (unsigned int i = 0; i < n; ++i)
      (i < n_velocities ? result.velocity : result.pressure)[places[i]] +=
          std::transform_reduce(values.begin(), values.begin() + n, &matrix(i, 0), 0.);
  }
}

template <int dim>
void MatrixFreeStokes<dim>::apply(FlowVector &result, const FlowVector &vector) const
{
  vector.update_ghost_values();
  result = 0;
  apply_cells({vector.block(velocity_block).begin(), vector.block(pressure_block).begin()},
              {result.block(velocity_block).begin(), result.block(pressure_block).begin()});
  vector.zero_out_ghost_values();
  result.compress(VectorOperation::add);
}

template <int dim>
void MatrixFreeStokes<dim>::apply_velocity_block(FieldVector &result,
                                                 const FieldVector &vector) const
{
  vector.update_ghost_values();
  result = 0;
  apply_cells({vector.begin(), nullptr}, {result.begin(), nullptr});
  vector.zero_out_ghost_values();
  result.compress(VectorOperation::add);
}

template <int dim>
void MatrixFreeStokes<dim>::apply_inverse_diagonal(FieldVector &vector) const
{
  double *entries = vector.begin();
  for (const Tensor<2, dim> &block : inverse_diagonal)
  {
    Tensor<1, dim> node;
    for (unsigned int i = 0; i < dim; ++i)
      node[i] = entries[i];
    for (unsigned int i = 0; i < dim; ++i)
      *entries++ = block[i] * node;
  }
}

template class MatrixFreeStokes<2>;
template class MatrixFreeStokes<3>;
} // namespace slipflow::internal
