#include <slipflow/base/tensors.h>
#include <slipflow/base/text.h>
#include <slipflow/laws/vector_wall_law.h>

namespace slipflow::internal
{
namespace
{
/// The relation g in the coordinates of two tangents, and its derivatives.
struct TangentialRelation
{
  Tensor<1, 2> value;
  /// Along s, with the stress z − r s.
  Tensor<2, 2> by_slip;
  Tensor<2, 2> by_stress;
  Tensor<1, 2> by_normal_stress;
};

/// The relation at one point and trial stress, as a function of the slip's coordinates.
class TangentialProblem
{
public:
  using Dual = VectorRelationLaw::Dual;
  using DualVector = VectorRelationLaw::DualVector;
  using Relation = std::function<DualVector(const DualVector &, const DualVector &, const Dual &)>;

  TangentialProblem(Relation relation, const Tensor<1, 3> &trial_stress, const WallPoint &point)
      : relation(std::move(relation)), point(point), basis(tangents(point.normal)),
        trial({basis[0] * trial_stress, basis[1] * trial_stress})
  {
    if (point.dimension == 2)
      basis[1] = 0;
  }

  Slip solve(const double threshold) const
  {
    // Start where neither slip nor stress is zero, since a norm has no derivative there.
    const double size = trial.norm();
    Tensor<1, 2> slip = size > 0 ? (1 - threshold / size) / (2 * point.penalty) * trial : trial;
    TangentialRelation g = evaluate(slip);
    for (unsigned int iteration = 0; iteration < 100; ++iteration)
    {
      const Tensor<1, 2> step = -invert(g.by_slip) * g.value;
      if (size == 0 && !std::isfinite(step.norm()))
        return {};
      if (std::isnan(g.value.norm()))
        throw LawError("is not a number for " + state_text(slip));
      if (!std::isfinite(step.norm()))
        break;
      // The error after this step is about its square.
      if (step.norm() <= 1e-9 * size / point.penalty)
        return answer(slip + step, g);

      const double norm = g.value.norm();
      double fraction = 2;
      do
      {
        fraction /= 2;
        g = evaluate(slip + fraction * step);
      } while (!(g.value.norm() < norm) && fraction > 1e-9);
      slip += fraction * step;
    }
    if (size <= 1e-10 * point.stress_scale)
      return {};
    throw LawError("has no root that Newton's method finds; it ends at " + state_text(slip));
  }

private:
  Tensor<1, 3> in_space(const Tensor<1, 2> &vector) const
  {
    return vector[0] * basis[0] + vector[1] * basis[1];
  }

  std::string state_text(const Tensor<1, 2> &slip) const
  {
    return "slip " + point_text(in_space(slip)) + " and stress " +
           point_text(in_space(trial - point.penalty * slip));
  }

  TangentialRelation evaluate(const Tensor<1, 2> &slip) const
  {
    // The variables are the slip (0, 1), the stress (2, 3) and the normal stress (4).
    const auto seeded = [&](const Tensor<1, 2> &vector, const int first)
    {
      DualVector result;
      for (int i = 0; i < 3; ++i)
        result[i] = Dual(5, first, vector[0]) * basis[0][i] + //
                    Dual(5, first + 1, vector[1]) * basis[1][i];
      return result;
    };
    const DualVector value = relation(seeded(slip, 0), seeded(trial - point.penalty * slip, 2),
                                      Dual(5, 4, point.normal_stress));
    TangentialRelation g;
    for (int i = 0; i < 2; ++i)
    {
      const Dual component = value[0] * basis[i][0] + value[1] * basis[i][1] + //
                             value[2] * basis[i][2];
      g.value[i] = component.val();
      g.by_normal_stress[i] = component.dx(4);
      for (int j = 0; j < 2; ++j)
      {
        g.by_stress[i][j] = component.dx(2 + j);
        g.by_slip[i][j] = component.dx(j) - point.penalty * g.by_stress[i][j];
      }
    }
    if (point.dimension == 2)
      g.by_slip[1][1] = 1;
    return g;
  }

  Slip answer(const Tensor<1, 2> &slip, const TangentialRelation &g) const
  {
    const double size = trial.norm();
    if (slip * (trial - point.penalty * slip) < -1e-10 * size * size / point.penalty)
      throw LawError("has negative dissipation: its root is " + state_text(slip));

    const Tensor<2, 2> inverse = -invert(g.by_slip);
    const Tensor<2, 2> derivative = inverse * g.by_stress;
    return {in_space(slip),
            outer_product(basis[0], in_space(derivative[0])) +
                outer_product(basis[1], in_space(derivative[1])),
            in_space(inverse * g.by_normal_stress)};
  }

  Relation relation;
  const WallPoint &point;
  /// In the plane, the second is zero.
  std::array<Tensor<1, 3>, 2> basis;
  Tensor<1, 2> trial;
};
} // namespace

Slip VectorRelationLaw::slide(const Tensor<1, 3> &trial_stress, const double limit,
                              const WallPoint &point) const
{
  const auto relation = [&](const auto &...state) { return evaluate_relation(state..., point); };
  return TangentialProblem(relation, trial_stress, point).solve(limit);
}
} // namespace slipflow::internal
