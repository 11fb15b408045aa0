#pragma once

#include <slipflow/solvers/saddle_point_system.h>

#include <deal.II/lac/trilinos_precondition.h>

#include <deque>

namespace slipflow::internal
{
/// A V-cycle for the pressure's Laplacian: Gauss–Seidel on the Galerkin levels of the terms'
/// prolongations, if there are any, and Trilinos ML below those. All functions are collective.
class LaplaceMultigrid
{
public:
  /// It refers to the terms.
  explicit LaplaceMultigrid(const SchurTerms &terms) : terms(terms) {}

  /// Follow a change of the Laplacian.
  void update();
  void apply(FieldVector &result, const FieldVector &residual) const { cycle(0, result, residual); }

private:
  /// A level that is smoothed, and the matrix of the next.
  struct Level
  {
    TrilinosWrappers::PreconditionSSOR smoother;
    FieldVector defect;
    FieldVector correction;
    FieldMatrix coarse_matrix;
    FieldVector coarse_defect;
    FieldVector coarse_correction;
  };

  const FieldMatrix &matrix(unsigned int l) const;
  void cycle(unsigned int l, FieldVector &solution, const FieldVector &residual) const;

  const SchurTerms &terms;
  mutable std::deque<Level> levels;
  TrilinosWrappers::PreconditionAMG algebraic;
};
} // namespace slipflow::internal
