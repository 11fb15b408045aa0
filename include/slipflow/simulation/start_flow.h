#pragma once

#include <slipflow/output/checkpoint_file.h>
#include <slipflow/simulation/steady_solver.h>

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

  /// The velocity and the pressure.
  FlowVector flow(const Spaces<dim> &spaces) const { return interpolate(0, spaces); }

  /// Whether the other run had two fluids.
  bool has_level_set() const;
  /// In the first component of a velocity.
  FieldVector level_set(const Spaces<dim> &spaces) const;

  /// How a steady solve goes on from the flow.
  WarmStart warm_start() const;

private:
  CheckpointFile open(const FlowCase<dim> &flow_case, MPI_Comm communicator) const;
  FlowVector interpolate(unsigned int level, const Spaces<dim> &spaces) const;
  [[noreturn]] void refuse(const std::string &reason) const;

  std::filesystem::path directory;
  CheckpointFile file;
  /// Whether both runs solve the same steady equations, perhaps on other meshes.
  bool has_same_equations;
};
} // namespace slipflow::internal
