#pragma once

#include <slipflow/base/section.h>
#include <slipflow/base/tensors.h>
#include <slipflow/laws/wall_law.h>
#include <slipflow/physics/boundary_type.h>

namespace slipflow
{
class Formula;
class LumpedBoundary;
} // namespace slipflow

namespace slipflow::internal
{
/// A boundary type with all that the core asks of it. A user's type is wrapped into one.
class BoundaryCondition : public BoundaryType
{
public:
  /// Read the plugins that this one needs in turn.
  virtual void read_plugins(Section & /*section*/) {}

  /// Not null where the flow crosses developed. It is the inward flux, and velocity() is not used.
  virtual const Formula *flow_rate() const { return nullptr; }

  /// Not null if the boundary has a global unknown: its pressure, or if it is periodic the drop of
  /// the pressure over one period.
  virtual const LumpedBoundary *lumped_model() const { return nullptr; }

  /// Not null where the fluid may slip.
  virtual const WallLaw *law() const { return nullptr; }

  virtual bool is_wall() const { return false; }

  /// The name of the boundary through which the flow comes back, if it is periodic.
  virtual const std::string *partner() const { return nullptr; }
  bool is_periodic() const { return partner() != nullptr; }

  /// Whether the normal traction is given, so that fluid may leave the domain.
  bool is_open() const
  {
    return constrained() != ConstrainedComponents::all && !is_periodic() && !is_axis();
  }

  /// Whether it lies on the axis, where it has no area and no terms.
  virtual bool is_axis() const { return false; }

  /// Whether it moves with the fluid.
  virtual bool is_free_surface() const { return false; }

  /// Whether the traction is that of a developed flow: μ ∂v/∂n − pn = 0.
  virtual bool is_outflow() const { return false; }

  /// Whether the pressure is hydrostatic about a mean, and the energy of backflow is taken out.
  bool is_outlet() const { return is_outflow() || (lumped_model() != nullptr && !is_periodic()); }

  /// Whether its traction is given for the solvent alone.
  virtual bool passes_polymer() const { return is_outlet(); }

  /// Whether a polymer that enters here has the stress of a developed flow. At a wall, it has none.
  bool develops_polymer() const { return law() == nullptr && !is_periodic() && !is_axis(); }

  /// The velocity of a wall, which needs no normal, cut to the dimension of a mesh.
  template <int dim>
  Tensor<1, dim> wall_velocity(const Point<dim> &position, const double time) const
  {
    return in_dimension<dim>(velocity(in_space(position), {}, time));
  }
};

class Axis : public BoundaryCondition
{
  ConstrainedComponents constrained() const override { return ConstrainedComponents::none; }
  bool is_axis() const override { return true; }
};

/// The type itself if it is built in.
std::unique_ptr<BoundaryCondition> as_condition(std::unique_ptr<BoundaryType> type);
} // namespace slipflow::internal
