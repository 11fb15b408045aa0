#pragma once

#include <slipflow/fe/bdf_history.h>
#include <slipflow/physics/cell_fields.h>
#include <slipflow/physics/cell_polymer.h>
#include <slipflow/physics/residuals.h>

namespace slipflow::internal
{
/// What two-phase flow adds to the solution, whose pressure is then that of the first fluid.
struct SecondFluid
{
  /// Null in the flow of one fluid.
  const FieldVector *level_set = nullptr;
  const FieldVector *pressure = nullptr;
  /// The second fluid's velocity is the first's plus the product of these two. The solution has, at
  /// each node, the velocity of the fluid on whose side of `kink_level_set` that lies.
  const FieldVector *kink = nullptr;
  const FieldVector *kink_level_set = nullptr;
  OperatingPoint operating_point = {};
};

/// Everything that defines a discrete flow.
template <int dim>
struct FlowState
{
  const FlowModel &model;
  const Spaces<dim> &spaces;
  /// Its ghost entries need not be current.
  const FlowVector &solution;
  OperatingPoint operating_point;
  /// Null unless the flow is the end of a time step.
  const BdfHistory *history = nullptr;
  SecondFluid second_fluid = {};
  /// Whether a yield stress holds all of the fluid. The solution is then the regularization's
  /// creep, which gives the stress, and the velocity reads as zero.
  bool is_at_rest = false;
  /// Creep::flow_power, if the control of the regularization has measured it; else 0.
  double measured_power = 0;
  /// In time, the integrals of accumulate_wall_averages().
  const WallStates *wall_averages = nullptr;
};

/// Velocity, pressure and the recovered stress on one cell at a time, like deal.II's FEValues. With
/// a second fluid, each point has the values of the fluid in which it lies.
template <int dim>
class CellFlow
{
public:
  /// Collective.
  explicit CellFlow(const FlowState<dim> &state);

  /// For one of this rank's cells.
  void reinit(const CellIterator<dim> &new_cell);
  /// Give the points their FlowPoint::imbalance if SUPG acts in the cell. The residual and its
  /// derivative need that. May throw the LawError of a rheology.
  void prepare_stabilization();

  /// The flow at other points of the current cell.
  std::vector<FlowPoint> at(const TensorQuadrature<dim> &points) const;
  FlowPoint at(const Point<dim> &unit_point) const;

  /// Add the integral of `integrand(point)`, which gives an Integrand, to a cell vector.
  template <typename Function>
  void integrate_interior(const Function &integrand, Vector<double> &local) const
  {
    fields.integrate(quadrature(), interior.data(), integrand, local);
  }
  template <typename Function>
  void integrate_boundary(const Function &integrand, Vector<double> &local) const
  {
    for (unsigned int first = 0; first < boundary.size(); first += points_per_face())
      fields.integrate(face_quadrature(boundary[first].face), &boundary[first], integrand, local);
  }

  const GaussBases &bases() const { return *cell_bases; }
  TensorQuadrature<dim> quadrature() const { return TensorQuadrature<dim>(bases().gauss); }
  TensorQuadrature<dim> face_quadrature(const unsigned int face) const
  {
    return bases().template on_face<dim>(face, bases().gauss);
  }
  /// What the terms of the first fluid, or the second, know of the cell.
  TermContext context(unsigned int phase = 0) const;
  /// Whether both fluids have nodes in the cell.
  bool is_mixed() const { return has_fluid[0] && has_fluid[1]; }
  /// 1 if a point of the cell lies in the second fluid, else 0.
  unsigned int fluid_at(const FlowPoint &point) const
  {
    return (is_mixed() ? point.level_set >= 0 : has_fluid[1]) ? 1 : 0;
  }
  unsigned int degree() const { return bases().gauss.weights.size() - 1; }
  unsigned int points_per_face() const { return interior.size() / (degree() + 1); }
  /// The cell's unknowns: the velocity node by node, then the pressure.
  const Indices &indices() const { return spaces.indices(cell); }

  const FlowModel &model;
  const Spaces<dim> &spaces;
  const OperatingPoint operating_point;
  /// The global unknowns.
  const std::vector<double> globals;
  CellIterator<dim> cell;
  double volume = 0;
  /// The quadrature points of the cell, and those of its faces on the boundary, in the
  /// lexicographic order of the cell's directions. The axis has none.
  std::vector<FlowPoint> interior;
  std::vector<BoundaryPoint> boundary;
  CellPolymer polymer;
  /// False if the stress equation could not be solved.
  bool has_stress = false;
  /// If a law is to blame for that: which, where and why.
  std::string fault;

private:
  void read_fields();
  void read_history();
  void evaluate_face(unsigned int face, BoundaryPoint *points);
  void give_profile(unsigned int face, BoundaryPoint *points) const;
  void recover_stress();
  /// False if a model has no answer.
  bool read_polymer();
  void interpolate_polymer(const TensorQuadrature<dim> &points,
                           std::vector<FlowPoint> &result) const;
  void hide_creep();
  void combine_fluids();
  /// Let each of `fluids` continue its own velocity across the interface.
  void unfold_kink();
  /// Put `second` in place of `first` at the points that lie in the second fluid.
  template <typename AnyPoint>
  void choose(const TensorQuadrature<dim> &points, AnyPoint *first, const AnyPoint *second) const;

  const BdfHistory *history;
  ViscousLaw fluid;
  bool is_at_rest;
  /// As OperatingPoint::outflow_pressures, but never empty.
  std::vector<double> outflow_pressures;
  FlowVector ghosted;

  const GaussBases *cell_bases = nullptr;
  /// As in TermContext.
  double cell_width = 0;
  bool has_imbalance = false;
  mutable CellFields<dim> fields;
  TensorProduct<dim, Tensor<1, 3>> history_field;
  mutable TensorProduct<dim, SymmetricTensor<2, 3>> stress_field;

  /// In two-phase flow, each fluid as if it filled the cell.
  std::array<std::unique_ptr<CellFlow>, 2> fluids;
  std::array<bool, 2> has_fluid{};
  FieldVector level_set;
  FieldVector kink;
  FieldVector kink_level_set;
  /// What read_fields() adds to the velocity at the nodes; empty for nothing.
  std::vector<Tensor<1, 3>> added_velocities;
  mutable TensorProduct<dim, double> level_set_field;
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

/// Call `visit` on this rank's cells with a face on a boundary whose index `is_wanted`. It does not
/// communicate.
template <int dim, typename Predicate, typename Visitor>
void for_each_cell_at(CellFlow<dim> &flow, const Predicate &is_wanted, const Visitor &visit)
{
  for (const auto &cell : flow.spaces.dof_handler.active_cell_iterators())
    for (unsigned int face = 0; cell->is_locally_owned() && face < 2 * dim; ++face)
      if (cell->at_boundary(face) &&
          is_wanted(flow.spaces.boundary_index(cell->face(face)->boundary_id())))
      {
        flow.reinit(cell);
        visit(flow);
        break;
      }
}

/// Call `visit` on this rank's quadrature points on the boundary. Collective.
template <int dim, typename Visitor>
void for_each_boundary_point(const FlowState<dim> &state, const Visitor &visit)
{
  for_each_cell(state, Cells::at_boundary,
                [&](const CellFlow<dim> &flow)
                { std::for_each(flow.boundary.begin(), flow.boundary.end(), visit); });
}
} // namespace slipflow::internal
