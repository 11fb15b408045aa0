#pragma once

#include <slipflow/geometry/point_location.h>
#include <slipflow/physics/cell_flow.h>

#include <optional>

namespace slipflow::internal
{
/// A number of the summary whose error is to be estimated.
struct Goal
{
  enum class Kind
  {
    flux,
    pressure,
    force,
    torque,
    probe
  };

  Kind kind = Kind::flux;
  /// The index of the boundary or the probe.
  unsigned int index = 0;
  /// The component of a force, a torque or a velocity. One more than the last stands for the
  /// pressure.
  unsigned int component = 0;
};

/// What a goal may refer to.
struct GoalNames
{
  unsigned int dimension;
  /// The number of velocity components.
  unsigned int n_components;
  std::vector<std::string> boundaries;
  std::size_t n_probes;
};

constexpr const char *goal_forms =
    "'flux BOUNDARY', 'pressure BOUNDARY', 'force BOUNDARY x', 'torque BOUNDARY' (in 3D "
    "with an axis), 'probe NUMBER pressure' or "
    "'probe NUMBER velocity x', with x, y or z";

/// Nothing for an empty text. Throws an InputError.
std::optional<Goal> parse_goal(const std::string &text, const GoalNames &names);

/// A goal as a function of the unknowns: a sum over the cells.
template <int dim>
class GoalFunctional
{
public:
  /// Collective.
  GoalFunctional(const Goal &goal, const std::vector<Point<dim>> &probes,
                 const FlowState<dim> &state);

  /// The cell's part of the value. If `derivative` is not null, the derivative by the cell's
  /// unknowns is added to it. Those of an elastic polymer come last.
  double on_cell(const CellFlow<dim> &flow, Vector<double> *derivative) const;

  /// The cell's part of the derivative by each global unknown.
  void add_global_derivative(const CellFlow<dim> &flow, std::vector<double> &derivative) const;

private:
  Tensor<1, 3> force_direction(const BoundaryPoint &point) const;
  double pressure(const CellFlow<dim> &flow, Vector<double> *derivative) const;
  double flux(const CellFlow<dim> &flow, Vector<double> *derivative) const;
  double force(const CellFlow<dim> &flow, Vector<double> *derivative) const;
  double probe(const CellFlow<dim> &flow, Vector<double> *derivative) const;

  Goal goal;
  FlowState<dim> state;
  PointLocation<dim> location;
  double area = 0;
};
} // namespace slipflow::internal
