#pragma once

#include <slipflow/physics/flow_point.h>
#include <slipflow/physics/form.h>

#include <tuple>

// A term is a class template on the number type and the size of its tensors. Its members are the
// coefficients of its derivative at one point, and it has
//
//     Term(point, context)    which finds them, for <double, 3> only;
//     coefficients()          a tuple of references to them, by which they are copied into batches;
//     differentiate(form)     its derivative, as a bilinear form;
//
// and its part of the residual, as force(), add_residual() or traction(). term_lists.h lists all.
namespace slipflow::internal
{
/// What a linear operator is for. Preconditioners leave out some terms, and have one of their own.
enum class Purpose
{
  jacobian,
  /// The velocity block on which multigrid works.
  multigrid,
  /// The nodal blocks of that, which must be positive definite.
  smoother
};

/// What the terms know beside the flow at their point.
struct TermContext
{
  bool is_stabilized() const { return model.is_stabilized && at.density > 0; }

  const FlowModel &model;
  const OperatingPoint &at;
  unsigned int degree;
  /// The edge of a square or a cube of the cell's size.
  double cell_width = 0;
  /// Whether the stress is that of a strain from which a wall's lifting has been taken.
  bool is_lifted = false;
  /// Whether the points have their FlowPoint::imbalance, since SUPG acts on some of them.
  bool has_imbalance = false;
  /// The global unknowns, if there are any.
  const std::vector<double> *globals = nullptr;
};

/// The defaults for a term.
struct Term
{
  static bool is_active(const TermContext & /*context*/) { return true; }
  static constexpr bool serves(Purpose /*purpose*/) { return true; }
  /// For a force that brakes even a steady, uniform flow: its size per volume and velocity.
  static double resistance(const FlowPoint & /*point*/, const TermContext & /*context*/)
  {
    return 0;
  }
  static std::tuple<> coefficients() { return {}; }
};
} // namespace slipflow::internal
