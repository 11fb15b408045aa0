#include <slipflow/base/encoding.h>
#include <slipflow/base/parameter_json.h>
#include <slipflow/base/text.h>

#include <nlohmann/json.hpp>

#include <set>
#include <sstream>

namespace slipflow::internal
{
namespace
{
/// A value, or an object.
struct JsonNode
{
  std::string name;
  std::string origin;
  std::optional<std::string> value = {};
  std::list<JsonNode> members = {};
};

/// Unlike the library's own tree, this one keeps lines, repeated keys, and numbers as typed.
class JsonReader : public nlohmann::json_sax<nlohmann::json>
{
public:
  JsonReader(const std::string &text, const std::filesystem::path &file,
             std::function<void(const std::string &, std::size_t)> count_statement)
      : text(text), stream(text), file(file.string()), count_statement(std::move(count_statement))
  {
    nlohmann::json::sax_parse(stream, static_cast<json_sax *>(this),
                              nlohmann::json::input_format_t::json, true, true);
  }

  JsonNode top;

private:
  bool null() override { refuse("null"); }
  bool binary(binary_t & /*bytes*/) override { refuse("binary data"); }
  bool start_array(std::size_t /*size*/) override { refuse("an array"); }
  bool end_array() override { return true; }
  bool boolean(const bool value) override { return take(value ? "true" : "false"); }
  bool number_integer(const number_integer_t value) override { return take(std::to_string(value)); }
  bool number_unsigned(const number_unsigned_t value) override
  {
    return take(std::to_string(value));
  }
  bool number_float(number_float_t /*value*/, const string_t &typed) override
  {
    return take(typed);
  }
  bool string(string_t &value) override { return take(value); }

  bool start_object(std::size_t /*size*/) override
  {
    open.push_back(open.empty() ? &top : &open.back()->members.back());
    return true;
  }

  bool end_object() override
  {
    open.pop_back();
    return true;
  }

  bool key(string_t &name) override
  {
    open.back()->members.push_back({name, origin()});
    count_statement(open.back()->members.back().origin, open.size() - 1);
    return true;
  }

  bool parse_error(const std::size_t position, const std::string & /*token*/,
                   const nlohmann::detail::exception &error) override
  {
    const std::string reason = error.what();
    throw InputError(origin_at(position - 1) + ": this is not valid JSON: " +
                     shortened(reason.substr(reason.find(": ") + 1), 200) +
                     ". Numbers need a decimal point, not a comma, and other values need quotes.");
  }

  bool take(const std::string &value)
  {
    open.back()->members.back().value = value;
    return true;
  }

  [[noreturn]] void refuse(const std::string &kind)
  {
    throw InputError(origin() + ": " + shortened(open.back()->members.back().name) + ": " + kind +
                     " is not allowed. Expected a number, or a text as in a .prm file.");
  }

  std::string origin()
  {
    return origin_at(stream.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in));
  }

  std::string origin_at(const std::size_t position)
  {
    for (; counted < std::min(position, text.size() - 1); ++counted)
      line += static_cast<unsigned int>(text[counted] == '\n');
    return file + ", line " + std::to_string(line);
  }

  const std::string &text;
  std::istringstream stream;
  std::string file;
  std::function<void(const std::string &, std::size_t)> count_statement;
  std::vector<JsonNode *> open;
  std::size_t counted = 0;
  unsigned int line = 1;
};

/// The long form has an object for each key, with its value and its documentation.
std::optional<std::string> value_of(const JsonNode &node)
{
  std::optional<std::string> value = node.value;
  for (const JsonNode &member : node.members)
    if (member.name == "value" && member.value)
    {
      if (value)
        throw InputError(member.origin + ": the value is set twice. Remove one of the two.");
      value = member.value;
    }
  return value;
}

void fill_section(const JsonNode &object, const std::filesystem::path &directory, Section &section)
{
  std::set<std::string> keys_set;
  for (const JsonNode &member : object.members)
    if (const std::optional<std::string> value = value_of(member))
    {
      // A line end would not survive in parameters.prm.
      std::string one_line = trimmed(*value);
      std::replace_if(
          one_line.begin(), one_line.end(),
          [](const char letter) { return letter == '\n' || letter == '\r' || letter == '\0'; },
          ' ');
      const std::string key = tidy_name(demangled(member.name));
      section.set(key, one_line, member.origin, keys_set.insert(in_lower_case(key)).second,
                  directory);
    }
    else
      fill_section(member, directory, section.enter(tidy_name(member.name), member.origin));
}
} // namespace

void parse_json_parameters(
    const std::string &text, const std::filesystem::path &file, Section &section,
    const std::function<void(const std::string &, std::size_t)> &count_statement)
{
  fill_section(JsonReader(text, file, count_statement).top, file.parent_path(), section);
}
} // namespace slipflow::internal
