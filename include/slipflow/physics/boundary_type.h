#pragma once

#include <slipflow/base/plugin.h>

#include <deal.II/base/point.h>

namespace slipflow
{
/// The components of the velocity that a boundary constrains. The others get a traction.
enum class ConstrainedComponents
{
  all,
  tangential,
  none
};

/// What `Type` chooses for a boundary: a given velocity, a given traction, or a part of each. For a
/// pressure that depends on the flow, derive from LumpedBoundary.
///
/// Vectors have three components in any dimension, and `normal` is the outer unit normal.
class BoundaryType : public Plugin
{
public:
  /// Which components have their velocity(). It is the same all over the boundary.
  virtual ConstrainedComponents constrained() const = 0;

  /// The value of the constrained components.
  virtual dealii::Tensor<1, 3> velocity(const dealii::Point<3> & /*position*/,
                                        const dealii::Tensor<1, 3> & /*normal*/,
                                        double /*time*/) const
  {
    return {};
  }

  /// The Cauchy stress times the normal. It must be zero in the constrained components.
  virtual dealii::Tensor<1, 3> traction(const dealii::Point<3> & /*position*/,
                                        const dealii::Tensor<1, 3> & /*normal*/,
                                        double /*time*/) const
  {
    return {};
  }

  /// The number of components in the formulas for vectors. It is set before add_parameters().
  unsigned int n_components = 2;
};
} // namespace slipflow

/// Offer the class `Class` as `set Type = name`.
#define SLIPFLOW_REGISTER_BOUNDARY_TYPE(Class, name, description)                                  \
  SLIPFLOW_INTERNAL_AT_LOAD(register_as<::slipflow::BoundaryType, Class>(name, description))
