#include <slipflow/base/parameter_file.h>
#include <slipflow/base/text.h>

#include <boost/algorithm/string.hpp>
#include <boost/algorithm/string/trim_all.hpp>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>

namespace slipflow::internal
{
namespace
{
namespace fs = std::filesystem;

/// Trimmed, with one blank between words.
std::string tidy_name(const std::string &name)
{
  return boost::trim_fill_copy(name, " ");
}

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
  return boost::trim_copy(kept);
}

/// `context` begins any message.
std::string file_content(const fs::path &file, const std::string &context)
{
  const std::string cannot_read = context + "cannot read the parameter file '" + file.string();
  std::error_code ignored;
  if (fs::is_directory(file, ignored))
    throw InputError(cannot_read + "': it is a directory.");
  std::ifstream stream(file, std::ios::binary);
  if (!stream)
    throw InputError(cannot_read + "': " + std::strerror(errno) + ".");

  std::string content;
  std::getline(stream, content, '\0');
  if (!stream.eof())
    throw InputError(cannot_read + "': it is binary, or text in UTF-16. Save it as UTF-8.");
  return content;
}

/// Reads one file into a section.
class Parser
{
public:
  /// `includers` are the files whose `include` lines led here.
  Parser(Section &top, fs::path file, std::vector<fs::path> includers = {})
      : file(std::move(file)), includers(std::move(includers)), open_sections{{&top, ""}}
  {
  }

  void parse(std::string text)
  {
    if (boost::starts_with(text, "\xEF\xBB\xBF"))
      text.erase(0, 3);
    boost::replace_all(text, "\r\n", "\n");
    boost::replace_all(text, "\r", "\n");

    // The extra line ends a statement whose last line asks for a continuation.
    std::istringstream lines(text + "\n\n");
    std::string statement;
    unsigned int number = 0;
    for (std::string line; std::getline(lines, line);)
    {
      ++number;
      if (statement.empty())
        origin = file.string() + ", line " + std::to_string(number);
      statement += without_comment(line);
      if (boost::ends_with(statement, "\\"))
        statement.pop_back();
      else if (!statement.empty())
        execute(std::exchange(statement, ""));
    }
    if (open_sections.size() > 1)
      throw InputError(open_sections.back().second + ": this subsection has no 'end'. Add one.");
  }

private:
  void execute(const std::string &statement)
  {
    const std::string command = statement.substr(0, statement.find_first_of(" \t"));
    const std::string rest = boost::trim_copy(statement.substr(command.size()));
    const std::size_t equals = rest.find('=');

    if (same_name(command, "set") && equals != std::string::npos && equals > 0)
      set(tidy_name(rest.substr(0, equals)), boost::trim_copy(rest.substr(equals + 1)));
    else if (same_name(command, "subsection") && !rest.empty())
      enter(tidy_name(rest));
    else if (same_name(command, "end") && rest.empty())
      leave();
    else if (same_name(command, "include") && !rest.empty())
      include(file.parent_path() / rest);
    else
      throw InputError(origin + ": cannot read '" + statement.substr(0, 80) +
                       "'. Expected 'set KEY = VALUE', 'subsection NAME', 'end' or "
                       "'include FILE'.");
  }

  Section &current() { return *open_sections.back().first; }

  /// A file may replace a value from another file, but not one of its own.
  void set(const std::string &key, const std::string &value)
  {
    const bool first_time = keys_set.emplace(&current(), boost::to_lower_copy(key)).second;
    current().set(key, value, origin, first_time, file.parent_path());
  }

  void enter(const std::string &name)
  {
    constexpr std::size_t deepest_nesting = 100;
    if (open_sections.size() > deepest_nesting)
      throw InputError(origin + ": subsections are nested too deeply. Close each with 'end'.");
    open_sections.emplace_back(&current().enter(name, origin), origin);
  }

  void leave()
  {
    if (open_sections.size() == 1)
      throw InputError(origin + ": this 'end' closes no subsection. Remove it.");
    open_sections.pop_back();
  }

  void include(const fs::path &included)
  {
    const std::string content = file_content(included, origin + ": ");
    std::vector<fs::path> chain = includers;
    chain.push_back(file);
    for (const fs::path &includer : chain)
      if (std::error_code ignored; fs::equivalent(includer, included, ignored))
        throw InputError(origin + ": '" + included.string() +
                         "' includes itself. Break the cycle.");
    Parser(current(), included, chain).parse(content);
  }

  fs::path file;
  std::vector<fs::path> includers;
  /// Each with the origin of its `subsection` line.
  std::vector<std::pair<Section *, std::string>> open_sections;
  std::set<std::pair<const Section *, std::string>> keys_set;
  std::string origin;
};
} // namespace

Section read_parameter_file(const fs::path &file)
{
  return parse_parameters(file_content(file, ""), file);
}

Section parse_parameters(const std::string &text, const fs::path &file)
{
  Section root(file.string());
  root.input_directory = file.parent_path();
  Parser(root, file).parse(text);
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
  section->set(tidy_name(path.back()), boost::trim_copy(assignment.substr(equals + 1)), origin,
               true);
}
} // namespace slipflow::internal
