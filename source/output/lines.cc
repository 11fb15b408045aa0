#include <slipflow/base/collective.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/text.h>
#include <slipflow/output/lines.h>
#include <slipflow/output/samples.h>
#include <slipflow/output/vtu_writer.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
std::vector<PointLocation<dim>> locate_line(const SampleLine &line, const Spaces<dim> &spaces)
{
  std::vector<Point<dim>> points(line.n_points);
  for (unsigned int i = 0; i < points.size(); ++i)
    points[i] =
        Point<dim>(in_dimension<dim>(line.from + (line.to - line.from) * i / (line.n_points - 1.)));
  return locate_points(points, spaces.dof_handler, spaces.mappings);
}

std::string line_header(const FlowModel &model)
{
  std::string header = model.dimension == 2 ? "distance,x,y" : "distance,x,y,z";
  for (unsigned int i = 0; i < model.n_components; ++i)
    header += formatted(",velocity_%c", "xyz"[i]);
  header += ",pressure,shear_rate,viscosity";
  for (unsigned int i = 0; i < model.n_components; ++i)
    for (unsigned int j = i; j < model.n_components; ++j)
      header += formatted(",stress_%c%c", "xyz"[i], "xyz"[j]);
  for (unsigned int i = 0; i < 3 && model.polymer.is_present(); ++i)
    for (unsigned int j = i; j < 3; ++j)
      header += formatted(",polymer_stress_%c%c", "xyz"[i], "xyz"[j]);
  return header + (model.polymer.is_present() ? ",stretch,first_normal_stress_difference\n" : "\n");
}
} // namespace

template <int dim>
std::vector<SampleLine> read_lines(Section &section)
{
  std::vector<SampleLine> lines;
  for (const std::string &name : section.subsection_names())
  {
    if (name.size() > 100 || in_lower_case(name).find_first_not_of(
                                 "abcdefghijklmnopqrstuvwxyz0123456789_- ") != std::string::npos)
      throw InputError(
          "Output/Lines/" + name,
          "this becomes the name of a file. Use up to 100 letters, digits, blanks, '-' and '_'.");
    SampleLine &line = lines.emplace_back();
    Point<dim> from;
    Point<dim> to;
    Section &own = section.subsection(name);
    own.read(
        [&](ParameterHandler &prm)
        {
          add_point(prm, "From", from, "The first point of the samples in line-NAME.csv.");
          add_point(prm, "To", to, "The last point.");
          prm.add_parameter("Points", line.n_points,
                            "Their number. Those outside the domain get no row.",
                            whole_number(2, 1000000));
        });
    own.finish();
    line = {name, in_space(from), in_space(to), line.n_points};
  }
  section.finish();
  return lines;
}

template <int dim>
void check_lines(const std::vector<SampleLine> &lines, const Spaces<dim> &spaces)
{
  for (const SampleLine &line : lines)
    if (const std::vector locations = locate_line(line, spaces); std::all_of(
            locations.begin(), locations.end(), [](const auto &own) { return own.n_places == 0; }))
      throw InputError("Output/Lines/" + line.name,
                       "none of its points lies in the domain. Move From and To, or remove it.");
}

template <int dim>
std::string line_table(const FlowState<dim> &state, const SampleLine &line)
{
  const std::vector<std::optional<FlowSample>> samples =
      sample_flow(state, locate_line(line, state.spaces));
  if (!is_root(state.spaces.communicator()))
    return "";
  const unsigned int n = state.model.n_components;
  std::string table = line_header(state.model);
  for (const std::optional<FlowSample> &sample : samples)
  {
    if (!sample)
      continue;
    const FlowPoint &flow = sample->flow;
    std::vector<double> numbers{flow.position.distance(line.from)};
    append(numbers, flow.position, dim);
    append(numbers, flow.velocity, n);
    numbers.insert(numbers.end(), {flow.pressure(), sample->shear_rate, sample->viscosity});
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = i; j < n; ++j)
        numbers.push_back(flow.cauchy_stress()[i][j]);
    if (state.model.polymer.is_present())
    {
      for (unsigned int i = 0; i < 3; ++i)
        for (unsigned int j = i; j < 3; ++j)
          numbers.push_back(flow.polymer_stress[i][j]);
      numbers.insert(numbers.end(), {flow.stretch, sample->first_normal_stress_difference});
    }
    for (const double number : numbers)
      table += round_trip_text(number) + ',';
    table.back() = '\n';
  }
  return table;
}

SLIPFLOW_INSTANTIATE(read_lines);
SLIPFLOW_INSTANTIATE(check_lines);
SLIPFLOW_INSTANTIATE(line_table);
} // namespace slipflow::internal
