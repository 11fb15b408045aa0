#pragma once

#include <slipflow/base/formula.h>
#include <slipflow/flow/boundary_condition.h>
#include <slipflow/laws/viscous_law.h>

#include <memory>
#include <string>
#include <vector>

namespace slipflow::internal
{
/// The equations and their data, without a mesh.
template <int dim>
struct FlowModel
{
  /// Read the keys Axisymmetric and Gravity.
  void read_top_level(Section &root);
  void read_fluid(Section &section);
  void read_discretization(Section &section, bool is_unsteady);
  /// `names` are those of the mesh, in the order of their ids. `hint` ends a message that one lacks
  /// its condition.
  void read_boundaries(Section &section, const std::vector<std::string> &names,
                       const std::string &hint = "");

  /// Add the fluid on the other side of an interface, once all else is read.
  void read_surrounding(Section &section);

  /// ρ g·x. The pressure unknown is the excess over this, so that weight alone causes no flow
  /// on any mesh.
  double hydrostatic_pressure(const Point<dim> &position) const
  {
    return density * (gravity - driving_gravity) * position;
  }

  /// The length around the axis for which a point stands, or 1.
  double revolution(const Point<dim> &position) const
  {
    return is_axisymmetric ? 2 * numbers::PI * position[0] : 1;
  }

  /// Per volume, without what the hydrostatic pressure balances.
  Tensor<1, dim> force(const Point<dim> &position, const double time) const
  {
    return in_dimension<dim>(body_force.vector(in_space(position), time)) +
           density * driving_gravity;
  }

  /// The indices of the periodic boundaries, each pair once. Throws an InputError if they do not
  /// name each other.
  std::vector<std::pair<unsigned int, unsigned int>> periodic_pairs() const;

  /// The shifts under which the flow repeats.
  void set_periods(const std::vector<Tensor<1, dim>> &shifts);

  /// Whether no boundary lets the flow choose its flux, which leaves the pressure's level open.
  bool is_closed() const;

  bool is_newtonian() const;
  /// This fluid for 0, and the surrounding one for 1.
  const FlowModel &fluid(const unsigned int index) const
  {
    return index == 0 ? *this : *surrounding;
  }
  bool has_density() const { return density > 0 || (surrounding && surrounding->density > 0); }

  bool has_free_surface() const;
  /// Whether the weight of a fluid makes the pressure vary on an outflow.
  bool has_weight_on_outflow() const;

  std::vector<std::string> boundary_names() const;

  /// Then x is the radius, and y the axis. Nothing flows around that.
  bool is_axisymmetric = false;
  std::unique_ptr<Rheology> rheology;
  double density = 0;
  Tensor<1, dim> gravity;
  /// Its part along the periods or a droplet's substrate, which no pressure balances.
  Tensor<1, dim> driving_gravity;
  std::vector<Tensor<1, dim>> periods;
  Formula body_force{dim};
  Formula initial_velocity{dim};

  unsigned int degree = 2;
  double nitsche_penalty = 10;
  bool is_stabilized = false;

  struct Boundary
  {
    std::string name;
    std::shared_ptr<const BoundaryCondition<dim>> condition;
  };
  /// In the order of their ids.
  std::vector<Boundary> boundaries;

  /// The subsection that describes the fluid.
  std::string fluid_name = "Fluid";
  /// In two-phase flow, the same for the other fluid.
  std::unique_ptr<FlowModel> surrounding;
};

/// The values that continuation varies on its way to the model.
struct OperatingPoint
{
  /// The density of the convection term. Weight always has the model's density.
  double density = 0;
  /// ε
  double regularization = 0;
  /// σ₀
  double stress_scale = 0;
  /// Whether all walls that have any friction stick, whatever their stress.
  bool walls_held = false;
  /// μ₀, the viscosity in penalties and norms: that of a Newtonian fluid like the model's.
  double viscosity = 1;
  /// A shear rate typical of the flow. While it is 0, the fluid is that Newtonian one.
  double rate_scale = 0;
  double time = 0;
  /// The factor of v in ρ ∂v/∂t, in a time step.
  double mass = 0;
  /// Whether ε smooths the rheology alone.
  bool walls_sharp = false;
  /// By boundary, the pressure unknown's value on an outflow. If this is empty, the whole pressure
  /// has the mean zero there.
  std::vector<double> outflow_pressures = {};

  bool has_inertia() const { return density > 0 || mass > 0; }

  /// δ, the shear rate that the rheology sees at rest. Without regularization, it is one that
  /// round-off in the strain hides.
  double resting_rate() const { return std::max(std::sqrt(regularization), 1e-15) * rate_scale; }

  ViscousLaw viscous_law(const Rheology &rheology) const
  {
    return rate_scale == 0 ? ViscousLaw(viscosity) : ViscousLaw(rheology, resting_rate());
  }
};

/// One for each fluid. In the flow of one fluid, the second keeps its defaults.
using FluidPoints = std::array<OperatingPoint, 2>;
} // namespace slipflow::internal
