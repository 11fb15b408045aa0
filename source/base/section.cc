#include <slipflow/base/section.h>
#include <slipflow/base/text.h>

#include <boost/algorithm/string.hpp>

#include <algorithm>

namespace slipflow::internal
{
namespace
{
std::size_t count_name(const std::vector<std::string> &names, const std::string &name)
{
  return std::count_if(names.begin(), names.end(),
                       [&](const std::string &other) { return same_name(name, other); });
}

void assign(dealii::ParameterHandler &prm, const Declaration &declaration, const std::string &value)
{
  try
  {
    prm.set(declaration.key, value);
  }
  catch (const InputError &error)
  {
    throw InputError(declaration.key, error.what());
  }
  catch (const dealii::ExceptionBase &)
  {
    const bool decimal_comma = !parse_number(value) && //
                               parse_number(boost::replace_first_copy(value, ",", "."));
    throw InputError(declaration.key,
                     "'" + value + "' is not allowed. Expected " + declaration.allowed + "." +
                         (decimal_comma ? " Write decimals with a point, not a comma." : ""));
  }
}
} // namespace

Section::Section(std::string origin, std::string name, const std::string &parent_path)
    : origin(std::move(origin)), name(std::move(name)), path(join_path(parent_path, this->name))
{
}

const Section::Entry *Section::find(const std::string &key) const
{
  for (const Entry &entry : entries)
    if (same_name(entry.key, key))
      return &entry;
  return nullptr;
}

bool Section::is_declared(const std::string &key) const
{
  return std::any_of(declarations.begin(), declarations.end(),
                     [&](const Declaration &other) { return same_name(other.key, key); });
}

void Section::set(const std::string &key, const std::string &value, const std::string &value_origin,
                  const bool replace, const std::optional<std::filesystem::path> &directory)
{
  const Entry *earlier = find(key);
  if (earlier == nullptr)
    entries.push_back({key, value, value_origin, directory});
  else if (replace)
    entries[earlier - entries.data()] = {key, value, value_origin, directory};
  else
    throw InputError(value_origin + ": " + join_path(path, key) + ": set twice, first in " +
                     earlier->origin + ". Remove one of the two.");
}

Section &Section::enter(const std::string &subsection_name, const std::string &subsection_origin)
{
  for (Section &child : children)
    if (same_name(child.name, subsection_name))
      return child;
  Section &child = children.emplace_back(subsection_origin, subsection_name, path);
  child.input_directory = input_directory;
  return child;
}

Section &Section::subsection(const std::string &subsection_name)
{
  if (count_name(declared_subsections, subsection_name) == 0)
    declared_subsections.push_back(subsection_name);
  return enter(subsection_name, origin);
}

void Section::read(const std::function<void(dealii::ParameterHandler &)> &declare)
{
  dealii::ParameterHandler prm;
  declare(prm);
  for (const Declaration &declaration : declarations_of(prm))
  {
    // Plugins may share a key.
    if (!is_declared(declaration.key))
      declarations.push_back(declaration);
    else if (declaration.required)
      for (Declaration &earlier : declarations)
        earlier.required |= same_name(earlier.key, declaration.key);
    if (const Entry *entry = find(declaration.key))
      within_section(path, [&] { assign(prm, declaration, entry->value); });
  }
}

unsigned int Section::choose(const std::string &key, const std::vector<std::string> &names,
                             const std::string &documentation, const std::string &default_name)
{
  unsigned int index = std::find(names.begin(), names.end(), default_name) - names.begin();
  read([&](dealii::ParameterHandler &prm)
       { add_choice(prm, key, index, names, default_name, documentation); });
  if (default_name.empty() && find(key) == nullptr)
    refuse_missing(declarations.back());
  choices.push_back(key + " = " + names[index]);
  return index;
}

std::vector<std::filesystem::path> Section::read_input_files(const std::string &key,
                                                             const std::string &documentation)
{
  read(
      [&](dealii::ParameterHandler &prm)
      { prm.declare_entry(key, "", checked_by_action("paths, separated by ','"), documentation); });
  std::vector<std::filesystem::path> files;
  const Entry *entry = find(key);
  if (entry == nullptr)
    return files;

  std::vector<std::string> texts;
  for (const std::string &typed : split(entry->value, ','))
    if (!typed.empty())
    {
      std::filesystem::path file = entry->directory.value_or(input_directory) / typed;
      if (std::error_code ignored; !entry->directory && !std::filesystem::exists(file, ignored))
        file = typed;
      texts.push_back(files.emplace_back(std::filesystem::absolute(file)).string());
    }
  entries[entry - entries.data()].value = listed(texts);
  return files;
}

void Section::refuse_missing(const Declaration &declaration) const
{
  // A misspelling explains it better, also while the other valid keys are not yet known.
  for (const Entry &entry : entries)
  {
    if (const std::string hint = suggestion(entry.key, {declaration.key});
        !is_declared(entry.key) && !hint.empty())
      throw InputError(join_path(path, entry.key), "unknown key." + hint);
  }
  throw InputError(join_path(path, declaration.key), "missing. Add 'set " + declaration.key +
                                                         " = ...' with " + declaration.allowed +
                                                         ".");
}

void Section::finish(const std::string &subsection_noun) const
{
  std::vector<std::string> keys;
  keys.reserve(declarations.size());
  for (const Declaration &declaration : declarations)
    keys.push_back(declaration.key);

  const auto refuse_unknown =
      [&](const std::string &noun, const std::string &word, const std::vector<std::string> &allowed)
  {
    if (count_name(allowed, word) > 0)
      return;
    const std::string here = choices.empty() ? " here" : " with " + listed(choices);
    throw InputError(join_path(path, word),
                     "unknown " + noun + "." + suggestion(word, allowed) +
                         (allowed.empty() ? " None is allowed" + here + "."
                                          : " Allowed" + here + ": " + listed(allowed) + "."));
  };
  for (const Entry &entry : entries)
    refuse_unknown("key", entry.key, keys);
  for (const Section &child : children)
    refuse_unknown(subsection_noun, child.name, declared_subsections);
  for (const Declaration &declaration : declarations)
    if (declaration.required && find(declaration.key) == nullptr)
      refuse_missing(declaration);
  for (const Plugin *plugin : plugins)
    within_section(path, [&] { plugin->check_parameters(); });
}

std::string Section::origin_of(const std::string &relative_path) const
{
  if (const Entry *entry = find(relative_path))
    return entry->origin;
  for (const Section &child : children)
    if (same_name(relative_path, child.name))
      return child.origin;
    else if (boost::istarts_with(relative_path, child.name + "/"))
      return child.origin_of(relative_path.substr(child.name.size() + 1));
  return origin;
}

std::string Section::explain(const InputError &error) const
{
  if (error.parameter().empty())
    return error.what();
  return origin_of(error.parameter()) + ": " + error.parameter() + ": " + error.what();
}

void Section::explaining(const std::function<void()> &work) const
{
  try
  {
    work();
  }
  catch (const InputError &error)
  {
    throw InputError(explain(error));
  }
}

void Section::for_each_section(
    const std::function<void(const std::string &, const std::vector<Declaration> &)> &visit) const
{
  visit(path, declarations);
  for (const std::string &subsection_name : declared_subsections)
    for (const Section &child : children)
      if (same_name(child.name, subsection_name))
        child.for_each_section(visit);
}

std::map<std::string, std::string> Section::resolved_values() const
{
  std::map<std::string, std::string> values;
  for (const Declaration &declaration : declarations)
  {
    const Entry *entry = find(declaration.key);
    values[declaration.key] = entry != nullptr ? entry->value : declaration.default_value;
  }
  for (const std::string &subsection_name : declared_subsections)
    for (const Section &child : children)
      if (same_name(child.name, subsection_name))
        for (const auto &[key, value] : child.resolved_values())
          values[join_path(subsection_name, key)] = value;
  return values;
}

std::string Section::resolved_text(const std::string &indent) const
{
  std::ostringstream text;
  for (const Declaration &declaration : declarations)
  {
    const Entry *entry = find(declaration.key);
    const std::string &value = entry != nullptr ? entry->value : declaration.default_value;
    text << indent << "# " << declaration.documentation << '\n'
         << indent << "set " << declaration.key << (value.empty() ? " =" : " = ")
         << boost::replace_all_copy(value, "#", "\\#") << '\n';
  }
  for (const std::string &subsection_name : declared_subsections)
    for (const Section &child : children)
      if (same_name(child.name, subsection_name))
        text << (text.tellp() > 0 ? "\n" : "") << indent << "subsection " << subsection_name << '\n'
             << child.resolved_text(indent + "  ") << indent << "end\n";
  return text.str();
}
} // namespace slipflow::internal
