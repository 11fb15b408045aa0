#pragma once

#include <slipflow/kernel/cell_batch.h>
#include <slipflow/kernel/point_unknowns.h>
#include <slipflow/operators/unknowns.h>
#include <slipflow/physics/cell_flow.h>

namespace slipflow::internal
{
/// The kernel's rule and bases for cells of one degree.
struct KernelTables
{
  KernelTables(unsigned int dim, unsigned int degree);

  KernelRule rule;
  /// By degree, from 1 to the cell's.
  std::map<unsigned int, KernelBasis> bases;
};

/// This rank's cells in batches, with the linearized flow at their points.
template <int dim>
class BatchedCells
{
public:
  using CellFilter = std::function<bool(const CellIterator<dim> &)>;
  using MatrixVisitor = std::function<void(const CellIterator<dim> &, const FullMatrix<double> &)>;

  /// `cell_fluids` has the fluid of each active cell, or a larger number for a cell to leave out.
  /// It is null if there is one fluid.
  BatchedCells(const FlowModel &model, const Unknowns<dim> &unknowns,
               const std::vector<unsigned int> *cell_fluids);

  /// Forget all terms, or only those on the boundary.
  void clear(Cells pass);
  void set(const CellFlow<dim> &flow, Cells pass);

  /// Add the cells' products to the results. Each pair has the storage of the velocity and of the
  /// pressure, with ghost entries and without constraints. Unless it is empty, `is_wanted` tells by
  /// active cell which may not be left out.
  void apply(const KernelTask &task, const std::array<double *, 2> &results,
             const std::array<const double *, 2> &sources, const PointOperands &at_points = {},
             const std::vector<bool> &is_wanted = {}) const;
  /// Add a column of the bulk terms' nodal blocks.
  void add_nodal_blocks(unsigned int column, FieldVector &result) const;

  /// Call `visit` with the matrices of the cells, which are the kernel's products with unit
  /// vectors. The velocity has `degree`, or if that is 0 the cell's own. Any unknowns at the
  /// points come last, and must be transposed if the task is not.
  void for_each_matrix(KernelTask task, unsigned int degree, const MatrixVisitor &visit,
                       const CellFilter &is_wanted = nullptr,
                       const PointUnknowns *at_points = nullptr) const;

private:
  struct Batch
  {
    std::unique_ptr<CellBatch> terms;
    const KernelTables *tables;
    unsigned int degree;
    /// By lane.
    std::vector<CellIterator<dim>> cells;
    /// By block and node.
    std::array<std::vector<LaneIndices>, 2> indices;
  };

  unsigned int n_components;
  /// By degree.
  std::map<unsigned int, KernelTables> tables;
  std::vector<Batch> batches;
  /// By active cell index: batch and lane.
  std::vector<std::pair<unsigned int, unsigned int>> positions;
  mutable std::vector<Lanes> scratch;
};

/// The derivative by a cell's unknowns of the functional that `loads` describe. Any
/// `responses` get those of the transposed KernelTask.
template <int dim>
Vector<double> differentiate_wall_functional(const CellFlow<dim> &flow,
                                             const std::vector<WallLoad> &loads,
                                             std::vector<double> *responses = nullptr);
} // namespace slipflow::internal
