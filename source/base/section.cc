#include <slipflow/base/classic_locale.h>
#include <slipflow/base/encoding.h>
#include <slipflow/base/section.h>
#include <slipflow/base/text.h>

#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <utility>

namespace slipflow::internal
{
namespace
{
std::size_t count_name(const std::vector<std::string> &names, const std::string &name)
{
  return std::count_if(names.begin(), names.end(),
                       [&](const std::string &other) { return same_name(name, other); });
}

/// A likely reason why a number was not accepted.
std::string hint_for(const std::string &value)
{
  if (parse_number(value))
    return "";
  if (parse_number(boost::replace_first_copy(value, ",", ".")))
    return " Write decimals with a point, not a comma.";
  if (boost::icontains(value, "nan"))
    return " NaN is not a number.";
  return has_unit(value) ? " Leave out the unit: any consistent units work." : "";
}

/// Why the value is refused, if it is.
std::optional<std::string> refusal_to_assign(dealii::ParameterHandler &prm,
                                             const Declaration &declaration,
                                             const std::string &value)
{
  try
  {
    prm.set(declaration.key, value);
    return {};
  }
  catch (const InputError &error)
  {
    return error.what();
  }
  catch (const dealii::ExceptionBase &)
  {
    return "'" + shortened(value) + "' is not allowed. Expected " + declaration.allowed + "." +
           hint_for(value);
  }
}

/// A value is made plain only if it is refused as typed, so that names and paths stay as they are.
void assign(dealii::ParameterHandler &prm, const Declaration &declaration, std::string &value)
{
  std::optional<std::string> refusal = refusal_to_assign(prm, declaration, value);
  if (const std::string plain = plain_value(value); refusal && plain != value)
    refusal = refusal_to_assign(prm, declaration, value = plain);
  if (refusal)
    throw InputError(declaration.key, *refusal);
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

Section::Entry *Section::find(const std::string &key)
{
  return const_cast<Entry *>(std::as_const(*this).find(key));
}

bool Section::is_declared(const std::string &key) const
{
  return std::any_of(declarations.begin(), declarations.end(),
                     [&](const Declaration &other) { return same_name(other.key, key); });
}

void Section::set(const std::string &key, const std::string &value, const std::string &value_origin,
                  const bool replace, const std::optional<std::filesystem::path> &directory)
{
  Entry *earlier = find(key);
  if (earlier == nullptr)
    entries.push_back({key, value, value_origin, directory});
  else if (replace)
    *earlier = {key, value, value_origin, directory};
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
  // JSON may have it as deal.II writes names. Only now is it known whether "wall_21" is one.
  for (Section &child : children)
    if (same_name(child.name, subsection_name) ||
        (same_name(demangled(child.name), subsection_name) &&
         count_name(subsection_names(), subsection_name) == 0))
      child.rename(subsection_name, path);
  return enter(subsection_name, origin);
}

void Section::rename(const std::string &new_name, const std::string &parent_path)
{
  name = new_name;
  path = join_path(parent_path, name);
  for (Section &child : children)
    child.rename(child.name, path);
}

std::vector<std::string> Section::subsection_names() const
{
  std::vector<std::string> names;
  for (const Section &child : children)
    names.push_back(child.name);
  return names;
}

std::string Section::typed_value(const std::string &subsection_name, const std::string &key) const
{
  for (const Section &child : children)
    if (const Entry *entry = child.find(key); entry != nullptr && child.name == subsection_name)
      return entry->value;
  return "";
}

void Section::read(const std::function<void(dealii::ParameterHandler &)> &declare)
{
  const ClassicLocale locale;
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
    Entry *entry = find(declaration.key);
    if (entry == nullptr)
      continue;
    if (declaration.allowed == input_file_values && !entry->value.empty())
      input_file(declaration.key);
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
  Entry *entry = find(key);
  if (entry == nullptr)
    return files;

  std::vector<std::string> texts;
  for (const std::string &typed : split(entry->value, ','))
    if (!typed.empty())
      texts.push_back(files.emplace_back(absolute_path(typed, *entry)).string());
  entry->value = listed(texts);
  return files;
}

std::filesystem::path Section::input_file(const std::string &key)
{
  Entry &entry = *find(key);
  entry.value = absolute_path(entry.value, entry).string();
  return entry.value;
}

std::filesystem::path Section::absolute_path(const std::string &typed, const Entry &entry) const
{
  const std::filesystem::path file = entry.directory.value_or(input_directory) / unquoted(typed);
  std::error_code ignored;
  return std::filesystem::absolute(entry.directory || std::filesystem::exists(file, ignored)
                                       ? file
                                       : std::filesystem::path(unquoted(typed)));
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
    throw InputError(join_path(path, shortened(word, 200)),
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
  for (const Section *child : declared_children())
    child->for_each_section(visit);
}

std::vector<const Section *> Section::declared_children() const
{
  std::vector<const Section *> declared;
  for (const std::string &subsection_name : declared_subsections)
    for (const Section &child : children)
      if (same_name(child.name, subsection_name))
        declared.push_back(&child);
  return declared;
}

const std::string &Section::value_of(const Declaration &declaration) const
{
  const Entry *entry = find(declaration.key);
  return entry != nullptr ? entry->value : declaration.default_value;
}

std::map<std::string, std::string> Section::resolved_values() const
{
  std::map<std::string, std::string> values;
  for (const Declaration &declaration : declarations)
    values[declaration.key] = value_of(declaration);
  for (const Section *child : declared_children())
    for (const auto &[key, value] : child->resolved_values())
      values[join_path(child->name, key)] = value;
  return values;
}

std::string Section::resolved_text(const std::string &indent) const
{
  const auto escaped = [](const std::string &word)
  { return boost::replace_all_copy(word, "#", "\\#"); };
  std::ostringstream text;
  for (const Declaration &declaration : declarations)
  {
    const std::string &value = value_of(declaration);
    text << indent << "# " << declaration.documentation << '\n'
         << indent << "set " << declaration.key << (value.empty() ? " =" : " = ") << escaped(value)
         << '\n';
  }
  for (const Section *child : declared_children())
    text << (text.tellp() > 0 ? "\n" : "") << indent << "subsection " << escaped(child->name)
         << '\n'
         << child->resolved_text(indent + "  ") << indent << "end\n";
  return text.str();
}
} // namespace slipflow::internal
