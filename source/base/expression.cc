#include <slipflow/base/encoding.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/expression.h>
#include <slipflow/base/formula_text.h>
#include <slipflow/base/tables.h>
#include <slipflow/base/text.h>

#include <muParser.h>

#include <cmath>
#include <regex>

namespace slipflow::internal
{
namespace
{
thread_local const Expression *evaluated_expression = nullptr;

void define_constants_and_functions(mu::Parser &parser)
{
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
} // namespace

bool is_free_name(const std::string &name)
{
  mu::Parser parser;
  define_constants_and_functions(parser);
  const std::string lower = in_lower_case(name);
  const std::array variables{"x", "y", "z", "t", "slip", "stress", "normal_stress"};
  return !name.empty() && name.size() < 100 && lower[0] >= 'a' &&
         lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos &&
         parser.GetFunDef().count(lower) + parser.GetConst().count(lower) == 0 &&
         std::count(variables.begin(), variables.end(), name) == 0;
}

template <std::size_t slot>
double Expression::call_table(const double *const arguments, int /*n_arguments*/)
{
  return evaluated_expression->tables[slot]->value(arguments, evaluated_expression->fault);
}

void Expression::define_tables(const std::string &text)
{
  static const auto calls = table_calls(std::make_index_sequence<16>());
  for (const FunctionCall &call : calls_in(text))
  {
    has_branches |= call.function == "if";
    std::shared_ptr<const TableFunction> table = Tables::find(call.function);
    if (!table)
      continue;
    if (call.n_commas + 1 != table->n_arguments())
      throw mu::ParserError(formatted(
          "the table '%s' takes %u argument(s), one for each column but the last, and gets %u",
          table->name.c_str(), table->n_arguments(), call.n_commas + 1));
    if (parser->GetFunDef().count(call.function) > 0)
      continue;
    if (tables.size() == calls.size())
      throw mu::ParserError(formatted("it calls more than %zu tables", calls.size()));
    // Not to be folded into a constant, which would hide a fault.
    parser->DefineFun(call.function, calls[tables.size()], false);
    tables.push_back(std::move(table));
  }
}

double Expression::evaluate_parser() const
{
  evaluated_expression = this;
  fault.clear();
  const double value = parser->Eval();
  return fault.empty() || has_branches ? value : std::numeric_limits<double>::quiet_NaN();
}

Expression::Expression(const std::string &text, const std::vector<std::string> &names)
    : parser(std::make_unique<mu::Parser>()), variables(names.size())
{
  const auto refusal = [&](const std::string &reason)
  { return InputError("cannot read the formula '" + shortened(text) + "': " + reason); };

  // muParser's own limit.
  constexpr std::size_t longest = 20000;
  if (text.size() >= longest)
    throw refusal(formatted("it reaches the limit of %zu characters.", longest));
  // muParser would assign to the variable.
  if (std::regex_search(text, std::regex("[^<>=!]=[^=]")))
    throw refusal("it contains '='. Write only one side, and compare with '=='.");
  try
  {
    define_constants_and_functions(*parser);
    for (std::size_t i = 0; i < names.size(); ++i)
      parser->DefineVar(names[i], &variables[i]);
    define_tables(text);
    parser->SetExpr(without_blanks_before_calls(text));
    const double first_value = evaluate_parser();
    if (parser->GetNumResults() != 1)
      throw refusal("it contains a stray comma. Write decimals with a point, and separate "
                    "components with ';'.");
    if (has_chained_comparison(text))
      throw refusal(
          "it chains two comparisons, so the second would compare the first one's 0 or 1. "
          "Join them with '&&', as in '1 < x && x < 2'.");
    if (parser->GetUsedVar().empty())
      constant = first_value;
  }
  catch (const mu::ParserError &error)
  {
    if (same_name(text, "nan"))
      throw refusal("NaN is not a number.");
    if (has_unit(text))
      throw refusal("its number is followed by a word. Leave out a unit, since any consistent "
                    "units work, and write a product with '*'.");
    std::string reason = shortened(as_utf8(error.GetMsg()), 200);
    reason.erase(reason.find_last_not_of(". ") + 1);
    throw refusal(
        reason + ". It may use " + listed(names) +
        ", pi, inf, + - * / ^, and functions such as sin, exp, sqrt, abs, min, if and the Tables.");
  }
}

Expression::~Expression() = default;

bool Expression::uses(const std::string &name) const
{
  return parser->GetUsedVar().count(name) > 0;
}

double Expression::evaluate(const std::initializer_list<double> arguments) const
{
  if (constant)
    return *constant;
  AssertDimension(arguments.size(), variables.size());
  std::copy(arguments.begin(), arguments.end(), variables.begin());
  return evaluate_parser();
}
} // namespace slipflow::internal
