#include <slipflow/app/parameter_guide.h>
#include <slipflow/base/parameter_file.h>
#include <slipflow/base/shared_libraries.h>
#include <slipflow/base/tables.h>
#include <slipflow/drivers/flow_case.h>

#include <boost/algorithm/string.hpp>

#include <set>
#include <sstream>

namespace slipflow::internal
{
namespace
{
/// A case that is read, so that its keys are declared.
Section example(const Program program, const std::vector<std::string> &more = {})
{
  std::vector<std::string> assignments{"Geometry/Shape=pipe",
                                       "Geometry/Radius=0.5",
                                       "Geometry/Length=4",
                                       "Geometry/Cells across=8",
                                       "Boundaries/inlet/Type=pressure",
                                       "Boundaries/inlet/Pressure=4",
                                       "Boundaries/outlet/Type=outflow",
                                       "Boundaries/wall/Type=wall",
                                       "Boundaries/wall/Law=threshold",
                                       "Boundaries/wall/Threshold=0.3",
                                       "Boundaries/wall/Slip coefficient=1"};
  if (program == Program::droplet)
    assignments = {"Droplet/Radius=1",
                   "Droplet/Initial angle=90",
                   "Droplet/Cells across=8",
                   "Interface/Surface tension=1",
                   "Contact line/Equilibrium angle=60",
                   "Boundaries/substrate/Type=wall",
                   "Boundaries/substrate/Law=Navier",
                   "Boundaries/substrate/Slip coefficient=0.1",
                   "Time/End=10"};
  if (program == Program::two_phase)
    assignments.insert(assignments.end(),
                       {"Surrounding fluid/Viscosity=1", "Interface/Surface tension=1",
                        "Interface/Level set=sqrt((x-1)^2 + y^2) - 0.3", "Time/End=1"});
  assignments.insert(assignments.end(), {"Dimension=2", "Fluid/Viscosity=1"});
  assignments.insert(assignments.end(), more.begin(), more.end());
  Section root("the example");
  for (const std::string &assignment : assignments)
    override_parameter(root, assignment, "the example");
  load_shared_libraries(root, MPI_COMM_SELF);
  read_dimension(root);
  const FlowCase<2> declared(root, MPI_COMM_SELF, {}, program);
  return root;
}

/// What an example needs to declare the keys that most cases lack.
std::vector<std::string> optional_parts(const Program program)
{
  std::vector<std::string> parts{"Output/Lines/NAME/From=0, 0", "Output/Lines/NAME/To=1, 0"};
  if (program == Program::flow)
    parts.insert(parts.end(),
                 {"Polymer/Model=Oldroyd-B", "Polymer/Viscosity=1", "Polymer/Relaxation time=1"});
  return parts;
}

/// A key that chooses a plugin.
struct Choice
{
  std::string section;
  std::string key;
  std::type_index kind;
};

std::vector<Choice> all_choices(const Program program)
{
  std::vector<Choice> choices{{"Geometry", "Shape", typeid(Shape<2>)},
                              {"Fluid", "Rheology", typeid(Rheology)},
                              {"Boundaries/NAME", "Type", typeid(BoundaryType)},
                              {"Boundaries/NAME", "Law", typeid(WallLaw)},
                              {"Output", "Postprocessors", typeid(Postprocessor<2>)}};
  if (program == Program::droplet)
    choices.erase(choices.begin());
  if (program != Program::flow)
    choices.push_back({"Contact line", "Law", typeid(ContactLineLaw)});
  else
    choices.push_back({"Polymer", "Model", typeid(PolymerModel)});
  return choices;
}

std::vector<Declaration> keys_of(const Registration &registration)
{
  const std::unique_ptr<Plugin> plugin = registration.create();
  ParameterHandler prm;
  plugin->add_parameters(prm);
  return declarations_of(prm);
}

std::string as_markdown(std::string text)
{
  for (const char *special : {"*", "|"})
    boost::replace_all(text, special, std::string("\\") + special);
  return text;
}

std::string markdown_table(const std::vector<Declaration> &declarations)
{
  std::string text = "\n| key | default | values | meaning |\n|---|---|---|---|\n";
  for (const Declaration &declaration : declarations)
    text += "| " + declaration.key + " | " +
            (declaration.required                ? "required"
             : declaration.default_value.empty() ? "none"
                                                 : "`" + declaration.default_value + "`") +
            " | " + as_markdown(declaration.allowed) + " | " +
            as_markdown(declaration.documentation) + " |\n";
  return declarations.empty() ? "" : text;
}

/// The keys of the example's section without the keys of its choices.
std::vector<Declaration> general_keys(std::vector<Declaration> declarations, const Program program)
{
  for (const Choice &choice : all_choices(program))
    for (const Registration *plugin : registered(choice.kind))
      for (const Declaration &own : keys_of(*plugin))
        declarations.erase(std::remove_if(declarations.begin(), declarations.end(),
                                          [&](const Declaration &other) {
                                            return other.key == own.key &&
                                                   other.documentation == own.documentation;
                                          }),
                           declarations.end());
  return declarations;
}

std::string reference_section(const std::string &section, const std::vector<Declaration> &keys,
                              const Program program, std::set<std::type_index> &shown_choices)
{
  std::string text = "\n## " + (section.empty() ? "Top level" : section) +
                     (program == Program::flow ? "" : ", for " + name_of(program)) + '\n' +
                     markdown_table(keys);
  for (const Choice &choice : all_choices(program))
    if (choice.section == section &&
        std::any_of(keys.begin(), keys.end(),
                    [&](const Declaration &key) { return key.key == choice.key; }) &&
        shown_choices.insert(choice.kind).second)
      for (const Registration *plugin : registered(choice.kind))
        text += "\n### " + choice.key + " = " + plugin->name + "\n\n" +
                as_markdown(plugin->description) + '\n' + markdown_table(keys_of(*plugin));
  return text;
}
} // namespace

std::string parameter_guide(const Program program)
{
  std::ostringstream text;
  text << example(program).resolved_text()
       << "\n# The choices and their keys, for Dimension = 2:\n";
  for (const Choice &choice : all_choices(program))
    for (const Registration *plugin : registered(choice.kind))
    {
      text << "\n# " << choice.key << " = " << plugin->name << "\n#   " << plugin->description
           << '\n';
      for (const Declaration &declaration : keys_of(*plugin))
        text << "#   " << declaration.key << " (" << declaration.allowed
             << (declaration.required ? "" : "; default " + declaration.default_value)
             << ")\n#     " << declaration.documentation << '\n';
    }
  return text.str();
}

std::string parameter_reference()
{
  std::string text =
      "# Parameter reference\n\n"
      "`slipflow --print-reference` writes this page from the declarations, for Dimension = 2.\n"
      "In 3D, points and vectors have three components. [Parameters](parameters.md) explains the "
      "syntax.\n"
      "The other two programs have the keys of `slipflow`, but no Polymer or Sweep, and a droplet "
      "no "
      "Geometry.\n"
      "Their sections list the keys that they add, and those with another default.\n";
  // The keys of slipflow, with their defaults.
  std::set<std::pair<std::string, std::string>> common;
  std::set<std::type_index> shown_choices;
  for (const Program program : {Program::flow, Program::droplet, Program::two_phase})
    example(program, optional_parts(program))
        .for_each_section(
            [&](const std::string &path, const std::vector<Declaration> &declarations)
            {
              // The wall has all keys that a boundary can have beside those of its choices.
              if (boost::starts_with(path, "Boundaries") && path != "Boundaries/wall")
                return;
              std::vector<Declaration> keys;
              for (const Declaration &declaration : general_keys(declarations, program))
                if (const std::pair entry(join_path(path, declaration.key),
                                          declaration.default_value);
                    program == Program::flow ? common.insert(entry).second
                                             : common.count(entry) == 0)
                  keys.push_back(declaration);
              if (!keys.empty())
                text += reference_section(boost::replace_last_copy(path, "/wall", "/NAME"), keys,
                                          program, shown_choices);
            });
  // An example with a table would need its file.
  ParameterHandler prm;
  Tables::Keys table;
  table.add_parameters(prm);
  return text + "\n## Tables/NAME\n" + markdown_table(declarations_of(prm));
}
} // namespace slipflow::internal
