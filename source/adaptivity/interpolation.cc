#include <slipflow/adaptivity/interpolation.h>

namespace slipflow::internal
{
template <int dim>
FlowVector interpolate(const Spaces<dim> &from, const FlowVector &vector, const Spaces<dim> &to)
{
  const FlowVector ghosted = with_ghosts(vector);
  FlowVector result = to.make_vector();
  // By the two degrees.
  std::map<std::pair<unsigned int, unsigned int>, FullMatrix<double>> matrices;
  std::vector<types::global_dof_index> indices;
  for (const auto &cell : to.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      const CellIterator<dim> source = from.cell(cell->id());
      FullMatrix<double> &matrix = matrices[{source->get_fe().degree, cell->get_fe().degree}];
      if (matrix.empty())
      {
        matrix.reinit(cell->get_fe().n_dofs_per_cell(), source->get_fe().n_dofs_per_cell());
        cell->get_fe().get_interpolation_matrix(source->get_fe(), matrix);
      }
      Vector<double> old_values(matrix.n());
      Vector<double> values(matrix.m());
      source->get_dof_values(ghosted, old_values);
      matrix.vmult(values, old_values);
      indices.resize(values.size());
      cell->get_dof_indices(indices);
      for (unsigned int i = 0; i < indices.size(); ++i)
        if (to.dof_handler.locally_owned_dofs().is_element(indices[i]))
          result(indices[i]) = values[i];
    }
  to.constraints.distribute(result);
  return result;
}

template FlowVector interpolate(const Spaces<2> &, const FlowVector &, const Spaces<2> &);
template FlowVector interpolate(const Spaces<3> &, const FlowVector &, const Spaces<3> &);
} // namespace slipflow::internal
