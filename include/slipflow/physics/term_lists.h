#pragma once

#include <slipflow/physics/terms/backflow.h>
#include <slipflow/physics/terms/body_force.h>
#include <slipflow/physics/terms/convection.h>
#include <slipflow/physics/terms/drag.h>
#include <slipflow/physics/terms/grad_div.h>
#include <slipflow/physics/terms/nitsche.h>
#include <slipflow/physics/terms/outflow.h>
#include <slipflow/physics/terms/pressure.h>
#include <slipflow/physics/terms/skew_symmetry.h>
#include <slipflow/physics/terms/supg.h>
#include <slipflow/physics/terms/time_derivative.h>
#include <slipflow/physics/terms/upwinding.h>
#include <slipflow/physics/terms/viscous_stress.h>

// All terms of the equations. The residual, the kernel, the stored matrices, the smoothers and the
// cut cells loop over these lists.
namespace slipflow::internal::terms
{
template <template <typename, int> class Template>
struct Tag
{
  template <typename Number, int n>
  using Term = Template<Number, n>;
};

template <template <typename, int> class... Terms>
struct List
{
  /// Call `visit` with the Tag of each term.
  template <typename Visitor>
  static void for_each(const Visitor &visit)
  {
    (visit(Tag<Terms>()), ...);
  }

  /// A vector for each term.
  template <typename Number, int n>
  using Vectors = std::tuple<std::vector<Terms<Number, n>>...>;
};

/// The terms ∫ force·w. With −div τ, they make up the strong momentum residual.
using Forces = List<PressureGradient, BodyForce, TimeDerivative, Convection, Drag>;
/// The other terms within the cells that are local to a point.
using WeakTerms = List<Continuity, GradDiv, SkewSymmetry, Supg, Upwinding>;
using StressTerms = List<Viscosity, Stiffening>;
/// The terms −∫ traction·w on the boundary.
using BoundaryTerms = List<Nitsche, Outflow, Backflow, WallLeak>;

/// A term with the numbers of one point.
template <typename TermTag>
using Scalar = typename TermTag::template Term<double, 3>;
} // namespace slipflow::internal::terms
