#include <slipflow/base/text.h>

#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>
#include <sstream>

namespace slipflow::internal
{
namespace
{
char lower_case(const char letter)
{
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

/// Levenshtein's distance.
std::size_t edit_distance(const std::string &from, const std::string &to)
{
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from)
  {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= to.size(); ++j)
    {
      const std::size_t replaced = diagonal + (letter == to[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}
} // namespace

std::string round_trip_text(const double value)
{
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr};
}

std::optional<double> parse_number(const std::string &text)
{
  std::istringstream stream(boost::trim_copy(text));
  stream.imbue(std::locale::classic());
  double value = 0;
  if (stream >> value && stream.eof() && std::isfinite(value))
    return value;
  return std::nullopt;
}

bool has_unit(const std::string &text)
{
  double value = 0;
  const char *const end = std::from_chars(text.data(), text.data() + text.size(), value).ptr;
  const std::size_t next = text.find_first_not_of(' ', end - text.data());
  return end != text.data() && next != std::string::npos &&
         std::string_view("+-*/^,;:.<>=!?&|)0123456789").find(text[next]) == std::string_view::npos;
}

std::vector<std::string> split(const std::string &text, const char separator)
{
  std::vector<std::string> pieces;
  std::istringstream stream(text + separator);
  for (std::string piece; std::getline(stream, piece, separator);)
    pieces.push_back(boost::trim_copy(piece));
  return pieces;
}

std::string in_lower_case(std::string text)
{
  std::transform(text.begin(), text.end(), text.begin(), lower_case);
  return text;
}

std::string shortened(const std::string &text, std::size_t longest)
{
  if (text.size() <= longest)
    return text;
  // Not within a character of UTF-8.
  while (longest > 0 && (text[longest] & 0xC0) == 0x80)
    --longest;
  return text.substr(0, longest) + "...";
}

std::string unquoted(const std::string &path)
{
  const bool is_quoted = path.size() >= 2 && path.front() == '"' && path.back() == '"';
  return is_quoted ? path.substr(1, path.size() - 2) : path;
}

std::string demangled(const std::string &name)
{
  std::string plain;
  for (std::size_t i = 0; i < name.size(); ++i)
    if (unsigned char code = 0;
        name[i] == '_' && i + 2 < name.size() &&
        std::from_chars(&name[i + 1], &name[i + 3], code, 16).ptr == &name[i + 3])
    {
      plain += static_cast<char>(code);
      i += 2;
    }
    else
      plain += name[i];
  return plain;
}

bool same_name(const std::string &first, const std::string &second)
{
  return std::equal(first.begin(), first.end(), second.begin(), second.end(),
                    [](const char one, const char other)
                    { return lower_case(one) == lower_case(other); });
}

std::string suggestion(const std::string &word, const std::vector<std::string> &candidates)
{
  std::string nearest;
  std::size_t shortest =
      std::max<std::size_t>(2, (std::min<std::size_t>(word.size(), 200) + 3) / 2);
  for (const std::string &candidate : candidates)
  {
    const std::size_t distance =
        edit_distance(in_lower_case(shortened(word, 200)), in_lower_case(candidate));
    if (distance < shortest)
    {
      shortest = distance;
      nearest = candidate;
    }
  }
  return nearest.empty() ? "" : " Did you mean '" + nearest + "'?";
}

std::string listed(const std::vector<std::string> &words)
{
  return boost::join(words, ", ");
}
} // namespace slipflow::internal
