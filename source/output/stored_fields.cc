#include <slipflow/base/errors.h>
#include <slipflow/output/stored_fields.h>

namespace slipflow::internal
{
namespace
{
const std::map<unsigned int, std::string> node_names{{velocity_block, names::velocity},
                                                     {pressure_block, names::pressure},
                                                     {polymer_block, names::polymer}};

unsigned int block_with_nodes(const std::string &name)
{
  for (const auto &[block, own] : node_names)
    if (own == name)
      return block;
  throw InputError("the checkpoint has a field with the unknown nodes '" + name +
                   "'. Use the release that wrote it.");
}

/// Format 1 stores each level of each field as a velocity and a pressure.
std::vector<StoredField> fields_of_format_1(const Json &description, const unsigned int dim)
{
  std::vector<StoredField> fields;
  const auto add = [&](const char *name, const unsigned int level, const unsigned int n_components,
                       const char *pressure_name)
  {
    fields.push_back({{name, level, {velocity_block, n_components}}, dim});
    fields.push_back({{pressure_name, level, {pressure_block, 1}}, 1});
  };
  const unsigned int n_positions = description.value("position_levels", 0U);
  const unsigned int n_phases = description.value("phase_levels", 0U);
  for (unsigned int level = 0;
       level + n_positions + n_phases < description.at("levels").get<unsigned int>(); ++level)
    add(names::velocity, level, dim, names::pressure);
  for (unsigned int level = 0; level < n_positions; ++level)
    add(names::positions, level, dim, "");
  if (n_phases > 0)
    add(names::level_set, 0, 1, names::surrounding_pressure);
  for (unsigned int level = 0; level + 1 < n_phases; ++level)
    add(names::interface_velocity, level, dim, "");
  return fields;
}
} // namespace

std::size_t StoredField::size(const unsigned int dim, const unsigned int velocity_degree) const
{
  return n_stored_components *
         Utilities::pow(field.shape.degree(velocity_degree) + 1, static_cast<int>(dim));
}

Json describe_fields(const std::vector<FieldLevel> &fields)
{
  Json list;
  for (const auto &[name, level, shape] : fields)
    list.push_back({{"name", name},
                    {"level", level},
                    {"nodes", node_names.at(shape.block)},
                    {"components", shape.n_components}});
  return list;
}

std::vector<StoredField> stored_fields(const Json &description, const unsigned int dim)
{
  if (!description.contains("fields"))
    return fields_of_format_1(description, dim);
  std::vector<StoredField> fields;
  for (const Json &own : description["fields"])
  {
    const FieldShape shape{block_with_nodes(own.at("nodes")), own.at("components")};
    fields.push_back({{own.at("name"), own.at("level"), shape}, shape.n_components});
  }
  return fields;
}
} // namespace slipflow::internal
