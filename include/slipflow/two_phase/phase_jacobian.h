#pragma once

#include <slipflow/flow/linear_velocity.h>
#include <slipflow/flow/linearization.h>
#include <slipflow/flow/node_blocks.h>
#include <slipflow/solvers/linear_solver.h>
#include <slipflow/two_phase/band_solver.h>
#include <slipflow/two_phase/phase_schur.h>

namespace slipflow::internal
{
/// The linearized equations of a step. The kernel applies those of the cells that have one fluid,
/// and the others are stored. A direct solver takes the unknowns of the cut cells and their
/// neighbours.
template <int dim>
class PhaseJacobian : MatrixFreeOperator
{
public:
  /// With the direct method, that solver takes all unknowns. Collective.
  PhaseJacobian(const PhaseMesh<dim> &mesh, const PhaseUnknowns<dim> &unknowns, LinearMethod method,
                SaddlePointSystem &system);

  /// At the flows of the two fluids, where all laws have an answer. It also gives the system new
  /// scales, if asked.  Collective.
  void update(const PhaseStep<dim> &step, const std::array<FlowVector, 2> &flows,
              bool renews_scales);
  /// The block preconditioner, and then the direct solver on what that leaves.
  std::unique_ptr<Preconditioner> make_preconditioner();

  Linearization<dim> linearization;

private:
  class BandPreconditioner;

  struct StoredCell
  {
    unsigned int active_index;
    CellMatrix matrix;
    /// The upwinded one.
    FullMatrix<double> velocity_block;
  };

  void choose_band(const CutMesh<dim> &cut);
  void add_cell(const PhaseStep<dim> &step, const PhaseCell<dim> &cell, CellFlow<dim> &flow);
  void store(const PhaseCell<dim> &cell, CellMatrix matrix, FullMatrix<double> velocity_matrix);
  void for_each_linear_matrix(const CellMatrixVisitor &visit) const;

  void apply(FlowVector &result, const FlowVector &vector) const override;
  void apply_velocity_block(FieldVector &result, const FieldVector &vector) const override;
  void relax(FieldVector &solution, FieldVector &step, double momentum, double factor,
             const FieldVector &right_hand_side, const FieldVector *product) const override;

  const PhaseMesh<dim> &mesh;
  const PhaseUnknowns<dim> &unknowns;
  LinearMethod method;
  SaddlePointSystem &system;
  std::optional<BatchedCells<dim>> batches;
  std::vector<StoredCell> stored;
  std::optional<BandSolver> band;
  LinearVelocity<dim> coarse;
  PhaseSchur<dim> schur;
  typename NodeBlocks<dim>::Columns columns;
  NodeBlocks<dim> node_blocks;
  /// The most cells that the flow crosses in the step.
  double courant_number = 0;
  /// The least ratio of inertia to viscous forces across a cell.
  double least_inertia = 0;
  /// The vector that is multiplied, with its ghost and constrained entries.
  mutable FlowVector whole;
};
} // namespace slipflow::internal
