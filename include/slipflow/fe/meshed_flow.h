#pragma once

#include <slipflow/fe/wall_states.h>

namespace slipflow::internal
{
/// The names of the fields and the scalars of a flow. Checkpoints store them, so they must stay.
namespace names
{
constexpr const char *velocity = "velocity";
constexpr const char *pressure = "pressure";
/// The logarithm of the conformation times the modulus, for each mode.
constexpr const char *polymer = "polymer";
/// Where the nodes of a moving mesh are.
constexpr const char *positions = "positions";
/// Negative in the first of two fluids.
constexpr const char *level_set = "level set";
/// The pressure of the second fluid.
constexpr const char *surrounding_pressure = "surrounding pressure";
/// The velocity with which the level set moves.
constexpr const char *interface_velocity = "interface velocity";
/// The amplitudes of the velocity's kink at the interface, and the level set of the step in which
/// they were found.
constexpr const char *kink = "kink";
constexpr const char *kink_level_set = "kink level set";

/// The volume that a droplet should have. It is a scalar.
constexpr const char *volume = "volume";
/// The time from which the walls' averages count, and the one that the case asked for. They are
/// scalars.
constexpr const char *averaged_since = "averaged since";
constexpr const char *average_from = "average from";

/// The scalar for an unknown of a boundary's lumped model.
inline std::string lumped_unknown(const std::string &boundary, const std::string &unknown)
{
  return "boundaries/" + boundary + "/" + unknown;
}
} // namespace names

/// One time level of one field. Level 0 is the latest.
struct FieldLevel
{
  std::string name;
  unsigned int level;
  FieldShape shape;
};

/// The state of a run: a mesh, and named fields and global scalars at the latest time levels.
/// Transfers between meshes and checkpoints loop over it, and know no field by its name.
template <int dim>
struct MeshedFlow
{
  /// All levels of all fields, beginning with the velocity and the pressure.
  std::vector<FieldLevel> field_levels() const;
  /// Copies of those, with ghost entries. Collective.
  std::vector<FieldVector> ghosted_levels() const;
  /// Create a level, and any later ones of that field, as zero. Collective.
  FieldVector &add(const FieldLevel &wanted);

  bool has(const std::string &name) const { return fields.count(name) > 0; }
  const FieldVector &field(const std::string &name, unsigned int level = 0) const;
  FieldVector &field(const std::string &name, const unsigned int level = 0)
  {
    return const_cast<FieldVector &>(std::as_const(*this).field(name, level));
  }
  /// Make `latest` level 0 of a field that is not in the solution, and keep at most
  /// `n_levels`.
  void push_level(const std::string &name, const FieldVector &latest, unsigned int n_levels);
  /// The solution at one level.
  const FlowVector &flow_at(const unsigned int level) const
  {
    return level == 0 ? solution : earlier.at(level - 1);
  }
  /// The global unknowns of the solution, and of the earlier ones. Collective.
  std::vector<std::vector<double>> global_levels() const;
  void set_global_levels(const std::vector<std::vector<double>> &levels);

  /// Put the nodes of the spaces at the latest positions, if the mesh moves. Collective.
  void move_spaces();

  /// Null if the spaces are on a user's triangulation.
  std::unique_ptr<parallel::distributed::Triangulation<dim>> own_mesh;
  std::unique_ptr<Spaces<dim>> spaces;
  /// The velocity, the pressure and any polymer share a block vector, since they are solved for
  /// together.
  FlowVector solution;
  /// The solutions of the earlier time steps, the latest first.
  std::vector<FlowVector> earlier;
  /// Numbers that belong to the whole domain, by name and level.
  std::map<std::string, std::vector<double>> scalars;
  /// For each level, or empty in a steady flow.
  std::vector<WallStates> wall_states;
  /// In time, the integrals from which the walls' averages follow.
  std::optional<WallStates> wall_averages;

private:
  struct Field
  {
    FieldShape shape;
    std::vector<FieldVector> levels;
  };
  /// All that are not in the solution.
  std::map<std::string, Field> fields;
};
} // namespace slipflow::internal
