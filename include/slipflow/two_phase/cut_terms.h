#pragma once

#include <slipflow/operators/extra_terms.h>
#include <slipflow/operators/unknowns.h>
#include <slipflow/two_phase/line_forces.h>
#include <slipflow/two_phase/phase_step.h>

namespace slipflow::internal
{
/// The cut cells' part of the equations. The unknowns of such a cell are the velocity, node by
/// node, then the pressure of each fluid, and then the kink.
template <int dim>
class CutTerms : public ExtraTerms
{
public:
  /// It refers to all of these, so the operating points may change.
  CutTerms(const PhaseStep<dim> &step, const Unknowns<dim> &unknowns, const FluidPoints &points,
           const BdfHistory &history)
      : step(step), unknowns(unknowns), points(points), history(history)
  {
  }

  void add_residual(const std::vector<FlowVector> &flows, FlowVector &residual) const override;
  std::vector<Coupling> differentiate(const std::vector<FlowVector> &flows,
                                      Linearization &linearization) const override;

private:
  /// The cell's residual, and its Jacobian unless `linearization` is null.
  std::pair<Vector<double>, FullMatrix<double>> on_cell(const CutCell<dim> &cut,
                                                        const std::vector<FlowVector> &flows,
                                                        Linearization *linearization) const;

  const PhaseStep<dim> &step;
  const Unknowns<dim> &unknowns;
  const FluidPoints &points;
  const BdfHistory &history;
  /// Those of the last differentiate().
  mutable LineTangents<dim> line_tangents;
};
} // namespace slipflow::internal
