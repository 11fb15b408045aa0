#include <slipflow/multigrid/coarsest_solver.h>
#include <slipflow/multigrid/incomplete_lu.h>

#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>

namespace slipflow::internal
{
CoarsestSolver::CoarsestSolver(const NodeMatrix<double> &share)
    : share(share), order(share.pattern.order), matrix(Copy, make_map(), 0),
      factorization(matrix, matrix.NumGlobalRows() > 600 && mumps_is_available())
{
}

int CoarsestSolver::first_index(const unsigned int node) const
{
  const auto [block, index] = order.nodes[node];
  const auto n_velocities = order.widths[velocity_block] * order.layouts[velocity_block]->size();
  return static_cast<int>(block * n_velocities +
                          order.width(node) * order.layouts[block]->local_to_global(index));
}

template <typename Visitor>
void CoarsestSolver::for_each_owned(const Visitor &visit) const
{
  for (const unsigned int block : {velocity_block, pressure_block})
    for (unsigned int index = 0; index < order.layouts[block]->locally_owned_size(); ++index)
      for (unsigned int c = 0; c < order.widths[block]; ++c)
        visit(order.numbers[block][index], c);
}

Epetra_Map CoarsestSolver::make_map() const
{
  std::vector<int> owned;
  for_each_owned([&](const unsigned int node, const unsigned int c)
                 { owned.push_back(first_index(node) + static_cast<int>(c)); });
  return {-1, static_cast<int>(owned.size()), owned.data(), 0,
          Epetra_MpiComm(order.layouts[velocity_block]->get_mpi_communicator())};
}

bool CoarsestSolver::factorize(const FlowVector &scales)
{
  factors = inverse_scales(order, scales);
  const bool is_first = !matrix.Filled();
  if (!is_first)
    matrix.PutScalar(0);
  std::vector<int> columns;
  std::vector<double> values;
  for (unsigned int row = 0; row < order.size(); ++row)
    for (unsigned int i = 0; i < order.width(row); ++i)
    {
      // The shift gives factors to a singular system, and to the row of a constrained node.
      const int index = first_index(row) + static_cast<int>(i);
      columns.assign(1, index);
      values.assign(1, order.nodes[row].block == velocity_block ? 1e-13 : -1e-13);
      share.pattern.for_each_block(row,
                                   [&](const unsigned int column, const std::size_t start)
                                   {
                                     for (unsigned int j = 0; j < order.width(column); ++j)
                                     {
                                       columns.push_back(first_index(column) + static_cast<int>(j));
                                       values.push_back(
                                           factors[row] * factors[column] *
                                           share.values[start + j * order.width(row) + i]);
                                     }
                                   });
      const auto size = static_cast<int>(columns.size());
      if (is_first)
        matrix.InsertGlobalValues(index, size, values.data(), columns.data());
      else
        matrix.SumIntoGlobalValues(index, size, values.data(), columns.data());
    }
  matrix.GlobalAssemble();
  return factorization.factorize();
}

void CoarsestSolver::solve(FlowVector &result, const FlowVector &residual) const
{
  double *next = factorization.right_hand_side.Values();
  for_each_owned(
      [&](const unsigned int node, const unsigned int c)
      {
        *next++ = factors[node] *
                  residual.block(order.nodes[node].block).local_element(order.start(node) + c);
      });
  factorization.solve();
  next = factorization.solution.Values();
  for_each_owned(
      [&](const unsigned int node, const unsigned int c)
      {
        result.block(order.nodes[node].block).local_element(order.start(node) + c) =
            factors[node] * *next++;
      });
}
} // namespace slipflow::internal
