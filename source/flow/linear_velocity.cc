#include <slipflow/flow/hp_constraints.h>
#include <slipflow/flow/linear_velocity.h>
#include <slipflow/flow/rigid_motions.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>

namespace slipflow::internal
{
template <int dim>
LinearVelocity<dim>::LinearVelocity(const Spaces<dim> &spaces, CellMatrices for_each_matrix)
    : for_each_matrix(std::move(for_each_matrix))
{
  // deal.II numbers the components of a vertex side by side.
  DoFHandler<dim> dof_handler(spaces.triangulation);
  dof_handler.distribute_dofs(FESystem<dim>(FE_Q<dim>(1), dim));
  unknowns.owned = dof_handler.locally_owned_dofs();
  make_continuity_constraints(dof_handler, true, unknowns.constraints);

  unknowns.cells.resize(spaces.triangulation.n_active_cells());
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      Indices &indices = unknowns.cells[cell->active_cell_index()];
      indices.resize(dim << dim);
      cell->get_dof_indices(indices);
    }

  FieldVector positions(unknowns.owned,
                        unknowns_in_use(unknowns.owned, unknowns.cells, unknowns.constraints),
                        spaces.communicator());
  for (const auto &cell : dof_handler.active_cell_iterators())
  {
    const Indices &indices = unknowns.cells[cell->active_cell_index()];
    for (unsigned int i = 0; i < indices.size(); ++i)
      positions(indices[i]) = cell->vertex(i / dim)[i % dim];
  }
  positions.zero_out_ghost_values();
  motions = internal::rigid_motions<dim>(spaces.triangulation, positions);
  unknowns.reinit_matrix(matrix, spaces.communicator());
  make_prolongation(spaces);
}

template <int dim>
void LinearVelocity<dim>::make_prolongation(const Spaces<dim> &spaces)
{
  const Utilities::MPI::Partitioner &columns = *motions[0].get_partitioner();
  const auto add =
      [&](const unsigned int row, const types::global_dof_index corner, const double weight)
  {
    if (const auto *masters = unknowns.constraints.get_constraint_entries(corner))
      for (const auto &[master, share] : *masters)
        prolongation.push_back({row, columns.global_to_local(master), share * weight});
    else
      prolongation.push_back({row, columns.global_to_local(corner), weight});
  };

  const IndexSet &owned = spaces.owned_unknowns(velocity_block);
  std::vector<bool> is_done(owned.n_elements());
  const hp::QCollection<dim> nodes = spaces.velocity_nodes();
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
    for (unsigned int node = 0;
         cell->is_locally_owned() && node < nodes[cell->active_fe_index()].size(); ++node)
    {
      const types::global_dof_index index = spaces.indices(cell)[dim * node];
      if (!owned.is_element(index) || spaces.constraints.is_constrained(index))
        continue;
      const unsigned int row = owned.index_within_set(index);
      if (is_done[row])
        continue;
      is_done[row] = true;
      const Point<dim> &point = nodes[cell->active_fe_index()].point(node);
      for (const unsigned int corner : GeometryInfo<dim>::vertex_indices())
        if (const double weight = GeometryInfo<dim>::d_linear_shape_function(point, corner);
            weight > 1e-13)
          add(row, unknowns.cells[cell->active_cell_index()][dim * corner], weight);
    }
  prolongation.shrink_to_fit();
}

template <int dim>
const FieldMatrix &LinearVelocity<dim>::assemble()
{
  matrix = 0;
  for_each_matrix(
      [&](const unsigned int cell, const FullMatrix<double> &local)
      { unknowns.constraints.distribute_local_to_global(local, unknowns.cells[cell], matrix); });
  matrix.compress(VectorOperation::add);
  return matrix;
}

template <int dim>
void LinearVelocity<dim>::restrict_to(FieldVector &coarse, const FieldVector &fine) const
{
  coarse = 0;
  add_weighted<dim, true>(prolongation, fine.begin(), coarse.begin());
  coarse.compress(VectorOperation::add);
}

template <int dim>
void LinearVelocity<dim>::add_prolonged(FieldVector &fine, const FieldVector &coarse) const
{
  coarse.update_ghost_values();
  add_weighted<dim, false>(prolongation, coarse.begin(), fine.begin());
  coarse.zero_out_ghost_values();
}

template class LinearVelocity<2>;
template class LinearVelocity<3>;
} // namespace slipflow::internal
