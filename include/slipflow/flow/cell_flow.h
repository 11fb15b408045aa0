#pragma once

#include <slipflow/flow/cell_fields.h>
#include <slipflow/flow/extra_terms.h>
#include <slipflow/flow/model.h>
#include <slipflow/flow/past.h>

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace slipflow::internal
{
/// What two-phase flow adds to the solution, whose pressure is then that of the first fluid.
struct SecondFluid
{
  /// The level set in place of the velocity's first component, and this fluid's pressure. Null in
  /// the flow of one fluid.
  const FlowVector *fields = nullptr;
  OperatingPoint operating_point;
};

/// Everything that defines a discrete flow.
template <int dim>
struct FlowState
{
  const FlowModel<dim> &model;
  const Spaces<dim> &spaces;
  /// Its ghost entries need not be current.
  const FlowVector &solution;
  OperatingPoint operating_point;
  /// Null unless the flow is the end of a time step.
  const Past *past = nullptr;
  /// They need a stored Jacobian.
  const ExtraTerms *extra_terms = nullptr;
  SecondFluid second_fluid = {};
  /// Whether a yield stress holds all of the fluid. The solution is then the regularization's
  /// creep, which gives the stress, and the velocity reads as zero.
  bool is_at_rest = false;
};

/// Velocity, pressure and the recovered stress on one cell at a time. With a second fluid, each
/// point has the values of the fluid in which it lies.
template <int dim>
class CellFlow
{
public:
  /// Collective.
  explicit CellFlow(const FlowState<dim> &state);

  void reinit(const CellIterator<dim> &new_cell);

  /// Give all quadrature points their shape functions, which only matrices need.
  void compute_shapes();
  void compute_pressure_shapes();

  /// The flow at other points of the current cell.
  std::vector<FlowPoint<dim>> at(const Grid<dim> &points) const;
  /// With the shape functions.
  FlowPoint<dim> at(const Point<dim> &unit_point) const;

  /// Add the integral of `integrand(point)`, which gives an Integrand, to a cell vector.
  template <typename Function>
  void integrate_interior(const Function &integrand, Vector<double> &local) const
  {
    fields.integrate(grid(), interior.data(), integrand, local);
  }

  template <typename Function>
  void integrate_boundary(const Function &integrand, Vector<double> &local) const
  {
    for (unsigned int first = 0; first < boundary.size(); first += points_per_face())
      fields.integrate(face_grid(boundary[first].face), &boundary[first], integrand, local);
  }

  const GaussBases &bases() const { return *cell_bases; }
  Grid<dim> grid() const { return Grid<dim>(bases().gauss); }
  Grid<dim> face_grid(const unsigned int face) const
  {
    return bases().template on_face<dim>(face, bases().gauss);
  }

  bool is_stabilized() const { return model.is_stabilized && operating_point.density > 0; }
  /// Whether both fluids have nodes in the cell.
  bool is_mixed() const { return has_fluid[0] && has_fluid[1]; }
  /// 1 if a point of the cell lies in the second fluid, else 0.
  unsigned int fluid_at(const FlowPoint<dim> &point) const
  {
    return (is_mixed() ? point.level_set >= 0 : has_fluid[1]) ? 1 : 0;
  }
  unsigned int degree() const { return bases().gauss.weights.size() - 1; }
  unsigned int points_per_face() const { return interior.size() / (degree() + 1); }
  unsigned int n_velocity_unknowns() const { return dim * interior.size(); }

  const FlowModel<dim> &model;
  const OperatingPoint operating_point;

  CellIterator<dim> cell;
  double volume = 0;
  /// As Spaces::indices() orders them.
  Indices indices;
  /// The quadrature points of the cell, and those of its faces on the boundary, in the
  /// lexicographic order of the cell's directions.
  std::vector<FlowPoint<dim>> interior;
  std::vector<BoundaryPoint<dim>> boundary;
  /// False if the stress equation could not be solved.
  bool has_stress = false;
  /// If a law is to blame for that: which, where and why.
  std::string fault;

private:
  void read_fields();
  void read_velocity(const FieldVector &velocity, std::vector<Tensor<1, dim>> &nodal) const;
  void read_past();
  template <typename Visitor>
  void for_each_point(const Visitor &visit);
  void evaluate_face(unsigned int face, BoundaryPoint<dim> *points);
  void apply_condition(BoundaryPoint<dim> &point) const;
  void recover_stress();
  void hide_creep();
  void combine_fluids();
  std::vector<FlowPoint<dim>> combined_at(const Grid<dim> &points) const;
  /// Put `second` in place of `first` at the points of a grid that lie in the second fluid.
  template <typename AnyPoint>
  void choose(const Grid<dim> &points, AnyPoint *first, const AnyPoint *second) const;

  const Spaces<dim> &spaces;
  const Past *past;
  ViscousLaw fluid;
  bool is_at_rest;
  /// As OperatingPoint::outflow_pressures, but never empty.
  std::vector<double> outflow_pressures;
  FlowVector ghosted;
  const GaussBases *cell_bases = nullptr;
  mutable CellFields<dim> fields;
  TensorProduct<dim, Tensor<1, dim>> past_field;
  /// In two-phase flow, each fluid as if it filled the cell. `ghosted` then has the level set.
  std::array<std::unique_ptr<CellFlow>, 2> fluids;
  std::array<bool, 2> has_fluid{};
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
