#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/drivers/progress.h>
#include <slipflow/drivers/resumption.h>
#include <slipflow/drivers/start_flow.h>
#include <slipflow/output/stored_cells.h>
#include <slipflow/output/stored_fields.h>
#include <slipflow/two_phase/phase_mesh.h>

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
  if (same_name(parameters.value("Axis", "y"), "x") != (flow_case.model.radial == 1))
    refuse("its flow has the other Axis.");
  if (!file.header().at("flow").contains("stretches"))
    refuse("its checkpoint is of an earlier release, and lacks the places of the cells. Let that "
           "case write a new one, with --resume.");
  for (const StoredField &stored : stored_fields(file.header().at("flow"), dim))
    shares_polymer |=
        stored.field.name == names::polymer &&
        stored.field.shape.n_components == flow_case.model.n_polymer_components() &&
        same_name(parameters.value("Swirl", "false"), "true") == flow_case.model.has_swirl();
}

template <int dim>
CheckpointFile StartFlow<dim>::open(const FlowCase<dim> &flow_case, MPI_Comm communicator) const
{

  std::error_code ignored;
  if (flow_case.droplet)
    refuse("a droplet on a moving mesh starts as a cap. Go on from its checkpoint with --resume.");
  if (!holds_on_root(std::filesystem::is_directory(directory, ignored), communicator))
    refuse("there is no such directory. Give the output directory of the other run.");
  if (holds_on_root(std::filesystem::equivalent(directory, flow_case.output_directory, ignored),
                    communicator))
    refuse("this run would replace it. Choose another --output, or go on with --resume.");
  if (!holds_on_root(std::filesystem::exists(directory / "checkpoint", ignored), communicator))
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
std::vector<FieldVector> StartFlow<dim>::interpolate(const std::vector<FieldLevel> &wanted,
                                                     const Spaces<dim> &spaces) const
{
  try
  {
    return interpolate_stored(file, wanted, spaces);
  }
  catch (const InputError &error)
  {
    refuse(std::string(error.what()) + " Both runs need the same domain, in the same units.");
  }
}

template <int dim>
FlowVector StartFlow<dim>::flow(const Spaces<dim> &spaces, const bool needs_pressure) const
{
  std::vector<FieldLevel> wanted{{names::velocity, 0, spaces.shape(velocity_block)}};
  if (needs_pressure)
    wanted.push_back({names::pressure, 0, spaces.shape(pressure_block)});
  if (shares_polymer)
    wanted.push_back({names::polymer, 0, spaces.shape(polymer_block)});
  const std::vector<FieldVector> fields = interpolate(wanted, spaces);
  FlowVector result = spaces.make_vector();
  for (std::size_t i = 0; i < fields.size(); ++i)
    result.block(wanted[i].shape.block) = fields[i];
  return result;
}

template <int dim>
double StartFlow<dim>::scalar(const std::string &name, const double otherwise) const
{
  const Json scalars = file.header().at("flow").value("scalars", Json::object());
  return scalars.contains(name) ? scalars[name].at(0).template get<double>() : otherwise;
}

template <int dim>
bool StartFlow<dim>::has_level_set() const
{
  const std::vector<StoredField> fields = stored_fields(file.header().at("flow"), dim);
  return std::any_of(fields.begin(), fields.end(),
                     [](const StoredField &stored)
                     { return stored.field.name == names::level_set; });
}

template <int dim>
FieldVector StartFlow<dim>::level_set(const Spaces<dim> &spaces) const
{
  return interpolate({{names::level_set, 0, level_set_shape}}, spaces)[0];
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
  start.point.elasticity = shares_polymer ? point.elasticity : 0;
  start.point.fluidity = point.fluidity;
  return start;
}

template class StartFlow<2>;
template class StartFlow<3>;
} // namespace slipflow::internal
