#pragma once

#include <slipflow/operators/batched_cells.h>
#include <slipflow/polymer/polymer_rows.h>
#include <slipflow/solvers/linear_solver.h>

namespace slipflow::internal
{
/// The exact Jacobian of a flow with a polymer. All functions but add() are collective.
template <int dim>
class ElasticJacobian : public ElasticOperator
{
public:
  /// Told of a column's global index, and of some of its rows with their values. The polymer's
  /// indices follow those of the pressure.
  using ColumnVisitor =
      std::function<void(types::global_dof_index, const Indices &, const double *)>;

  ElasticJacobian(const FlowModel &model, const Unknowns<dim> &unknowns,
                  const UpwindStencil &stencil, const SaddlePointSystem &system);

  /// Begin a pass over all cells. For the direct method, solve_for_polymer() is not prepared.
  void begin(const FlowVector &solution, LinearMethod method);
  void add(const CellFlow<dim> &flow);
  void finish();

  void apply(FlowVector &result, const FlowVector &vector) const override;
  void solve_for_polymer(FlowVector &result, const FlowVector &residual) const override;

  /// The entries of the matrix of apply(), before the constraints.
  void for_each_column(const ColumnVisitor &visit) const;

  const Unknowns<dim> &unknowns;
  const SaddlePointSystem &system;

private:
  /// Set `result` to the cells' products. The polymer's `source` may be null for zeros.
  void apply_cells(FlowVector &result, const FlowVector &vector, const double *source) const;

  const UpwindStencil &stencil;
  BatchedCells<dim> cells;
  PolymerRows rows;

  /// During a pass, the polymer with its neighbours.
  FieldVector polymer;

  /// The vector that is multiplied, with its ghost and constrained entries.
  mutable FlowVector whole;
  mutable FlowVector product;
};

/// Give the points of a cell the viscosity of a fluid that resembles the elastic one, for the
/// preconditioners.
template <int dim>
void replace_polymer_by_viscosity(CellFlow<dim> &flow);

/// MUMPS, for the whole Jacobian.
template <int dim>
std::unique_ptr<Preconditioner> make_elastic_factorization(const ElasticJacobian<dim> &jacobian);
} // namespace slipflow::internal
