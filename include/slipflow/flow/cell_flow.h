#pragma once

#include <slipflow/flow/flow_point.h>
#include <slipflow/flow/model.h>
#include <slipflow/flow/spaces.h>

#include <deal.II/hp/fe_values.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace slipflow::internal
{
/// Everything that defines a discrete flow.
template <int dim>
struct FlowState
{
  const FlowModel<dim> &model;
  const Spaces<dim> &spaces;
  /// Its ghost entries need not be current.
  const FlowVector &solution;
  OperatingPoint operating_point;
};

/// Velocity, pressure and the recovered stress on one cell at a time.
template <int dim>
class CellFlow
{
public:
  /// Collective.
  explicit CellFlow(const FlowState<dim> &state);

  void reinit(const CellIterator<dim> &new_cell);

  /// The flow at other points of the current cell. `values` must be on that cell, with
  /// `update_flags`.
  FlowPoint<dim> at(const FEValues<dim> &values, unsigned int point) const;
  FlowPoint<dim> at(const Point<dim> &unit_point) const;

  static const UpdateFlags update_flags;

  const FlowModel<dim> &model;
  const OperatingPoint operating_point;

  CellIterator<dim> cell;
  double volume = 0;
  /// As Spaces::get_indices() orders them.
  std::vector<types::global_dof_index> indices;
  /// The quadrature points of the cell, and those of its faces on the boundary.
  std::vector<FlowPoint<dim>> interior;
  std::vector<BoundaryPoint<dim>> boundary;
  /// False if the stress equation could not be solved.
  bool has_stress = false;
  /// If a law is to blame for that: which, where and why.
  std::string fault;

private:
  void evaluate(const FEValuesBase<dim> &values, unsigned int q, FlowPoint<dim> &point) const;
  void evaluate_face(unsigned int face, BoundaryPoint<dim> *points);
  void apply_condition(BoundaryPoint<dim> &point) const;
  void recover_stress();

  const Spaces<dim> &spaces;
  ViscousLaw fluid;
  FlowVector ghosted;
  Vector<double> coefficients;
  hp::FEValues<dim> cell_values;
  hp::FEFaceValues<dim> face_values;
  hp::FEFaceValues<dim> stress_face_values;
};

enum class Cells
{
  all,
  at_boundary
};

/// Call `visit` on this rank's cells. Collective.
template <int dim, typename Visitor>
void for_each_cell(const FlowState<dim> &state, const Cells which, const Visitor &visit)
{
  CellFlow<dim> flow(state);
  for (const auto &cell : state.spaces.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned() && (which == Cells::all || cell->at_boundary()))
    {
      flow.reinit(cell);
      visit(flow);
    }
}

/// Call `visit` on this rank's quadrature points on the boundary. Collective.
template <int dim, typename Visitor>
void for_each_boundary_point(const FlowState<dim> &state, const Visitor &visit)
{
  for_each_cell(state, Cells::at_boundary,
                [&](const CellFlow<dim> &flow)
                {
                  for (const BoundaryPoint<dim> &point : flow.boundary)
                    visit(point);
                });
}
} // namespace slipflow::internal
