#pragma once

#include <slipflow/drivers/steady_solver.h>
#include <slipflow/output/checkpoint_file.h>

namespace slipflow::internal
{
/// Another run's result, from which a case starts with --start-from. All functions are collective,
/// and throw InputErrors if the result does not suit the case.
template <int dim>
class StartFlow
{
public:
  /// `root` has been read into `flow_case`.
  StartFlow(std::filesystem::path directory, const Section &root, const FlowCase<dim> &flow_case,
            MPI_Comm communicator);

  /// A sentence for the log.
  std::string describe() const;

  /// The velocity, the pressure or else zero, and a polymer if both runs have as many modes.
  FlowVector flow(const Spaces<dim> &spaces, bool needs_pressure) const;

  /// The latest value of a scalar, if the stored flow has it.
  double scalar(const std::string &name, double otherwise) const;

  /// Whether the other run had two fluids.
  bool has_level_set() const;

  FieldVector level_set(const Spaces<dim> &spaces) const;

  /// How a steady solve goes on from the flow.
  WarmStart warm_start() const;

private:
  CheckpointFile open(const FlowCase<dim> &flow_case, MPI_Comm communicator) const;
  std::vector<FieldVector> interpolate(const std::vector<FieldLevel> &wanted,
                                       const Spaces<dim> &spaces) const;
  [[noreturn]] void refuse(const std::string &reason) const;

  std::filesystem::path directory;
  CheckpointFile file;
  /// Whether both runs solve the same steady equations, perhaps on other meshes.
  bool has_same_equations;

  /// Whether both runs have a polymer, with as many unknowns at a point.
  bool shares_polymer = false;
};
} // namespace slipflow::internal
