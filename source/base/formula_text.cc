#include <slipflow/base/formula_text.h>

#include <algorithm>
#include <cctype>
#include <vector>

namespace slipflow::internal
{
namespace
{
bool is_in_word(const char letter)
{
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_' || letter == '.';
}

/// The name or the number that ends before `end`.
std::string word_before(const std::string &text, const std::size_t end)
{
  std::size_t start = end;
  while (start > 0 && is_in_word(text[start - 1]))
    --start;
  return text.substr(start, end - start);
}

/// The numbers on both sides of a comma, if a point in its place would make one number of them.
std::optional<std::string> digits_around(const std::string &text, const std::size_t comma)
{
  const std::string whole = word_before(text, comma);
  const std::string fraction(text.begin() + static_cast<std::ptrdiff_t>(comma) + 1,
                             std::find_if_not(text.begin() + static_cast<std::ptrdiff_t>(comma) + 1,
                                              text.end(), is_in_word));
  const std::size_t start = comma - whole.size();
  const bool is_exponent = start > 2 && (text[start - 1] == '-' || text[start - 1] == '+') &&
                           std::tolower(text[start - 2]) == 'e';
  if (whole.empty() || whole.find_first_not_of("0123456789") != std::string::npos || is_exponent ||
      fraction.find_first_of("0123456789") != 0 || fraction.find('.') != std::string::npos)
    return {};
  return whole + ',' + fraction;
}
} // namespace

std::string without_blanks_before_calls(const std::string &text)
{
  std::string result;
  for (const char letter : text)
  {
    if (const std::size_t last = result.find_last_not_of(" \t");
        letter == '(' && last != std::string::npos && is_in_word(result[last]))
      result.erase(last + 1);
    result += letter;
  }
  return result;
}

bool has_chained_comparison(const std::string &text)
{
  // For each open bracket, whether its present operand has a comparison.
  std::vector<bool> compares{false};
  for (std::size_t i = 0; i < text.size(); ++i)
    if (text[i] == '(')
      compares.push_back(false);
    else if (text[i] == ')' && compares.size() > 1)
      compares.pop_back();
    else if (std::string_view(",&|?:").find(text[i]) != std::string::npos)
      compares.back() = false;
    else if (std::string_view("<>=!").find(text[i]) != std::string::npos)
    {
      if (compares.back())
        return true;
      compares.back() = true;
      i += text[i + 1] == '=' ? 1 : 0;
    }
  return false;
}

std::vector<FunctionCall> calls_in(const std::string &text)
{
  const std::string formula = without_blanks_before_calls(text);
  std::vector<FunctionCall> closed;
  std::vector<FunctionCall> calls;
  for (std::size_t i = 0; i < formula.size(); ++i)
    if (formula[i] == '(')
      calls.push_back({word_before(formula, i)});
    else if (formula[i] == ',' && !calls.empty())
    {
      ++calls.back().n_commas;
      if (!calls.back().digits)
        calls.back().digits = digits_around(formula, i);
    }
    else if (formula[i] == ')' && !calls.empty())
    {
      closed.push_back(std::move(calls.back()));
      calls.pop_back();
    }
  return closed;
}

std::optional<std::string> possible_decimal_comma(const std::string &text)
{
  for (const auto &[function, n_commas, digits] : calls_in(text))
    if (digits && n_commas > 1 &&
        (function == "min" || function == "max" || function == "sum" || function == "avg"))
      return digits;
  return {};
}
} // namespace slipflow::internal
