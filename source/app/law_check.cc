#include <slipflow/app/law_check.h>
#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/laws/law_curve.h>
#include <slipflow/output/files.h>

#include <boost/serialization/utility.hpp>
#include <boost/serialization/vector.hpp>

namespace slipflow::internal
{
namespace
{
/// What the case's data let one expect of its walls, without a solve.
struct WallScales
{
  double stress;
  double speed;
  /// The largest pressure on an open boundary.
  double pressure;
};

template <int dim>
WallScales estimate_wall_scales(const FlowState<dim> &rest)
{
  const FlowModel &model = rest.model;
  double volume = 0;
  double force = 0;
  double wall_area = 0;
  double open_area = 0;
  double speed = 0;
  double pressure = 0;
  double highest = -std::numeric_limits<double>::max();
  double lowest = std::numeric_limits<double>::max();
  const auto add_point = [&](const BoundaryPoint &point)
  {
    speed = std::max(speed, point.given_velocity.norm());
    wall_area += point.condition->constrained() == ConstrainedComponents::all ? point.weight : 0;
    if (!point.condition->is_open())
      return;
    const Tensor<1, 3> traction = point.condition->traction(point.position, point.normal, 0);
    const double own_pressure = -traction * point.normal;
    open_area += point.weight;
    force += point.weight * (traction + own_pressure * point.normal).norm();
    pressure = std::max(pressure, own_pressure);
    highest = std::max(highest, own_pressure - point.hydrostatic_pressure);
    lowest = std::min(lowest, own_pressure - point.hydrostatic_pressure);
  };
  for_each_cell(rest, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  volume += flow.volume;
                  for (const FlowPoint &point : flow.interior)
                    force += point.weight * model.force(point.position, 0).norm();
                  std::for_each(flow.boundary.begin(), flow.boundary.end(), add_point);
                });

  MPI_Comm communicator = rest.spaces.communicator();
  for (double *total : {&volume, &force, &wall_area, &open_area})
    *total = Utilities::MPI::sum(*total, communicator);
  speed = Utilities::MPI::max(speed, communicator);
  const double drop =
      Utilities::MPI::max(highest, communicator) - Utilities::MPI::min(lowest, communicator);

  // As in a channel of the width 2 volume / area.
  const double width = 2 * volume / wall_area;
  const double viscosity = model.total_viscosity(rest.operating_point);
  double stress =
      (force + std::max(drop, 0.) * open_area / 2) / wall_area + 6 * viscosity * speed / width;
  stress = stress > 0 ? stress : 1;
  return {stress, stress * width / viscosity, Utilities::MPI::max(pressure, communicator)};
}

/// Position, normal and penalty.
using Place = std::pair<std::pair<Point<3>, Tensor<1, 3>>, double>;

/// Some hundred quadrature points spread over a wall, sorted, and the same on all ranks.
template <int dim>
std::vector<Place> sample_wall(const FlowState<dim> &rest, const unsigned int boundary)
{
  std::vector<Place> own;
  for_each_boundary_point(rest,
                          [&](const BoundaryPoint &point)
                          {
                            const WallPoint &at = point.wall_point;
                            if (point.boundary == boundary)
                              own.push_back({{at.position, at.normal}, at.penalty});
                          });
  MPI_Comm communicator = rest.spaces.communicator();
  const std::size_t stride = 1 + Utilities::MPI::sum(own.size(), communicator) / 400;
  std::vector<Place> chosen;
  for (std::size_t i = 0; i < own.size(); i += stride)
    chosen.push_back(own[i]);

  std::vector<Place> all;
  for (const std::vector<Place> &part : Utilities::MPI::all_gather(communicator, chosen))
    all.insert(all.end(), part.begin(), part.end());
  const auto coordinates = [](const Place &place)
  { return std::tuple(place.first.first[0], place.first.first[1], place.first.first[2]); };
  std::sort(all.begin(), all.end(),
            [&](const Place &first, const Place &second)
            { return coordinates(first) < coordinates(second); });
  return all;
}

/// The findings on one wall.
class WallReport
{
public:
  WallReport(std::string name, const WallLaw &law, const WallScales &scales)
      : name(std::move(name)), law(law), scales(scales)
  {
  }

  void add(const Place &place, const unsigned int dimension, const bool tabulate)
  {
    WallPoint point{place.first.first, place.first.second, place.second};
    point.normal_stress = -std::max(scales.pressure / 2, scales.stress);
    point.stress_scale = scales.stress;
    point.dimension = dimension;
    const double threshold = law.threshold(point);
    const LawCurve::State limits{
        100 * scales.speed, std::max(4 * scales.stress, std::isinf(threshold) ? 0 : 2 * threshold)};
    for (unsigned int direction = 0; direction + 1 < dimension; ++direction)
    {
      const Tensor<1, 3> tangent = tangents(point.normal)[direction];
      const LawCurve curve = trace_law(law, point, tangent, limits);
      note(curve, point);
      if (tabulate)
        add_rows(curve, point, tangent);
    }
  }

  std::string text() const
  {
    std::string lines = formatted("%s (%s): traced to slip %.3g and stress %.3g\n", name.c_str(),
                                  law.registered_name().c_str(), reached.slip, reached.stress);
    if (!fault.empty())
      lines += "  error: " + fault + ".\n";
    if (fault.empty() && descents.empty())
      lines += "  It has a root throughout, dissipates, and is monotone.\n";
    return lines + descents;
  }

  std::string name;
  std::string fault;
  std::string rows;

private:
  void note(const LawCurve &curve, const WallPoint &point)
  {
    if (fault.empty())
      fault = curve.fault;
    reached = {std::max(reached.slip, curve.states.back().slip),
               std::max(reached.stress, curve.states.back().stress)};

    // Describe the point with the steepest one.
    double steepest = 0;
    std::string lines;
    for (const auto &[from, to, steepness] : curve.descents)
    {
      steepest = std::max(steepest, steepness / point.penalty);
      lines +=
          formatted("  warning: non-monotone at %s: the stress falls from %.4g to %.4g between "
                    "slip %.3g and %.3g. There may be several flows.\n",
                    point_text(point.position).c_str(), from.stress, to.stress, from.slip, to.slip);
    }
    if (steepest > 0.9)
      lines +=
          formatted("  warning: it falls at least as steeply as the penalty, %.3g, so the solver "
                    "sees a jump. Raise the Nitsche penalty, or soften the law.\n",
                    point.penalty);
    if (steepest > 1.01 * steepest_over_penalty)
    {
      steepest_over_penalty = steepest;
      descents = lines;
    }
  }

  void add_rows(const LawCurve &curve, const WallPoint &point, const Tensor<1, 3> &tangent)
  {
    std::string start = csv_cell(name) + ',' + csv_cell(law.registered_name());
    for (const Tensor<1, 3> &vector : {Tensor<1, 3>(point.position), tangent})
      for (unsigned int i = 0; i < 3; ++i)
        start += ',' + round_trip_text(vector[i] + 0.);
    for (const auto &[slip, stress] : curve.states)
      rows += start + ',' + round_trip_text(point.normal_stress) + ',' + round_trip_text(slip) +
              ',' + round_trip_text(stress) + '\n';
  }

  const WallLaw &law;
  WallScales scales;
  LawCurve::State reached{0, 0};
  double steepest_over_penalty = 0;
  std::string descents;
};
} // namespace

template <int dim>
void check_laws(const FlowState<dim> &rest, const std::filesystem::path &directory, Log &log)
{
  const auto &boundaries = rest.model.boundaries;
  if (std::none_of(boundaries.begin(), boundaries.end(),
                   [](const auto &boundary) { return boundary.condition->is_wall(); }))
    throw InputError("Boundaries", "there is no wall, and so no law to check.");

  const WallScales scales = estimate_wall_scales(rest);
  std::string table = "boundary,law,x,y,z,direction_x,direction_y,direction_z,normal_stress,"
                      "slip_speed,wall_stress\n";
  std::optional<InputError> refusal;
  log.print("");
  for (unsigned int index = 0; index < boundaries.size(); ++index)
    if (const WallLaw *law = boundaries[index].condition->law();
        boundaries[index].condition->is_wall())
    {
      WallReport report(boundaries[index].name, *law, scales);
      const std::vector<Place> places = sample_wall(rest, index);
      for (std::size_t i = 0; i < places.size(); ++i)
        report.add(places[i], rest.model.n_components, i == places.size() / 2);
      log.print(report.text());
      table += report.rows;
      if (!refusal && !report.fault.empty())
        refusal.emplace("Boundaries/" + report.name + "/Law", report.fault + ".");
    }

  prepare_directory(directory, rest.spaces.communicator());
  write_text(directory / "laws.csv", table, rest.spaces.communicator());
  log.print("The curves are in laws.csv. The results are in " + directory.string());
  if (refusal)
    throw InputError(*refusal);
}

SLIPFLOW_INSTANTIATE(check_laws);
} // namespace slipflow::internal
