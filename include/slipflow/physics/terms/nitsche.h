#pragma once

#include <slipflow/physics/term.h>

namespace slipflow::internal::terms
{
/// Nitsche's terms, which every boundary but the axis has. With Π, r, S and b as in BoundaryPoint:
///
///     momentum     −∫ (Π τn − r b)·w, and on an open boundary −∫ (given traction + pn)·w
///     continuity   −∫ q n·(v − b)
///     wall         b = Π (v − v_w) − s(Z)
///
/// Like all terms on the boundary, it is stated without the minus sign. The derivative of a
/// polymer's stress that passes an open boundary is in CellTangent.
template <typename Number, int n>
struct Nitsche : Term
{
  Nitsche() = default;
  explicit Nitsche(const BoundaryPoint &point)
      : normal(point.normal),
        is_constrained(point.condition->constrained() == ConstrainedComponents::none ? 0 : 1),
        is_open(point.condition->is_open() ? 1 : 0), penalty(point.wall_point.penalty),
        total_penalty(total_penalty_at(point)), slip_derivative(point.slip_derivative)
  {
  }

  static bool is_active(const BoundaryPoint & /*point*/) { return true; }
  auto coefficients()
  {
    return std::tie(normal, is_constrained, is_open, penalty, total_penalty, slip_derivative);
  }

  /// Where fluid is let in, the upwind part keeps the given velocity at any Reynolds number.
  static double total_penalty_at(const BoundaryPoint &point)
  {
    return point.wall_point.penalty +
           point.density * std::max(-point.given_velocity * point.normal, 0.);
  }

  static Tensor<1, 3> traction(const BoundaryPoint &point)
  {
    Tensor<1, 3> sum = point.constrained * (point.extra_stress * point.normal) -
                       total_penalty_at(point) * point.residual;
    // The large, fixed parts are summed first, so that their round-off does not vary with the
    // solution.
    if (point.condition->is_open())
      sum += point.open_load() + point.excess_pressure * point.normal +
             point.polymer_passage() * (point.polymer_stress * point.normal);
    return sum;
  }

  template <typename Form>
  void differentiate(Form &form) const
  {
    add_constrained_part(form, w, dtraction);
    form.add(w, (is_open * normal) * dp - total_penalty * db);
    form.add(q, is_open * (normal * dv));
  }

  /// The derivative of the right-hand side of the equation for b.
  template <typename Form>
  void differentiate_wall_residual(Form &form) const
  {
    add_constrained_part(form, y, dv);
    form.add(y, slip_derivative * (dtraction - penalty * dv - normal * dp));
  }

  Tensor<1, n, Number> normal;
  /// 0 or 1. Π = is_constrained (I − is_open n ⊗ n)
  Number is_constrained{};
  Number is_open{};
  /// r in the wall law, and in the momentum equation.
  Number penalty{};
  Number total_penalty{};
  Tensor<2, n, Number> slip_derivative;

private:
  template <typename Form, typename Test, typename Trial>
  void add_constrained_part(Form &form, const Test &test, const Trial &trial) const
  {
    form.add(test, is_constrained * (trial - normal * (is_open * (normal * trial))));
  }
};
} // namespace slipflow::internal::terms
