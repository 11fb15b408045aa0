#include <slipflow/base/encoding.h>
#include <slipflow/base/parameter_file.h>
#include <slipflow/base/parameter_json.h>
#include <slipflow/base/text.h>

#include <boost/algorithm/string.hpp>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>

namespace slipflow::internal
{
namespace
{
namespace fs = std::filesystem;

constexpr std::size_t most_bytes = 16 << 20;
constexpr std::size_t most_statements = 20000;
constexpr std::size_t deepest_nesting = 100;

/// What a file and all that it includes have used of the limits.
struct Usage
{
  std::size_t bytes = 0;
  std::size_t statements = 0;
};

std::string without_comment(const std::string &line)
{
  std::string kept;
  for (const char letter : line)
    if (letter != '#')
      kept += letter;
    else if (!kept.empty() && kept.back() == '\\')
      kept.back() = '#';
    else
      break;
  return trimmed(kept);
}

/// `context` begins any message.
std::string file_content(const fs::path &file, const std::string &context, Usage &usage)
{
  const std::string cannot_read =
      context + "cannot read the parameter file '" + file.string() + "': ";
  std::string content = file_bytes(file, most_bytes, cannot_read);
  if (usage.bytes += content.size(); usage.bytes > most_bytes)
    throw InputError(cannot_read + formatted("with any includes, it passes the limit of %zu MiB.",
                                             most_bytes >> 20));
  return content;
}

/// Reads one file into a section.
class Parser
{
public:
  /// `includers` are the files whose `include` lines led here.
  Parser(Section &top, fs::path file, Usage &usage, std::vector<fs::path> includers = {})
      : file(std::move(file)), usage(usage),
        includers(std::move(includers)), open_sections{{&top, ""}}
  {
  }

  void parse(const std::string &bytes)
  {
    const std::optional<std::string> text = decoded_text(bytes);
    if (!text)
      throw InputError("cannot read the parameter file '" + file.string() +
                       "': it is binary, or its text is cut short. Save it as UTF-8.");
    const std::size_t first = text->find_first_not_of(" \t\n");
    if (first != std::string::npos && (*text)[first] == '{')
      parse_json_parameters(*text, file, current(),
                            [this](const std::string &place, const std::size_t depth)
                            { count(place, depth); });
    else
      parse_lines(*text);
  }

private:
  void count(const std::string &place, const std::size_t depth)
  {
    if (++usage.statements > most_statements)
      throw InputError(
          place + formatted(": with any includes, the file passes the limit of %zu statements.",
                            most_statements));
    if (depth + includers.size() > deepest_nesting)
      throw InputError(place + formatted(": subsections and includes pass the limit of %zu levels "
                                         "of nesting. Close each subsection.",
                                         deepest_nesting));
  }

  void parse_lines(const std::string &text)
  {
    // The extra line ends a statement whose last line asks for a continuation.
    std::istringstream lines(text + "\n\n");
    std::string statement;
    unsigned int number = 0;
    unsigned int first_line = 0;
    for (std::string line; std::getline(lines, line);)
    {
      ++number;
      if (statement.empty())
        first_line = number;
      statement += without_comment(line);
      if (boost::ends_with(statement, "\\"))
        statement.pop_back();
      else if (!statement.empty())
      {
        origin = file.string() + ", line " + std::to_string(first_line);
        execute(std::exchange(statement, ""));
      }
    }
    if (open_sections.size() > 1)
      throw InputError(open_sections.back().second + ": this subsection has no 'end'. Add one.");
  }

  void execute(const std::string &statement)
  {
    count(origin, open_sections.size() - 1);
    const auto word_end = std::find_if(statement.begin(), statement.end(),
                                       [](const char letter)
                                       { return !std::isalpha(letter, std::locale::classic()); });
    const std::string after(word_end, statement.end());
    const std::string rest = trimmed(after);
    // A blank must follow the command.
    const std::string command(statement.begin(),
                              rest != after || rest.empty() ? word_end : statement.begin());
    const std::size_t equals = rest.find('=');

    if (same_name(command, "set") && equals != std::string::npos && equals > 0)
      set(tidy_name(rest.substr(0, equals)), trimmed(rest.substr(equals + 1)));
    else if (same_name(command, "subsection") && !rest.empty())
      open_sections.emplace_back(&current().enter(tidy_name(rest), origin), origin);
    else if (same_name(command, "end") && rest.empty())
      leave();
    else if (same_name(command, "include") && !rest.empty())
      include(file.parent_path() / unquoted(rest));
    else
      throw InputError(origin + ": cannot read '" + shortened(statement) +
                       "'. Expected 'set KEY = VALUE', 'subsection NAME', 'end' or "
                       "'include FILE'.");
  }

  Section &current() { return *open_sections.back().first; }

  /// A file may replace a value from another file, but not one of its own.
  void set(const std::string &key, const std::string &value)
  {
    const bool first_time = keys_set.emplace(&current(), in_lower_case(key)).second;
    current().set(key, value, origin, first_time, file.parent_path());
  }

  void leave()
  {
    if (open_sections.size() == 1)
      throw InputError(origin + ": this 'end' closes no subsection. Remove it.");
    open_sections.pop_back();
  }

  void include(const fs::path &included)
  {
    const std::string content = file_content(included, origin + ": ", usage);
    std::vector<fs::path> chain = includers;
    chain.push_back(file);
    for (const fs::path &includer : chain)
      if (std::error_code ignored; fs::equivalent(includer, included, ignored))
        throw InputError(origin + ": '" + included.string() +
                         "' includes itself. Break the cycle.");
    Parser(current(), included, usage, chain).parse(content);
  }

  fs::path file;
  Usage &usage;
  std::vector<fs::path> includers;
  /// Each with the origin of its `subsection` line.
  std::vector<std::pair<Section *, std::string>> open_sections;
  std::set<std::pair<const Section *, std::string>> keys_set;
  std::string origin;
};
} // namespace

Section read_parameter_file(const fs::path &file)
{
  Usage usage;
  return parse_parameters(file_content(file, "", usage), file);
}

Section parse_parameters(const std::string &text, const fs::path &file)
{
  Section root(file.string());
  root.input_directory = file.parent_path();
  Usage usage{text.size()};
  Parser(root, file, usage).parse(text);
  return root;
}

void override_parameter(Section &root, const std::string &assignment, const std::string &origin)
{
  const std::size_t equals = assignment.find('=');
  const std::vector<std::string> path = split(assignment.substr(0, equals), '/');
  if (equals == std::string::npos || std::count(path.begin(), path.end(), "") > 0)
    throw InputError(origin + ": cannot read '" + assignment +
                     "'. Expected SUBSECTION/KEY=VALUE, as in 'Fluid/Density=100'.");

  Section *section = &root;
  for (std::size_t i = 0; i + 1 < path.size(); ++i)
    section = &section->enter(tidy_name(path[i]), origin);
  section->set(tidy_name(path.back()), trimmed(assignment.substr(equals + 1)), origin, true);
}
} // namespace slipflow::internal
