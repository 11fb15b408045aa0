#include <slipflow/base/child_process.h>
#include <slipflow/base/encoding.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/helper_process.h>
#include <slipflow/base/text.h>
#include <slipflow/geometry/mesh_file.h>

#include <nlohmann/json.hpp>

namespace slipflow::internal
{
namespace
{
/// The converter's answer, from the first Python that has what the format needs. Debian's packages
/// belong to /usr/bin/python3, and a cluster's modules to the one on the PATH.
nlohmann::json converted(const std::filesystem::path &file)
{
  std::vector<std::string> pythons{"/usr/bin/python3", "python3"};
  if (const char *const chosen = std::getenv("SLIPFLOW_PYTHON"); chosen != nullptr && *chosen != 0)
    pythons = {chosen};
  std::string missing = "Python 3.9 or later";
  for (const std::string &python : pythons)
    if (const auto output =
            output_of_program("Python", {python, "-B", helper_folder() / "convert_mesh", file}))
    {
      nlohmann::json answer = nlohmann::json::parse(*output);
      if (!answer.contains("missing"))
        return answer;
      missing = "the Python module " + answer["missing"].get<std::string>();
    }
  throw InputError("its format needs " + missing + ", which was not found with " + listed(pythons) +
                   ". Install it, or name a Python that has it in SLIPFLOW_PYTHON.");
}
} // namespace

MeshFile read_with_converter(const std::filesystem::path &file)
{
  const nlohmann::json answer = converted(file);
  if (answer.contains("refusal"))
    throw InputError(shortened(answer["refusal"], 600));

  MeshFile mesh;
  mesh.dimension = answer.at("dimension");
  for (const nlohmann::json &node : answer.at("nodes"))
    mesh.nodes.emplace_back(node.at(0).get<double>(), node.at(1).get<double>(),
                            node.at(2).get<double>());
  for (const nlohmann::json &cell : answer.at("cells"))
    mesh.cells.push_back({cell.at(1), cell.at(0)});
  for (const nlohmann::json &middle : answer.at("middle_nodes"))
    mesh.middle_nodes[{middle.at(0), middle.at(1)}] = middle.at(2);
  for (const nlohmann::json &group : answer.at("groups"))
    mesh.groups.push_back(
        {group.at("dimension"), tidy_name(group.at("name")), group.at("members")});
  for (const nlohmann::json &set : answer.at("node_sets"))
    mesh.node_sets.push_back({tidy_name(set.at("name")), set.at("nodes")});
  answer.at("notes").get_to(mesh.notes);
  return mesh;
}
} // namespace slipflow::internal
