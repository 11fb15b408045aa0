#include <slipflow/operators/elastic_jacobian.h>

namespace slipflow::internal
{
template <int dim>
ElasticJacobian<dim>::ElasticJacobian(const FlowModel &model, const Unknowns<dim> &unknowns,
                                      const UpwindStencil &stencil, const SaddlePointSystem &system)
    : unknowns(unknowns), system(system), stencil(stencil), cells(model, unknowns, nullptr),
      rows(stencil, unknowns.spaces.triangulation.n_active_cells()), whole(unknowns.make_vector()),
      product(whole)
{
}

template <int dim>
void ElasticJacobian<dim>::begin(const FlowVector &solution, const LinearMethod method)
{
  polymer = stencil.with_neighbours(solution.block(polymer_block));
  polymer.update_ghost_values();
  cells.clear(Cells::all);
  rows.begin(system.is_transposed, method != LinearMethod::direct);
}

template <int dim>
void ElasticJacobian<dim>::add(const CellFlow<dim> &flow)
{
  cells.set(flow, Cells::all);
  rows.set(flow, polymer);
}

template <int dim>
void ElasticJacobian<dim>::finish()
{
  polymer.reinit(0);
  rows.finish();
}

template <int dim>
void ElasticJacobian<dim>::apply_cells(FlowVector &result, const FlowVector &vector,
                                       const double *const source) const
{
  ++system.products;
  for (const unsigned int block : {velocity_block, pressure_block})
    unknowns.constraints[block].distribute(whole.block(block), vector.block(block));
  result = 0;
  cells.apply({Purpose::jacobian, system.is_transposed},
              {result.block(velocity_block).begin(), result.block(pressure_block).begin()},
              {whole.block(velocity_block).begin(), whole.block(pressure_block).begin()},
              {&rows, source, result.block(polymer_block).begin()});
}

template <int dim>
void ElasticJacobian<dim>::apply(FlowVector &result, const FlowVector &vector) const
{
  apply_cells(result, vector, vector.block(polymer_block).begin());
  rows.add_upwind_product(result.block(polymer_block), vector.block(polymer_block));
  unknowns.condense(result);
}

template <int dim>
void ElasticJacobian<dim>::solve_for_polymer(FlowVector &result, const FlowVector &residual) const
{
  // A smooth flow loads the polymer by far more than its own residual, which sets the goal.
  product = residual;
  divide(product, system.scales);
  const double goal = 0.2 * product.l2_norm();
  apply_cells(product, result, nullptr);
  product.block(polymer_block).sadd(-1, residual.block(polymer_block));
  rows.solve(result.block(polymer_block), product.block(polymer_block), goal);
}

template <int dim>
void ElasticJacobian<dim>::for_each_column(const ColumnVisitor &visit) const
{
  const Spaces<dim> &spaces = unknowns.spaces;
  const auto layout = stencil.make_vector().get_partitioner();
  const auto global = [&](const std::size_t index)
  { return spaces.dof_handler.n_dofs() + layout->local_to_global(index); };
  Indices indices;
  cells.for_each_matrix(
      {Purpose::jacobian, !system.is_transposed}, 0,
      [&](const CellIterator<dim> &cell, const FullMatrix<double> &columns)
      {
        indices = spaces.indices(cell);
        for (std::size_t i = 0; i < rows.size(cell->active_cell_index()); ++i)
          indices.push_back(global(rows.first(cell->active_cell_index()) + i));
        for (std::size_t j = 0; j < indices.size(); ++j)
          visit(indices[j], indices, &columns(j, 0));
      },
      nullptr, &rows);
  rows.for_each_upwind_entry(
      [&](const std::size_t row, const std::size_t column, const double value)
      {
        indices.assign(1, global(row));
        visit(global(column), indices, &value);
      });
}

template <int dim>
void replace_polymer_by_viscosity(CellFlow<dim> &flow)
{
  // A mode resists with G times the time for which it remembers. A solid forgets only as it moves
  // on.
  const auto replace = [&](FlowPoint &point, const unsigned int q)
  {
    const double crossing = (point.inverse_jacobian * point.velocity).norm();
    double viscosity = 0;
    for (unsigned int index = 0; index < flow.polymer.modes.size(); ++index)
    {
      const Mode &mode = flow.polymer.modes[index];
      const double share = flow.polymer.conformation(q, index).is_solid()
                               ? std::min(mode.fluidity + mode.time * crossing, 1.)
                               : 1;
      viscosity += mode.modulus / (share / mode.time + flow.polymer.rate_factor);
    }
    point.tangent.viscosity += viscosity;
    point.polymer_viscosity = std::max(point.polymer_viscosity - viscosity, 0.);
  };
  for (unsigned int q = 0; q < flow.interior.size(); ++q)
    replace(flow.interior[q], q);
  for (BoundaryPoint &point : flow.boundary)
    replace(point, point.nearest_node());
}

template class ElasticJacobian<2>;
template class ElasticJacobian<3>;
SLIPFLOW_INSTANTIATE(replace_polymer_by_viscosity);
} // namespace slipflow::internal
