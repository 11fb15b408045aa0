#include <slipflow/base/encoding.h>
#include <slipflow/base/errors.h>

#include <boost/algorithm/string.hpp>
#include <boost/algorithm/string/trim_all.hpp>
#include <iconv.h>

#include <array>
#include <cstring>
#include <fstream>
#include <string_view>

namespace slipflow::internal
{
namespace
{
using namespace std::string_view_literals;

/// To UTF-8. Nothing if the bytes are not in that encoding.
std::optional<std::string> converted(std::string bytes, const char *encoding)
{
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    return {};
  std::string text(3 * bytes.size(), ' ');
  char *from = bytes.data();
  char *to = text.data();
  std::size_t bytes_left = bytes.size();
  std::size_t room = text.size();
  iconv(converter, &from, &bytes_left, &to, &room);
  iconv_close(converter);
  text.resize(text.size() - room);
  return bytes_left == 0 ? std::optional(text) : std::nullopt;
}

/// Null for one of single bytes. Without a mark, the zeros in the first character tell: it is
/// ASCII.
const char *wide_encoding(const std::string &bytes)
{
  const auto has = [&](const std::size_t place, const std::string_view part)
  { return bytes.size() >= place && bytes.compare(place, part.size(), part) == 0; };
  if (has(2, "\0\0"sv))
    return "UTF-32LE";
  if (has(0, "\0\0"sv))
    return "UTF-32BE";
  if (has(0, "\xFF\xFE") || has(1, "\0"sv))
    return "UTF-16LE";
  return has(0, "\xFE\xFF") || has(0, "\0"sv) ? "UTF-16BE" : nullptr;
}

bool is_ascii(const std::string &text)
{
  return std::all_of(text.begin(), text.end(), [](const unsigned char byte) { return byte < 128; });
}

constexpr std::array blanks{"\u00A0"sv, "\u2002"sv, "\u2003"sv, "\u2007"sv, "\u2008"sv,
                            "\u2009"sv, "\u200A"sv, "\u202F"sv, "\u205F"sv, "\u3000"sv};
constexpr std::array dashes{"\u2010"sv, "\u2011"sv, "\u2012"sv, "\u2013"sv,
                            "\u2014"sv, "\u2212"sv, "\uFE63"sv, "\uFF0D"sv};
constexpr std::array invisibles{"\u00AD"sv, "\u200B"sv, "\u2060"sv, "\uFEFF"sv};

/// The bytes of the blank for which `is_there` holds; 0 if there is none.
template <typename Test>
std::size_t blank_length(const Test &is_there)
{
  for (const std::string_view blank : {" "sv, "\t"sv, "\n"sv, "\r"sv, "\f"sv, "\v"sv})
    if (is_there(blank))
      return 1;
  for (const std::string_view blank : blanks)
    if (is_there(blank))
      return blank.size();
  for (const std::string_view blank : invisibles)
    if (is_there(blank))
      return blank.size();
  return 0;
}
} // namespace

std::string file_bytes(const std::filesystem::path &file, const std::size_t limit,
                       const std::string &context)
{
  std::error_code ignored;
  if (std::filesystem::is_directory(file, ignored))
    throw InputError(context + "it is a directory.");
  std::ifstream stream(file, std::ios::binary);
  if (!stream)
    throw InputError(context + std::strerror(errno) + ".");
  std::string content;
  for (std::array<char, 4096> piece{};
       content.size() <= limit && stream.read(piece.data(), piece.size()).gcount() > 0;)
    content.append(piece.data(), stream.gcount());
  return content;
}

std::string as_utf8(const std::string &text)
{
  if (is_ascii(text))
    return text;
  // Windows-1252 leaves five bytes without a meaning.
  for (const char *encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"})
    if (std::optional<std::string> result = converted(text, encoding))
      return *result;
  return text;
}

std::optional<std::string> decoded_text(const std::string &bytes)
{
  const char *encoding = wide_encoding(bytes);
  const std::optional<std::string> whole = encoding != nullptr ? converted(bytes, encoding) : bytes;
  if (!whole || whole->find('\0') != std::string::npos)
    return {};

  // Line by line, since files are pasted together.
  std::string text;
  for (std::size_t begin = 0; begin < whole->size();)
  {
    const std::size_t end = std::min(whole->find_first_of("\r\n", begin), whole->size());
    if (whole->compare(begin, 3, "\uFEFF") == 0)
      begin += 3;
    text += as_utf8(whole->substr(begin, end - begin)) + '\n';
    begin = end + (whole->compare(end, 2, "\r\n") == 0 ? 2 : 1);
  }
  return text;
}

std::string without_typography(const std::string &text)
{
  std::string plain = text;
  if (is_ascii(text))
    return plain;
  for (const std::string_view blank : blanks)
    boost::replace_all(plain, blank, " ");
  for (const std::string_view dash : dashes)
    boost::replace_all(plain, dash, "-");
  for (const std::string_view invisible : invisibles)
    boost::erase_all(plain, invisible);
  return plain;
}

std::string trimmed(const std::string &text)
{
  std::string_view input = text;
  while (const std::size_t length =
             blank_length([&](const auto &blank) { return boost::starts_with(input, blank); }))
    input.remove_prefix(length);
  while (const std::size_t length =
             blank_length([&](const auto &blank) { return boost::ends_with(input, blank); }))
    input.remove_suffix(length);
  return std::string(input);
}

std::string tidy_name(const std::string &name)
{
  return boost::trim_fill_copy(without_typography(name), " ", std::locale::classic());
}

std::string plain_value(const std::string &value)
{
  std::string plain = without_typography(value) + "  ";
  const auto is_digit = boost::is_from_range('0', '9');
  bool in_word = false;
  bool in_number = false;
  for (std::size_t i = 0; i + 2 < plain.size(); ++i)
  {
    char &letter = plain[i];
    const bool has_sign = plain[i + 1] == '-' || plain[i + 1] == '+';
    if (in_number && (letter == 'd' || letter == 'D') && is_digit(plain[i + (has_sign ? 2 : 1)]))
      letter = 'e';
    in_word = std::isalpha(letter, std::locale::classic()) || letter == '_' ||
              (in_word && is_digit(letter));
    in_number = !in_word && (is_digit(letter) || (in_number && letter == '.'));
  }
  return trimmed(plain);
}
} // namespace slipflow::internal
