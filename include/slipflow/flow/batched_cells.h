#pragma once

#include <slipflow/flow/cell_flow.h>
#include <slipflow/kernel/kernel.h>

namespace slipflow::internal
{
/// Takes a cell's active index, and its velocity block for degree 1.
using CellMatrixVisitor = std::function<void(unsigned int, const FullMatrix<double> &)>;

/// This rank's cells in batches, with the linearized flow at their points.
template <int dim>
class BatchedCells
{
public:
  /// With several fluids, their pressures alternate in the vector. `fluid_of` gives a cell's fluid
  /// by its active index, or `n_fluids` for one to leave out.
  BatchedCells(
      const FlowModel<dim> &model, const Spaces<dim> &spaces, unsigned int n_fluids = 1,
      const std::function<unsigned int(unsigned int)> &fluid_of = [](unsigned int /*cell*/)
      { return 0; });

  /// Take the geometry, the rheology's tangents and the inertia.
  void set_interior(const CellFlow<dim> &flow);
  void set_boundary(const CellFlow<dim> &flow);

  /// Add the cells' products to the results. All vectors have their ghosts, and no constraints.
  void apply(FlowVector &result, const FlowVector &source) const;
  void apply_velocity_block(FieldVector &result, const FieldVector &source) const;

  void for_each_linear_matrix(const CellMatrixVisitor &visit) const;

private:
  struct Tables
  {
    explicit Tables(unsigned int degree);

    KernelRule rule;
    KernelBasis velocity;
    KernelBasis pressure;
    KernelBasis linear;
  };

  struct Batch
  {
    CellBatch<dim> terms;
    const Tables *tables;
    /// Their active indices, by lane.
    std::vector<unsigned int> cells;
    std::vector<LanePlaces> velocities;
    std::vector<LanePlaces> pressures;
  };

  void add_cell(const CellIterator<dim> &cell, const Indices &indices, const FlowVector &layout,
                unsigned int batch_index, unsigned int n_fluids, unsigned int fluid);

  /// By degree.
  std::map<unsigned int, Tables> tables;
  std::vector<Batch> batches;
  /// By active cell index: batch and lane.
  std::vector<std::pair<unsigned int, unsigned int>> positions;
  mutable std::vector<Lanes> scratch;
};
} // namespace slipflow::internal
