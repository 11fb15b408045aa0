#pragma once

#include <slipflow/laws/relation_functions.h>

namespace slipflow::internal
{
/// A scalar relation g(speed, stress, normal stress) and its partial derivatives at one state. The
/// speed is a slip speed or a shear rate.
struct RelationValue
{
  double value;
  double by_speed;
  double by_stress;
  double by_normal_stress;
};

/// Call `relation` with three Sacado numbers.
template <typename Relation>
RelationValue differentiate_relation(const Relation &relation, const double speed,
                                     const double stress, const double normal_stress)
{
  using Number = Sacado::Fad::SFad<double, 3>;
  const Number result =
      relation(Number(3, 0, speed), Number(3, 1, stress), Number(3, 2, normal_stress));
  return {result.val(), result.dx(0), result.dx(1), result.dx(2)};
}
} // namespace slipflow::internal
