#pragma once

#include <slipflow/operators/batched_cells.h>
#include <slipflow/operators/coarse_velocity.h>
#include <slipflow/operators/extra_terms.h>
#include <slipflow/operators/node_blocks.h>
#include <slipflow/solvers/linear_solver.h>

namespace slipflow::internal
{
/// The linearized equations: the kernel's terms on the cells with one fluid, and the couplings. It
/// keeps a SaddlePointSystem at them. All functions but add() and diagonal() are collective.
template <int dim>
class Jacobian : public MatrixFreeOperator
{
public:
  /// Unless the method is matrix-free, the system also gets the entries, from the same kernel.
  Jacobian(const FlowModel &model, const Unknowns<dim> &unknowns, LinearMethod method,
           SaddlePointSystem &system);

  /// Begin a pass over all cells, or one over the boundary that keeps the bulk terms of the last.
  /// `cell_fluids` is as for BatchedCells.
  void begin(Cells which, const std::vector<unsigned int> *cell_fluids);
  void add(const CellFlow<dim> &flow);
  void finish(std::vector<Coupling> new_couplings);

  /// About the diagonal entry of the velocity block at a locally owned index.
  double diagonal(const unsigned int index) const { return node_blocks.diagonal(index); }
  /// How often it has been linearized.
  unsigned int n_updates() const { return updates; }
  const BatchedCells<dim> &cells() const { return *batches; }
  const std::vector<Coupling> &couplings() const { return extra; }
  /// As BatchedCells::for_each_matrix(), and counted among the system's products.
  void for_each_matrix(const KernelTask &task, unsigned int velocity_degree,
                       const typename BatchedCells<dim>::MatrixVisitor &visit) const;

  void apply(FlowVector &result, const FlowVector &vector) const override;
  /// A cheaper product, which is right only in the rows whose cells are all wanted. `is_wanted` is
  /// by active cell, or empty for all.
  void apply_on(const std::vector<bool> &is_wanted, FlowVector &result,
                const FlowVector &vector) const;

private:
  void apply_velocity_block(FieldVector &result, const FieldVector &vector) const override;
  void relax(FieldVector &solution, FieldVector &step, const double momentum, const double factor,
             const FieldVector &right_hand_side, const FieldVector *const product) const override
  {
    node_blocks.relax(solution, step, momentum, factor, right_hand_side, product);
  }

  /// Add the products of the cells and of the couplings with `whole`.
  void add_products(Purpose purpose, const std::array<double *, 2> &results,
                    const std::vector<bool> &is_wanted = {}) const;
  NodeBlocks::Columns zero_columns() const;
  void for_each_coarse_matrix(unsigned int coarse_degree, const CellMatrixVisitor &visit) const;
  void store(Purpose purpose, FlowMatrix &matrix) const;

  const FlowModel &model;
  const Unknowns<dim> &unknowns;
  LinearMethod method;
  SaddlePointSystem &system;

  std::optional<BatchedCells<dim>> batches;
  std::vector<Coupling> extra;

  unsigned int updates = 0;
  Cells pass = Cells::all;
  /// The nodal blocks of the bulk terms, and during a pass those of the boundary terms.
  NodeBlocks::Columns bulk_blocks;
  NodeBlocks::Columns wall_blocks;
  NodeBlocks node_blocks;
  /// The vector that is multiplied, with its ghost and constrained entries.
  mutable FlowVector whole;
};
} // namespace slipflow::internal
