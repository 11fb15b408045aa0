#include <slipflow/fe/meshed_flow.h>

namespace slipflow::internal
{
namespace
{
bool is_in_solution(const std::string &name)
{
  return name == names::velocity || name == names::pressure || name == names::polymer;
}
} // namespace

template <int dim>
std::vector<FieldLevel> MeshedFlow<dim>::field_levels() const
{
  std::vector<FieldLevel> all;
  for (unsigned int level = 0; level <= earlier.size(); ++level)
  {
    all.push_back({names::velocity, level, spaces->shape(velocity_block)});
    all.push_back({names::pressure, level, spaces->shape(pressure_block)});
    if (spaces->n_polymer_components > 0)
      all.push_back({names::polymer, level, spaces->shape(polymer_block)});
  }
  for (const auto &[name, own] : fields)
    for (unsigned int level = 0; level < own.levels.size(); ++level)
      all.push_back({name, level, own.shape});
  return all;
}

template <int dim>
std::vector<FieldVector> MeshedFlow<dim>::ghosted_levels() const
{
  std::vector<FieldVector> copies;
  for (const FieldLevel &own : field_levels())
    copies.push_back(field(own.name, own.level));
  // A growing std::vector copies its entries, which drops their ghost values.
  for (const FieldVector &copy : copies)
    copy.update_ghost_values();
  return copies;
}

template <int dim>
FieldVector &MeshedFlow<dim>::add(const FieldLevel &wanted)
{
  if (is_in_solution(wanted.name))
  {
    if (solution.n_blocks() == 0)
      solution = spaces->make_vector();
    while (earlier.size() < wanted.level)
      earlier.push_back(spaces->make_vector());
  }
  else
  {
    Field &own = fields.try_emplace(wanted.name, Field{wanted.shape, {}}).first->second;
    while (own.levels.size() <= wanted.level)
      own.levels.push_back(spaces->make_field(wanted.shape));
  }
  return field(wanted.name, wanted.level);
}

template <int dim>
const FieldVector &MeshedFlow<dim>::field(const std::string &name, const unsigned int level) const
{
  if (name == names::polymer)
    return flow_at(level).block(polymer_block);
  if (is_in_solution(name))
    return flow_at(level).block(name == names::velocity ? velocity_block : pressure_block);
  Assert(has(name), ExcMessage("The flow has no field '" + name + "'."));
  return fields.at(name).levels.at(level);
}

template <int dim>
void MeshedFlow<dim>::push_level(const std::string &name, const FieldVector &latest,
                                 const unsigned int n_levels)
{
  std::vector<FieldVector> &levels = fields.at(name).levels;
  AssertDimension(latest.size(), levels.at(0).size());
  levels.insert(levels.begin(), latest);
  levels.resize(std::min<std::size_t>(levels.size(), n_levels));
  for (const FieldVector &level : levels)
    level.zero_out_ghost_values();
}

template <int dim>
std::vector<std::vector<double>> MeshedFlow<dim>::global_levels() const
{
  std::vector<std::vector<double>> levels;
  for (unsigned int level = 0; level <= earlier.size(); ++level)
    levels.push_back(globals_of(flow_at(level)));
  return levels;
}

template <int dim>
void MeshedFlow<dim>::set_global_levels(const std::vector<std::vector<double>> &levels)
{
  for (std::size_t level = 0; level < levels.size(); ++level)
    set_globals(level == 0 ? solution : earlier.at(level - 1), levels[level]);
}

template <int dim>
void MeshedFlow<dim>::move_spaces()
{
  if (has(names::positions))
    spaces->move_to(field(names::positions));
}

template struct MeshedFlow<2>;
template struct MeshedFlow<3>;
} // namespace slipflow::internal
