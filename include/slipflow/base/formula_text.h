#pragma once

#include <optional>
#include <string>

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
} // namespace slipflow::internal
