#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/output/stored_cells.h>
#include <slipflow/simulation/progress.h>
#include <slipflow/simulation/resumption.h>
#include <slipflow/simulation/start_flow.h>

namespace slipflow::internal
{
template <int dim>
StartFlow<dim>::StartFlow(std::filesystem::path directory, const Section &root,
                          const FlowCase<dim> &flow_case, MPI_Comm communicator)
    : directory(std::move(directory)), file(open(flow_case, communicator)),
      has_same_equations(same_equations(file.header().at("parameters"), root))
{
  const Json &parameters = file.header().at("parameters");
  const bool was_axisymmetric = same_name(parameters.value("Axisymmetric", "false"), "true");
  if (parse_number(parameters.at("Dimension")) != dim ||
      was_axisymmetric != flow_case.model.is_axisymmetric)
    refuse("its flow is " +
           (was_axisymmetric ? "about an axis"
                             : "in " + parameters.at("Dimension").get<std::string>() + "D") +
           ", and this one is not.");
  if (!file.header().at("flow").contains("stretches"))
    refuse("its checkpoint is of an earlier release, and lacks the places of the cells. Let that "
           "case write a new one, with --resume.");
}

template <int dim>
CheckpointFile StartFlow<dim>::open(const FlowCase<dim> &flow_case, MPI_Comm communicator) const
{
  const auto holds_on_root = [&](const bool condition)
  { return on_any_rank(is_root(communicator) && condition, communicator); };
  std::error_code ignored;
  if (flow_case.droplet)
    refuse("a droplet on a moving mesh starts as a cap. Go on from its checkpoint with --resume.");
  if (!holds_on_root(std::filesystem::is_directory(directory, ignored)))
    refuse("there is no such directory. Give the output directory of the other run.");
  if (holds_on_root(std::filesystem::equivalent(directory, flow_case.output_directory, ignored)))
    refuse("this run would replace it. Choose another --output, or go on with --resume.");
  if (!holds_on_root(std::filesystem::exists(directory / "checkpoint", ignored)))
    refuse("it has no file 'checkpoint'. A run writes that at its end, if it has found a flow and "
           "Checkpoints/Keep last state is true.");
  try
  {
    return {directory / "checkpoint", communicator};
  }
  catch (const CheckpointFile::Damaged &error)
  {
    refuse(error.what());
  }
}

template <int dim>
void StartFlow<dim>::refuse(const std::string &reason) const
{
  throw InputError("cannot start from '" + directory.string() + "': " + reason);
}

template <int dim>
std::string StartFlow<dim>::describe() const
{
  const Json &progress = file.header().at("progress");
  const auto point = restored<OperatingPoint>(progress.at("operating_point"));
  std::string state = "its steady flow";
  if (progress.contains("time_stepping"))
    state =
        formatted("its %s at t = %g", has_level_set() ? "flow and interface" : "flow", point.time);
  else if (!progress.value("converged", false))
    state = formatted("its unfinished steady flow, at regularization %g and density %g",
                      point.regularization, point.density);
  return "Starting from " + directory.string() + ": " + state + ".\n";
}

template <int dim>
FlowVector StartFlow<dim>::interpolate(const unsigned int level, const Spaces<dim> &spaces) const
{
  try
  {
    return interpolate_stored(file, level, spaces);
  }
  catch (const InputError &error)
  {
    refuse(std::string(error.what()) + " Both runs need the same domain, in the same units.");
  }
}

template <int dim>
bool StartFlow<dim>::has_level_set() const
{
  return file.header().at("flow").value("phase_levels", 0U) > 0;
}

template <int dim>
FieldVector StartFlow<dim>::level_set(const Spaces<dim> &spaces) const
{
  const Json &description = file.header().at("flow");
  return interpolate(description.value("levels", 0U) - description.value("phase_levels", 0U),
                     spaces)
      .block(velocity_block);
}

template <int dim>
WarmStart StartFlow<dim>::warm_start() const
{
  const Json &progress = file.header().at("progress");
  const auto point = restored<OperatingPoint>(progress.at("operating_point"));
  // The regularization and its scales hold only for the equations for which they were found.
  if (has_same_equations && progress.value("converged", false))
    return {WarmStart::guess, point};
  WarmStart start{WarmStart::other_case, {}};
  start.point.stress_scale = point.stress_scale;
  return start;
}

template class StartFlow<2>;
template class StartFlow<3>;
} // namespace slipflow::internal
