#include <slipflow/base/declarations.h>
#include <slipflow/base/expression.h>
#include <slipflow/base/formula.h>
#include <slipflow/laws/implicit_wall_law.h>

#include <cmath>

namespace slipflow::internal
{
class FormulaWall : public ScalarWallLaw
{
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    prm.declare_entry("Relation", "stress - slip",
                      checked_by_action("a formula in slip, stress, normal_stress, x, y, z and t"),
                      "What is zero while the fluid slips.", required);
    prm.add_action("Relation", [this](const std::string &text) { parse(text); });
    limit.add_parameter(prm, "Threshold", "The wall stress up to which the fluid sticks.");
  }

  void parse(const std::string &text)
  {
    relation.emplace(
        text, std::vector<std::string>{"slip", "stress", "normal_stress", "x", "y", "z", "t"});
    if (!relation->uses("slip") && !relation->uses("stress"))
      throw InputError("'" + text + "' has neither slip nor stress in it, and so no root. " +
                       "Expected what is zero while the fluid slips, such as 'stress - 2*slip'.");
    uses_normal_stress = relation->uses("normal_stress");
  }

  double threshold(const WallPoint &point) const override
  {
    return limit.value(point.position, point.time);
  }

  double evaluate_relation(const double slip, const double stress,
                           const WallPoint &point) const override
  {
    return relation->evaluate({slip, stress, point.normal_stress, point.position[0],
                               point.position[1], point.position[2], point.time});
  }

  /// muParser computes in doubles only. The error of a difference quotient can slow Newton down,
  /// but does not change its result.
  template <typename Function>
  static double slope(const Function &function, const double at, const double scale)
  {
    const double step = 1e-5 * std::abs(at) + 1e-10 * scale;
    const double above = function(at + step);
    const double below = function(at - step);
    if (std::isnan(below) || (at >= 0 && at < step))
      return (above - function(at)) / step;
    return std::isnan(above) ? (function(at) - below) / step : (above - below) / (2 * step);
  }

  RelationValue linearize_relation(const double slip, const double stress,
                                   const WallPoint &point) const override
  {
    const double scale = stress + point.penalty * slip;
    const auto of_slip = [&](const double other)
    { return evaluate_relation(other, stress, point); };
    const auto of_stress = [&](const double other)
    { return evaluate_relation(slip, other, point); };
    const auto of_normal_stress = [&](const double other)
    {
      WallPoint moved = point;
      moved.normal_stress = other;
      return evaluate_relation(slip, stress, moved);
    };
    return {of_slip(slip), slope(of_slip, slip, scale / point.penalty),
            slope(of_stress, stress, scale),
            uses_normal_stress ? slope(of_normal_stress, point.normal_stress, scale) : 0};
  }

  std::optional<Expression> relation;
  bool uses_normal_stress = false;
  Formula limit{1, Formula::Range::zero_to_infinity};
};

SLIPFLOW_REGISTER_WALL_LAW(FormulaWall, "formula",
                           "Sticks up to Threshold. Then slip and stress make Relation zero.");
} // namespace slipflow::internal
