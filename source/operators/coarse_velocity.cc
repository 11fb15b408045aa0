#include <slipflow/fe/local_constraints.h>
#include <slipflow/fe/point_basis.h>
#include <slipflow/operators/coarse_velocity.h>
#include <slipflow/physics/rigid_motions.h>

#include <deal.II/base/quadrature_lib.h>

namespace slipflow::internal
{
template <int dim>
CoarseVelocity<dim>::CoarseVelocity(const Spaces<dim> &spaces, const unsigned int degree,
                                    CellMatrices for_each_matrix)
    : degree(degree), n_components(spaces.n_components),
      for_each_matrix(std::move(for_each_matrix)),
      unknowns(lagrange_unknowns(spaces, degree, n_components))
{
  make_rigid_motions(spaces);
  unknowns.reinit_matrix(matrix, spaces.communicator());
  make_prolongation(spaces);
}

template <int dim>
void CoarseVelocity<dim>::make_rigid_motions(const Spaces<dim> &spaces)
{
  const FieldVector layout(unknowns.owned,
                           unknowns_in_use(unknowns.owned, unknowns.cells, unknowns.constraints),
                           spaces.communicator());
  FieldVector positions(layout.locally_owned_size() / n_components * dim);
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    // The mapping's degree is even, so the coarse nodes are among its own.
    const std::vector<Tensor<1, dim>> points = spaces.geometry_nodes(cell);
    const unsigned int order = mapping_degree(cell->get_fe().degree);
    const Indices &indices = unknowns.cells[cell->active_cell_index()];
    for (unsigned int node = 0; node < indices.size() / n_components; ++node)
    {
      if (!layout.in_local_range(indices[n_components * node]))
        continue;
      unsigned int point = 0;
      for (unsigned int d = 0, rest = node, stride = order / degree; d < dim;
           ++d, rest /= degree + 1, stride *= order + 1)
        point += rest % (degree + 1) * stride;
      std::copy_n(&points[point][0], dim,
                  positions.begin() +
                      layout.get_partitioner()->global_to_local(indices[n_components * node]) /
                          n_components * dim);
    }
  }
  motions = internal::rigid_motions(spaces, positions, layout);
}

template <int dim>
void CoarseVelocity<dim>::make_prolongation(const Spaces<dim> &spaces)
{
  const Utilities::MPI::Partitioner &columns = *motions[0].get_partitioner();
  const auto add =
      [&](const unsigned int row, const types::global_dof_index coarse, const double weight)
  {
    if (const auto *masters = unknowns.constraints.get_constraint_entries(coarse))
      for (const auto &[master, share] : *masters)
        prolongation.push_back({row, columns.global_to_local(master), share * weight});
    else
      prolongation.push_back({row, columns.global_to_local(coarse), weight});
  };

  std::vector<bool> is_done(spaces.owned_unknowns(velocity_block).n_elements() / n_components);
  const hp::QCollection<dim> unit_nodes = spaces.velocity_nodes();
  PointBasis<dim> basis(degree);
  Shapes<dim> shapes;
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
    for (unsigned int a = 0;
         cell->is_locally_owned() && a < spaces.nodes(cell)[velocity_block].size(); ++a)
    {
      const unsigned int node = spaces.nodes(cell)[velocity_block][a];
      if (node >= is_done.size() || is_done[node] ||
          spaces.constraints.is_constrained(spaces.indices(cell)[n_components * a]))
        continue;
      is_done[node] = true;
      basis.move_to(unit_nodes[cell->active_fe_index()].point(a));
      basis.shapes({}, shapes);
      for (unsigned int b = 0; b < shapes.size(); ++b)
        if (std::abs(shapes.values[b]) > 1e-13)
          add(n_components * node, unknowns.cells[cell->active_cell_index()][n_components * b],
              shapes.values[b]);
    }
  prolongation.shrink_to_fit();
}

template <int dim>
const FieldMatrix &CoarseVelocity<dim>::assemble()
{
  matrix = 0;
  for_each_matrix(
      [&](const unsigned int cell, const FullMatrix<double> &local)
      { unknowns.constraints.distribute_local_to_global(local, unknowns.cells[cell], matrix); });
  matrix.compress(VectorOperation::add);
  return matrix;
}

template <int dim>
template <bool transposed>
void CoarseVelocity<dim>::add_product(const FieldVector &source, FieldVector &result) const
{
  (n_components == 2 ? add_weighted<2, transposed>
                     : add_weighted<3, transposed>)(prolongation, source.begin(), result.begin());
}

template <int dim>
void CoarseVelocity<dim>::restrict_to(FieldVector &coarse, const FieldVector &fine) const
{
  coarse = 0;
  add_product<true>(fine, coarse);
  coarse.compress(VectorOperation::add);
}

template <int dim>
void CoarseVelocity<dim>::add_prolonged(FieldVector &fine, const FieldVector &coarse) const
{
  coarse.update_ghost_values();
  add_product<false>(coarse, fine);
  coarse.zero_out_ghost_values();
}

template class CoarseVelocity<2>;
template class CoarseVelocity<3>;
} // namespace slipflow::internal
