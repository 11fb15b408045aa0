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

void Section::set(const std::string &key, const std::string &value, const std::string &value_origin,
                  const bool replace)
{
  const Entry *earlier = find(key);
  if (earlier == nullptr)
    entries.push_back({key, value, value_origin});
  else if (replace)
    entries[earlier - entries.data()] = {key, value, value_origin};
  else
    throw InputError(value_origin + ": " + join_path(path, key) + ": set twice, first in " +
                     earlier->origin + ". Remove one of the two.");
}

Section &Section::enter(const std::string &subsection_name, const std::string &subsection_origin)
{
  for (Section &child : children)
    if (same_name(child.name, subsection_name))
      return child;
  return children.emplace_back(subsection_origin, subsection_name, path);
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
    declarations.push_back(declaration);
    if (const Entry *entry = find(declaration.key))
      within_section(path, [&] { assign(prm, declaration, entry->value); });
  }
}

unsigned int Section::choose(const std::string &key, const std::vector<std::string> &names,
                             const std::string &documentation)
{
  unsigned int index = 0;
  read([&](dealii::ParameterHandler &prm)
       { add_choice(prm, key, index, names, "", documentation); });
  if (find(key) == nullptr)
    refuse_missing(declarations.back());
  if (count_name(names, names[index]) > 1)
    throw InputError(join_path(path, key),
                     "two plugins are registered as '" + names[index] + "'. Rename one.");
  choices.push_back(key + " = " + names[index]);
  return index;
}

void Section::refuse_missing(const Declaration &declaration) const
{
  // A misspelling explains it better, also while the other valid keys are not yet known.
  for (const Entry &entry : entries)
  {
    const bool declared =
        std::any_of(declarations.begin(), declarations.end(),
                    [&](const Declaration &other) { return same_name(other.key, entry.key); });
    if (const std::string hint = suggestion(entry.key, {declaration.key});
        !declared && !hint.empty())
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
