#pragma once

#include <deal.II/lac/la_parallel_block_vector.h>
#include <deal.II/lac/trilinos_block_sparse_matrix.h>

namespace slipflow::internal
{
using namespace dealii;

constexpr unsigned int velocity_block = 0;
constexpr unsigned int pressure_block = 1;
/// A flow without global unknowns has this block empty, or lacks it. The first rank owns all of it.
constexpr unsigned int global_block = 2;
/// Only a flow with a polymer has this block. Its nodes are the cells' quadrature points, so it has
/// no ghost entries and no constraints.
constexpr unsigned int polymer_block = 3;

/// One field: the velocity, with the components of a node side by side, or the pressure.
using FieldVector = LinearAlgebra::distributed::Vector<double>;
/// Velocity and pressure, and any global unknowns and polymer.
using FlowVector = LinearAlgebra::distributed::BlockVector<double>;
using FieldMatrix = TrilinosWrappers::SparseMatrix;
using FlowMatrix = TrilinosWrappers::BlockSparseMatrix;

template <typename VectorType>
VectorType zero_like(const VectorType &layout)
{
  VectorType result;
  result.reinit(layout);
  return result;
}

/// A copy whose ghost entries are current. Collective.
template <typename VectorType>
VectorType with_ghosts(const VectorType &vector)
{
  VectorType copy = vector; // NOLINT(performance-*): the update is const, but changes it.
  copy.update_ghost_values();
  return copy;
}

inline bool has_globals(const FlowVector &vector)
{
  return vector.n_blocks() > global_block && vector.block(global_block).size() > 0;
}

inline bool has_polymer(const FlowVector &vector)
{
  return vector.n_blocks() > polymer_block;
}

/// The global unknowns, on all ranks. Collective if there are any.
inline std::vector<double> globals_of(const FlowVector &vector)
{
  if (!has_globals(vector))
    return {};
  const FieldVector &block = vector.block(global_block);
  std::vector<double> values(block.size());
  std::copy(block.begin(), block.end(), values.begin());
  MPI_Bcast(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, 0,
            block.get_mpi_communicator());
  return values;
}

/// Take the first rank's values, unless the vector has another number of global unknowns.
inline void set_globals(FlowVector &vector, const std::vector<double> &values)
{
  if (has_globals(vector) && vector.block(global_block).size() == values.size())
    std::copy_n(values.begin(), vector.block(global_block).locally_owned_size(),
                vector.block(global_block).begin());
}
} // namespace slipflow::internal
