#pragma once

#include <slipflow/adaptivity/goal.h>
#include <slipflow/solvers/linear_solver.h>

// Both estimators test the equations with the functions of higher degrees. Their residual
// there holds all that the usual strong one does: the imbalance within cells, the jumps of the
// traction between them, and the residual of the wall law. It also sees the errors of quadrature
// and of the curved cells.
namespace slipflow::internal
{
struct ErrorEstimate
{
  /// Each cell's share of the error, by active cell index; 0 for other ranks' cells. They are not
  /// negative, and are squares of norms unless there is a goal.
  Vector<double> indicators;
  /// The relative error of the goal, or else of the flow in the energy norm.
  double relative_error = 0;
  /// Without a goal, the flow's own norm.
  double norm = 0;

  double goal_value = 0;
  /// The estimate of the exact value less that.
  double goal_correction = 0;
  /// With a goal, the relative change of it if the regularization went on to 0. `relative_error`
  /// does not include that.
  double regularization_error = 0;
};

/// With all degrees raised by `enrichment`. Collective.
template <int dim>
std::unique_ptr<Spaces<dim>> enriched(const Spaces<dim> &spaces, const Elements<dim> &elements,
                                      unsigned int enrichment);

/// The residual estimator. `richer` is from enriched(). Throws a ConvergenceError if a law fails on
/// its points. Collective.
template <int dim>
ErrorEstimate estimate_flow_error(const FlowState<dim> &state, const Spaces<dim> &richer);

/// The dual weighted residual, with the dual solution in `richer`. Also throws if that is not
/// found.
template <int dim>
ErrorEstimate estimate_goal_error(const FlowState<dim> &state, const Spaces<dim> &richer,
                                  const Goal &goal, const std::vector<Point<dim>> &probes,
                                  LinearMethod method, const Changeover &changeover);
} // namespace slipflow::internal
