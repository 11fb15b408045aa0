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

std::vector<std::string> split(const std::string &text, const char separator)
{
  std::vector<std::string> pieces;
  std::istringstream stream(text + separator);
  for (std::string piece; std::getline(stream, piece, separator);)
    pieces.push_back(boost::trim_copy(piece));
  return pieces;
}

bool same_name(const std::string &first, const std::string &second)
{
  return boost::iequals(first, second, std::locale::classic());
}

std::string suggestion(const std::string &word, const std::vector<std::string> &candidates)
{
  std::string nearest;
  std::size_t shortest = std::max<std::size_t>(2, (word.size() + 3) / 2);
  for (const std::string &candidate : candidates)
  {
    const std::size_t distance =
        edit_distance(boost::to_lower_copy(word), boost::to_lower_copy(candidate));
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
