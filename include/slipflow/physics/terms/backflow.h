#pragma once

#include <slipflow/physics/term.h>

namespace slipflow::internal::terms
{
/// The traction ρ min(v·n, 0) v / 2 on an outlet. It takes out the kinetic energy that backflow
/// brings in.
template <typename Number, int n>
struct Backflow : Term
{
  Backflow() = default;
  explicit Backflow(const BoundaryPoint &point)
  {
    if (const double outward = point.velocity * point.normal; outward < 0)
      by_velocity = point.density / 2 *
                    (outward * identity<3>() + outer_product(point.velocity, point.normal));
  }

  static bool is_active(const BoundaryPoint &point)
  {
    return point.density > 0 && point.condition->is_outlet();
  }
  auto coefficients() { return std::tie(by_velocity); }

  static Tensor<1, 3> traction(const BoundaryPoint &point)
  {
    return point.density / 2 * std::min(point.velocity * point.normal, 0.) * point.velocity;
  }

  template <typename Form>
  void differentiate(Form &form) const
  {
    form.add(w, by_velocity * dv);
  }

  Tensor<2, n, Number> by_velocity;
};
} // namespace slipflow::internal::terms
