#pragma once

#include <optional>
#include <string>
#include <vector>

// The ways of typing a formula that muParser would refuse or misread.
namespace slipflow::internal
{
/// "sqrt (x)" becomes "sqrt(x)".
std::string without_blanks_before_calls(const std::string &text);

/// Whether one comparison is the operand of the next, as in 1 < x < 2.
bool has_chained_comparison(const std::string &text);

/// Digits such as "0,2" among the arguments of min, max, sum or avg, if the call would have two
/// arguments or more with a decimal point in place of that comma. The other functions count theirs.
std::optional<std::string> possible_decimal_comma(const std::string &text);

/// A pair of brackets.
struct FunctionCall
{
  /// The name before them, if any.
  std::string function;
  unsigned int n_commas = 0;
  /// The first numbers between which a comma could be a decimal one.
  std::optional<std::string> digits = {};
};

/// In the order in which their brackets close.
std::vector<FunctionCall> calls_in(const std::string &text);
} // namespace slipflow::internal
