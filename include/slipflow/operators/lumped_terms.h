#pragma once

#include <slipflow/operators/unknowns.h>
#include <slipflow/physics/lumped_flow.h>
#include <slipflow/solvers/border.h>

namespace slipflow::internal
{
/// The equations of the global unknowns, one for each boundary with a lumped model. The cells'
/// terms have what those unknowns do to the flow. All functions are collective.
template <int dim>
class LumpedTerms
{
public:
  /// The cells of `resting` are needed for their shape only.
  LumpedTerms(const FlowState<dim> &resting, const Unknowns<dim> &unknowns);

  /// Give the global unknowns the scales that suit those of the velocity: 1 / sqrt(R₀), for the
  /// resistance R₀ of one layer of nodes.
  void complete_scales(FlowVector &scales);

  /// Throws a LawError or an InputError on all ranks.
  void set_residual(const FlowState<dim> &state, FlowVector &residual) const;

  /// At a flow for which set_residual() has succeeded.
  void differentiate(const FlowState<dim> &state, bool is_transposed, Border &border) const;

private:
  /// The vector of ∫ factor(point) n·w over the boundaries that are wanted.
  template <typename Predicate, typename Factor>
  Border::Entries normal_load(CellFlow<dim> &flow, const Predicate &is_wanted,
                              const Factor &factor) const;

  Border::Entries periodic_load(const FlowState<dim> &resting, unsigned int boundary) const;

  const Unknowns<dim> &unknowns;
  /// The derivatives of the momentum equation by the global unknowns, but for those of SUPG.
  std::vector<Border::Entries> columns;
  std::vector<double> resistances;
};
} // namespace slipflow::internal
