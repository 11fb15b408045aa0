#pragma once

#include <slipflow/adaptivity/settings.h>
#include <slipflow/app/command_line.h>
#include <slipflow/drivers/given_mesh.h>
#include <slipflow/drivers/sweep.h>
#include <slipflow/droplet/cap.h>
#include <slipflow/geometry/geometry.h>
#include <slipflow/laws/capillarity.h>
#include <slipflow/output/checkpoints.h>
#include <slipflow/output/lines.h>
#include <slipflow/output/postprocessor.h>
#include <slipflow/physics/model.h>
#include <slipflow/solvers/linear_solver.h>
#include <slipflow/solvers/step_control.h>
#include <slipflow/two_phase/settings.h>

#include <filesystem>
#include <optional>

namespace slipflow::internal
{
/// The subsections Solver and Continuation.
struct SolverSettings
{
  void read(Section &solver, Section &continuation);

  /// Empty for `auto`.
  std::optional<LinearMethod> linear_method;
  /// When the coupled multigrid takes over from the block triangle.
  Changeover::When coupled_multigrid = Changeover::when_slow;
  bool allows_matrix_free = true;
  bool starts_coarse = true;
  double tolerance = 1e-11;
  double initial_regularization = 1e-3;
  double final_regularization = 0;
  /// The relative change of the flow that the regularization may cause, unless it is given.
  double regularization_aim = 1e-5;
};

/// Read the key Dimension, which decides what FlowCase reads the rest.
unsigned int read_dimension(Section &root, const std::string &default_value = "");

template <int dim>
struct DropletSettings
{
  Cap<dim> cap;
  Capillarity capillarity;
  /// 0 for a run to the end.
  double steady_tolerance = 0;
};

template <int dim>
class StartFlow;

/// All that a parameter file says.
template <int dim>
struct FlowCase
{
  /// Collective.
  explicit FlowCase(Section &root, MPI_Comm communicator = MPI_COMM_WORLD,
                    const std::optional<GivenMesh<dim>> &given_mesh = {},
                    Program program = Program::flow);

  /// If there is one, the geometry is not read.
  std::optional<GivenMesh<dim>> given_mesh;
  Geometry<dim> geometry;
  /// For the program slipflow-droplet.
  std::optional<DropletSettings<dim>> droplet;
  /// For slipflow-two-phase.
  std::optional<TwoPhaseSettings> two_phase;
  FlowModel model{dim};
  SolverSettings solver;
  AdaptivitySettings adaptivity;
  TimeSettings time;
  Sweep sweep;
  CheckpointSettings checkpoints;
  std::vector<Point<dim>> probes;
  std::vector<SampleLine> lines;
  /// The time from which the walls' averages count.
  double average_from = 0;
  bool has_tables = false;
  std::vector<std::unique_ptr<Postprocessor<dim>>> postprocessors;
  std::filesystem::path output_directory;
  /// From --start-from, until the simulation is built. It takes the place of the initial values.
  std::shared_ptr<const StartFlow<dim>> start;
  /// Doubts about the input, each with its remedy.
  std::vector<std::string> warnings;
  /// The relative error that no refinement removes, since a mesh file only approximates its walls.
  double geometry_error = 0;

private:
  /// All first: a misspelt subsection explains why the right one lacks its keys.
  void declare_subsections(Section &root, Program program) const;
  void read_output(Section &output, Program program);
  void check_interface_program(Program program) const;
  void check_goal() const;
  void read_droplet(Section &root);
  void read_two_phase(Section &root);
  void check_droplet() const;
  void check_two_phase() const;
  /// Points that are spread over the coarse mesh, the same on all ranks.
  std::vector<Point<3>> sample_points() const;
  void find_periods();
  void choose_regularization_aim();
  void check_time_stepping();
};
} // namespace slipflow::internal
