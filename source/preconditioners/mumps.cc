#include <slipflow/preconditioners/factorization.h>
#include <slipflow/preconditioners/mumps.h>

#include <deal.II/lac/trilinos_index_access.h>

#include <Epetra_CrsMatrix.h>
#include <Teuchos_ParameterList.hpp>

namespace slipflow::internal
{
namespace
{
using Index = TrilinosWrappers::types::int_type;

/// This rank's velocity unknowns, then its pressure unknowns.
Epetra_Map joint_map(const SaddlePointSystem &system)
{
  std::vector<Index> owned;
  for (const types::global_dof_index index : system.scales.locally_owned_elements())
    if (index < system.jacobian.m())
      owned.push_back(static_cast<Index>(index));
  return {static_cast<Index>(system.jacobian.m()), static_cast<int>(owned.size()), owned.data(),
          Index(0), system.jacobian.block(0, 0).trilinos_matrix().Comm()};
}

class Mumps : public Preconditioner
{
public:
  explicit Mumps(const SaddlePointSystem &system)
      : system(system), map(joint_map(system)), matrix(Copy, map, 0), factors(matrix, true)
  {
  }

  bool update() override
  {
    copy_matrix();
    return factors.factorize();
  }

  void apply(FlowVector &result, const FlowVector &residual) const override
  {
    double *next = factors.right_hand_side.Values();
    for (const unsigned int block : {velocity_block, pressure_block})
      next = std::copy(residual.block(block).begin(), residual.block(block).end(), next);
    factors.solve();
    next = factors.solution.Values();
    for (const unsigned int block : {velocity_block, pressure_block})
      for (double &entry : result.block(block))
        entry = *next++;
  }

private:
  void copy_matrix()
  {
    const bool first_time = !matrix.Filled();
    if (!first_time)
      matrix.PutScalar(0);
    int joint_row = 0;
    for (const unsigned int block : {velocity_block, pressure_block})
      for (unsigned int row = 0; row < system.scales.block(block).locally_owned_size(); ++row)
      {
        const Index index = TrilinosWrappers::global_index(map, joint_row++);
        const double shift = (block == velocity_block ? 1e-13 : -1e-13) *
                             std::pow(system.scales.block(block).local_element(row), 2);
        columns.assign(1, index);
        values.assign(1, shift);
        append_row(block, static_cast<int>(row));
        const auto size = static_cast<int>(columns.size());
        if (first_time)
          matrix.InsertGlobalValues(index, size, values.data(), columns.data());
        else
          matrix.SumIntoGlobalValues(index, size, values.data(), columns.data());
      }
    if (first_time)
      matrix.FillComplete();
  }

  void append_row(const unsigned int block_row, const int row)
  {
    for (const unsigned int block_column : {velocity_block, pressure_block})
    {
      const Epetra_CrsMatrix &block =
          system.jacobian.block(block_row, block_column).trilinos_matrix();
      const auto offset =
          static_cast<Index>(system.scales.get_block_indices().block_start(block_column));
      int size = 0;
      double *entries = nullptr;
      int *local_columns = nullptr;
      block.ExtractMyRowView(row, size, entries, local_columns);
      for (int i = 0; i < size; ++i)
      {
        columns.push_back(offset + TrilinosWrappers::global_column_index(block, local_columns[i]));
        values.push_back(entries[i]);
      }
    }
  }

  const SaddlePointSystem &system;
  Epetra_Map map;
  Epetra_CrsMatrix matrix;
  Factorization factors;
  std::vector<Index> columns;
  std::vector<double> values;
};
} // namespace

std::unique_ptr<Preconditioner> make_mumps_preconditioner(const SaddlePointSystem &system)
{
  return std::make_unique<Mumps>(system);
}

} // namespace slipflow::internal
