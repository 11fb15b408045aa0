#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <vector>

namespace slipflow::internal
{
struct DevelopedProfiles;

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
  bool force_no_slip = false;
  /// μ₀, the viscosity in penalties and norms: that of a Newtonian fluid like the model's,
  /// without any polymer.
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

  /// The velocities on the boundaries with a flow rate, from the last residual at this point. Where
  /// it lacks a face, the flow's own velocity there counts as given.
  std::shared_ptr<const DevelopedProfiles> profiles = nullptr;
  /// If there is no history: the length of one step from the lumped models' initial values, or 0
  /// for their steady state.
  double lone_step = 0;
  /// The share of its relaxation times that a polymer has. While it is 0, a Newtonian stress stands
  /// for the polymer's, and its unknowns have no equations.
  double elasticity = 0;
  /// The share of a relaxation that never stops, for a polymer that is a solid at rest.
  double fluidity = 0;

  bool is_elastic() const { return elasticity > 0; }

  bool has_inertia() const { return density > 0 || mass > 0; }

  /// δ, the shear rate that the rheology sees at rest. Without regularization, it is one that
  /// round-off in the strain hides.
  double resting_rate() const { return std::max(std::sqrt(regularization), 1e-15) * rate_scale; }
};

/// An operating point for each fluid. In the flow of one fluid, the second keeps its defaults.
using FluidPoints = std::array<OperatingPoint, 2>;
} // namespace slipflow::internal
