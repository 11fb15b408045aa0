#include <slipflow/base/errors.h>
#include <slipflow/base/expression.h>
#include <slipflow/base/formula.h>
#include <slipflow/base/patterns.h>
#include <slipflow/base/text.h>

#include <cmath>

namespace slipflow
{
using internal::formatted;

namespace
{
bool lies_in(const Formula::Range range, const double value)
{
  if (range == Formula::Range::zero_to_infinity)
    return value >= 0;
  return std::isfinite(value) && (range == Formula::Range::finite || value > 0 ||
                                  (range == Formula::Range::non_negative && value == 0));
}

std::string values_of(const Formula::Range range)
{
  switch (range)
  {
  case Formula::Range::zero_to_infinity:
    return "a number that is 0 or more, or inf";
  case Formula::Range::non_negative:
    return "a finite number that is 0 or more";
  case Formula::Range::positive:
    return "a finite number above 0";
  default:
    return "a finite number";
  }
}
} // namespace

Formula::Formula(const unsigned int n_components, const Range range)
    : n_components(n_components), range(range), source(range == Range::positive ? "1" : "0")
{
  AssertIndexRange(n_components - 1, 3);
  if (range == Range::positive)
    parse(source);
}

Formula::Formula(Formula &&other) noexcept = default;
Formula &Formula::operator=(Formula &&other) noexcept = default;
Formula::~Formula() = default;

void Formula::add_parameter(dealii::ParameterHandler &prm, const std::string &key,
                            const std::string &documentation, const bool has_to_be_set)
{
  name = key;
  const DescribedPattern pattern(n_components == 1
                                     ? "a formula for " + values_of(range)
                                     : formatted("%u formulas, separated by ';'", n_components),
                                 [](const std::string &text) { return !text.empty(); });
  prm.declare_entry(key, source, pattern, documentation, has_to_be_set);
  prm.add_action(key, [this](const std::string &text) { parse(text); });
}

void Formula::parse(const std::string &text)
{
  components.clear();
  source = text;
  if (internal::parse_number(text) == 0. && range != Range::positive)
    return;

  const std::vector<std::string> pieces = internal::split(text, ';');
  if (pieces.size() != n_components)
    throw InputError(formatted(
        "'%s' has %zu component(s). Expected %u, separated by ';'.%s",
        internal::shortened(text).c_str(), pieces.size(), n_components,
        text.find(',') == std::string::npos ? "" : " Write decimals with a point, not a comma."));
  for (unsigned int i = 0; i < n_components; ++i)
  {
    components.push_back(std::make_unique<internal::Expression>(
        pieces[i], std::vector<std::string>{"x", "y", "z", "t"}));
    if (components[i]->is_constant())
      checked_value(i, {}, 0);
  }
}

bool Formula::is_constant() const
{
  return std::all_of(components.begin(), components.end(),
                     [](const auto &component) { return component->is_constant(); });
}

bool Formula::is_uniform() const
{
  return std::none_of(components.begin(), components.end(),
                      [](const auto &component) {
                        return component->uses("x") || component->uses("y") || component->uses("z");
                      });
}

double Formula::checked_value(const unsigned int component, const dealii::Point<3> &position,
                              const double time) const
{
  const double result =
      components[component]->evaluate({position[0], position[1], position[2], time});
  if (lies_in(range, result))
    return result;
  if (const std::string &fault = components[component]->table_fault(); !fault.empty())
    throw InputError(name, fault);
  throw InputError(name, "the value is " +
                             (std::isnan(result) ? "not a number" : formatted("%g", result)) +
                             (components[component]->is_constant()
                                  ? ""
                                  : " at (x, y, z) = " + internal::point_text(position)) +
                             ". Expected " + values_of(range) + ".");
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
