#pragma once

#include <slipflow/preconditioners/chebyshev.h>

#include <deal.II/lac/trilinos_precondition.h>

#include <Teuchos_ParameterList.hpp>

#include <optional>

namespace slipflow::internal
{
/// Smoothed aggregation with symmetric Gauss-Seidel, and a direct solver at the bottom.
Teuchos::ParameterList multigrid_parameters();

/// One cycle for the velocity block: smoothing, around the system's coarse levels. If it has none,
/// Trilinos ML aggregates the stored block.
class VelocityMultigrid
{
public:
  explicit VelocityMultigrid(const SaddlePointSystem &system);

  /// Follow a change of the system's entries. False if that fails.
  bool update();

  void apply(FieldVector &result, const FieldVector &residual) const;

private:
  const FieldMatrix &fine_matrix() const;
  void aggregate();
  void smooth(FieldVector &result, const FieldVector &residual, bool from_zero) const;
  void compute_defect(const FieldVector &result, const FieldVector &residual) const;

  const SaddlePointSystem &system;
  std::unique_ptr<CoarseLevels> coarse_levels;
  /// The rigid motions, one after the other.
  std::vector<double> near_null_space;
  TrilinosWrappers::PreconditionAMG algebraic;
  TrilinosWrappers::PreconditionAMG gauss_seidel;
  std::optional<ChebyshevSmoother> chebyshev;
  /// As at the last update.
  bool is_local = false;
  mutable FieldVector defect;
  mutable FieldVector correction;
};
} // namespace slipflow::internal
