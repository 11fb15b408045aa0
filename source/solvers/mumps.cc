#include <slipflow/base/collective.h>
#include <slipflow/solvers/mumps.h>

#include <deal.II/lac/trilinos_index_access.h>

#include <Amesos.h>
#include <Amesos_BaseSolver.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_LinearProblem.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>

#include <iostream>

namespace slipflow::internal
{
namespace
{
using Index = TrilinosWrappers::types::int_type;

constexpr const char *solver_name = "Amesos_Mumps";

/// Amesos prints pages of text for a failure that we recover from or report ourselves.
class MutedErrorStream
{
public:
  MutedErrorStream() : buffer(std::cerr.rdbuf(nullptr)) {}
  MutedErrorStream(const MutedErrorStream &) = delete;
  MutedErrorStream &operator=(const MutedErrorStream &) = delete;
  ~MutedErrorStream() { std::cerr.rdbuf(buffer); }

private:
  std::streambuf *buffer;
};

/// This rank's velocity unknowns, then its pressure unknowns.
Epetra_Map joint_map(const SaddlePointSystem &system)
{
  std::vector<Index> owned;
  for (const types::global_dof_index index : system.scales.locally_owned_elements())
    owned.push_back(static_cast<Index>(index));
  return {static_cast<Index>(system.scales.size()), static_cast<int>(owned.size()), owned.data(),
          Index(0), system.jacobian.block(0, 0).trilinos_matrix().Comm()};
}

class Mumps : public Preconditioner
{
public:
  explicit Mumps(const SaddlePointSystem &system)
      : system(system), map(joint_map(system)), matrix(Copy, map, 0), solution(map),
        right_hand_side(map), problem(&matrix, &solution, &right_hand_side)
  {
  }

  Mumps(const Mumps &) = delete;
  Mumps &operator=(const Mumps &) = delete;

  ~Mumps() override
  {
    // Ending MUMPS is collective, and would hang if only this rank has thrown an exception.
    if (std::uncaught_exceptions() > 0)
      std::ignore = solver.release();
  }

  bool update() override
  {
    copy_matrix();
    const MutedErrorStream muted;
    if (solver && succeeded(solver->NumericFactorization()))
      return true;
    // Pivoting on the zero pressure block makes the workspace hard to predict.
    for (const int extra_workspace_percent : {60, 300, 1500})
      if (factorize_anew(extra_workspace_percent))
        return true;
    solver.reset();
    return false;
  }

  void apply(FlowVector &result, const FlowVector &residual) const override
  {
    double *next = right_hand_side.Values();
    for (const unsigned int block : {velocity_block, pressure_block})
      next = std::copy(residual.block(block).begin(), residual.block(block).end(), next);
    AssertThrow(solver->Solve() == 0, ExcMessage("MUMPS could not apply its factorization."));
    next = solution.Values();
    for (const unsigned int block : {velocity_block, pressure_block})
      for (double &entry : result.block(block))
        entry = *next++;
  }

private:
  bool succeeded(const int status) const
  {
    return !on_any_rank(status != 0, system.jacobian.get_mpi_communicator());
  }

  bool factorize_anew(const int extra_workspace_percent)
  {
    solver.reset(Amesos().Create(solver_name, problem));
    Teuchos::ParameterList parameters;
    constexpr int all_ranks = -3;
    parameters.set("MaxProcs", all_ranks);
    parameters.sublist("mumps").set("ICNTL(14)", extra_workspace_percent);
    solver->SetParameters(parameters);
    return succeeded(solver->SymbolicFactorization()) && succeeded(solver->NumericFactorization());
  }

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
  mutable Epetra_Vector solution;
  mutable Epetra_Vector right_hand_side;
  Epetra_LinearProblem problem;
  std::unique_ptr<Amesos_BaseSolver> solver;
  std::vector<Index> columns;
  std::vector<double> values;
};
} // namespace

std::unique_ptr<Preconditioner> make_mumps_preconditioner(const SaddlePointSystem &system)
{
  return std::make_unique<Mumps>(system);
}

bool mumps_is_available()
{
  return Amesos().Query(solver_name);
}
} // namespace slipflow::internal
