#pragma once

#include <slipflow/base/declarations.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/plugin.h>

#include <functional>
#include <list>
#include <string>
#include <vector>

namespace slipflow::internal
{
/// A subsection of a parameter file as it was typed, with the origin of every value.
///
/// Which keys are valid depends on the shape, types and laws that the file chooses, so keys are
/// declared step by step while a section is read. finish() then refuses what nobody asked for.
/// All refusals are InputErrors with the full path, which explain() turns into a message.
class Section
{
public:
  /// `origin` says where the section begins, as in "case.prm, line 12".
  explicit Section(std::string origin, std::string name = "", const std::string &parent_path = "");

  /// Store a value. Unless `replace` is given, a key that is already there is refused.
  void set(const std::string &key, const std::string &value, const std::string &value_origin,
           bool replace);

  /// The subsection of that name, created if it is new.
  Section &enter(const std::string &subsection_name, const std::string &subsection_origin);

  /// Let `declare` bind keys to variables, and fill those.
  void read(const std::function<void(dealii::ParameterHandler &)> &declare);

  /// The index among `names` of the value of `key`, on which other keys depend. It is required.
  unsigned int choose(const std::string &key, const std::vector<std::string> &names,
                      const std::string &documentation);

  /// Create the plugin that `key` names, and read its keys.
  template <typename Kind>
  std::unique_ptr<Kind> read_plugin(const std::string &key, const std::string &documentation);

  /// Declare a subsection. It is empty if the file has none of that name.
  Section &subsection(const std::string &subsection_name);

  /// Whether the file has anything in this section.
  bool is_empty() const { return entries.empty() && children.empty(); }

  /// Refuse keys and subsections that were not declared, then required keys that are missing,
  /// then what the plugins read here object to; these must still exist.
  /// `subsection_noun` is what a message calls the subsections.
  void finish(const std::string &subsection_noun = "subsection") const;

  /// The error's message, after the file, line and path of its parameter.
  std::string explain(const InputError &error) const;

  /// All declared keys with their values and documentation, as a parameter file.
  std::string resolved_text(const std::string &indent = "") const;

private:
  struct Entry
  {
    std::string key;
    std::string value;
    std::string origin;
  };

  const Entry *find(const std::string &key) const;
  std::string origin_of(const std::string &relative_path) const;

  [[noreturn]] void refuse_missing(const Declaration &declaration) const;

  std::string origin;
  std::string name;
  std::string path;
  std::vector<Entry> entries;
  std::list<Section> children;
  std::vector<Declaration> declarations;
  std::vector<std::string> declared_subsections;
  /// The choices made here, as in "Law = Navier".
  std::vector<std::string> choices;
  std::vector<const Plugin *> plugins;
};

template <typename Kind>
std::unique_ptr<Kind> Section::read_plugin(const std::string &key, const std::string &documentation)
{
  const auto &registered = Registry<Kind>::entries();
  std::vector<std::string> names;
  names.reserve(registered.size());
  for (const auto &entry : registered)
    names.push_back(entry.first);

  const std::string chosen = names[choose(key, names, documentation)];
  std::unique_ptr<Kind> plugin = registered.find(chosen)->second.create();
  read([&](dealii::ParameterHandler &prm) { plugin->add_parameters(prm); });
  plugins.push_back(plugin.get());
  return plugin;
}
} // namespace slipflow::internal
