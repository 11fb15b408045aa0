#include <slipflow/base/errors.h>
#include <slipflow/base/formula.h>
#include <slipflow/base/patterns.h>
#include <slipflow/base/text.h>

#include <muParser.h>

#include <cmath>
#include <regex>

namespace slipflow
{
using internal::formatted;

/// One scalar expression. The parser keeps the addresses of the variables, so it never moves.
class Formula::Component
{
public:
  explicit Component(const std::string &text)
  {
    const auto refusal = [&](const std::string &reason)
    { return InputError("cannot read the formula '" + text + "': " + reason); };

    // muParser would assign to the variable.
    if (std::regex_search(text, std::regex("[^<>=!]=[^=]")))
      throw refusal("it contains '='. Write only the right-hand side, and compare with '=='.");
    try
    {
      define_names();
      parser.SetExpr(text);
      const double first_value = parser.Eval();
      if (parser.GetNumResults() != 1)
        throw refusal("it contains a stray comma. Write decimals with a point, and separate "
                      "components with ';'.");
      if (parser.GetUsedVar().empty())
        constant = first_value;
    }
    catch (const mu::ParserError &error)
    {
      std::string reason = error.GetMsg();
      reason.erase(reason.find_last_not_of(". ") + 1);
      throw refusal(reason + ". A formula knows x, y, z, t, pi, inf, + - * / ^, and functions "
                             "such as sin, exp, sqrt, abs, min and if.");
    }
  }

  bool is_constant() const { return constant.has_value(); }

  double evaluate(const dealii::Point<3> &at_position, const double at_time)
  {
    if (constant)
      return *constant;
    position = at_position;
    time = at_time;
    return parser.Eval();
  }

private:
  void define_names()
  {
    parser.DefineVar("x", &position[0]);
    parser.DefineVar("y", &position[1]);
    parser.DefineVar("z", &position[2]);
    parser.DefineVar("t", &time);
    parser.DefineConst("pi", dealii::numbers::PI);
    for (const char *spelling : {"inf", "Inf", "infinity", "Infinity"})
      parser.DefineConst(spelling, std::numeric_limits<double>::infinity());
    parser.DefineFun(
        "if", +[](double condition, double yes, double no) { return condition != 0 ? yes : no; });
    parser.DefineFun(
        "pow", +[](double base, double exponent) { return std::pow(base, exponent); });
    parser.DefineFun(
        "floor", +[](double value) { return std::floor(value); });
    parser.DefineFun(
        "ceil", +[](double value) { return std::ceil(value); });
    parser.DefineFun(
        "erfc", +[](double value) { return std::erfc(value); });
  }

  mu::Parser parser;
  dealii::Point<3> position;
  double time = 0;
  std::optional<double> constant;
};

Formula::Formula(const unsigned int n_components, const Range range)
    : n_components(n_components), range(range)
{
  AssertIndexRange(n_components - 1, 3);
}

Formula::Formula(Formula &&other) noexcept = default;
Formula &Formula::operator=(Formula &&other) noexcept = default;
Formula::~Formula() = default;

void Formula::add_parameter(dealii::ParameterHandler &prm, const std::string &key,
                            const std::string &documentation, const bool has_to_be_set)
{
  name = key;
  const DescribedPattern pattern(
      n_components == 1 ? "a formula" : formatted("%u formulas, separated by ';'", n_components),
      [](const std::string &text) { return !text.empty(); });
  prm.declare_entry(key, "0", pattern, documentation, has_to_be_set);
  prm.add_action(key, [this](const std::string &text) { parse(text); });
}

void Formula::parse(const std::string &text)
{
  components.clear();
  if (internal::parse_number(text) == 0.)
    return;

  const std::vector<std::string> pieces = internal::split(text, ';');
  if (pieces.size() != n_components)
    throw InputError(formatted("'%s' has %zu component(s). Expected %u, separated by ';'.",
                               text.c_str(), pieces.size(), n_components));
  for (unsigned int i = 0; i < n_components; ++i)
  {
    components.push_back(std::make_unique<Component>(pieces[i]));
    if (components[i]->is_constant())
      checked_value(i, {}, 0);
  }
}

bool Formula::is_constant() const
{
  return std::all_of(components.begin(), components.end(),
                     [](const auto &component) { return component->is_constant(); });
}

double Formula::checked_value(const unsigned int component, const dealii::Point<3> &position,
                              const double time) const
{
  const double result = components[component]->evaluate(position, time);
  if (range == Range::finite ? std::isfinite(result) : result >= 0)
    return result;
  throw InputError(
      name, "the value is " + (std::isnan(result) ? "not a number" : formatted("%g", result)) +
                (components[component]->is_constant()
                     ? ""
                     : " at (x, y, z) = " + internal::point_text(position)) +
                (range == Range::finite ? ". Expected a finite number."
                                        : ". Expected a number that is 0 or more, or inf."));
}

double Formula::value(const dealii::Point<3> &position, const double time) const
{
  return components.empty() ? 0 : checked_value(0, position, time);
}

dealii::Tensor<1, 3> Formula::vector(const dealii::Point<3> &position, const double time) const
{
  dealii::Tensor<1, 3> result;
  for (unsigned int i = 0; i < components.size(); ++i)
    result[i] = checked_value(i, position, time);
  return result;
}
} // namespace slipflow
