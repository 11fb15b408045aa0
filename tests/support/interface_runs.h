#pragma once

#include "support/cases.h"

#include <slipflow/drivers/droplet_simulation.h>
#include <slipflow/drivers/two_phase_simulation.h>

namespace slipflow::internal
{
/// A run of one of the programs for interfaces, with the summary of each step.
template <int dim, template <int> class Run, Program program>
struct InterfaceRun
{
  InterfaceRun(const Keys &keys, const bool must_end)
  {
    Section root = section_of(keys);
    const FlowCase<dim> flow_case(root, MPI_COMM_WORLD, {}, program);
    Log log(MPI_COMM_WORLD, nullptr);
    Run<dim> run(flow_case, MPI_COMM_WORLD, log);
    Simulation<dim> &simulation = run;
    rows.push_back(simulation.summary());
    Observer<dim> observer;
    observer.add_row = [&](const Json &summary) { rows.push_back(summary); };
    failure = simulation.solve(observer).failure;
    rows.push_back(simulation.summary());
    EXPECT_EQ(failure.empty(), must_end) << failure;
  }

  double operator[](const std::string &path) const { return number_in(rows.back(), path); }

  /// From the time 0.
  std::vector<double> column(const std::string &path) const
  {
    std::vector<double> values;
    for (const Json &row : rows)
      values.push_back(number_in(row, path));
    return values;
  }

  double largest_rise(const std::string &path) const
  {
    std::vector<double> rises = column(path);
    std::adjacent_difference(rises.begin(), rises.end(), rises.begin());
    return *std::max_element(rises.begin() + 1, rises.end() - 1);
  }

  double volume_drift() const
  {
    const std::vector<double> volumes = column("droplet/volume");
    const auto [least, most] = std::minmax_element(volumes.begin(), volumes.end());
    return *most / *least - 1;
  }

  std::vector<Json> rows;
  std::string failure;
};

/// A hemisphere of radius 1 with the viscosity and the surface tension 1, unless `keys` say
/// otherwise.
template <int dim>
struct DropletRun : InterfaceRun<dim, DropletSimulation, Program::droplet>
{
  explicit DropletRun(const Keys &keys, const bool must_end = true)
      : DropletRun::InterfaceRun(Keys{"Fluid/Viscosity=1", "Interface/Surface tension=1",
                                      "Droplet/Radius=1", "Droplet/Initial angle=90",
                                      "Droplet/Cells across=8",
                                      "Contact line/Equilibrium angle=90"} +
                                     keys,
                                 must_end)
  {
  }
};

/// The viscosities are 1 and 0.01, and the surface tension is 1, unless `keys` say otherwise.
template <int dim>
struct PhaseRun : InterfaceRun<dim, TwoPhaseSimulation, Program::two_phase>
{
  explicit PhaseRun(const Keys &keys, const bool must_end = true)
      : PhaseRun::InterfaceRun(Keys{"Fluid/Viscosity=1", "Surrounding fluid/Viscosity=0.01",
                                    "Interface/Surface tension=1"} +
                                   keys,
                               must_end)
  {
  }
};

inline Keys level_set(const std::string &formula)
{
  return {"Interface/Level set=" + formula};
}

inline Keys densities(const double first, const double second)
{
  return {key("Fluid/Density", first), key("Surrounding fluid/Density", second)};
}

inline Keys walls(const std::vector<std::string> &names, const std::string &law = "no slip")
{
  Keys keys;
  for (const std::string &name : names)
    keys = keys + wall(name, law);
  return keys;
}

inline Keys until(const double end, const double step)
{
  return {key("Time/End", end), key("Time/Step", step)};
}

inline Keys hysteresis()
{
  return in_section("Contact line", {"Law=threshold", "Receding angle=75", "Advancing angle=110"});
}

inline double cosine(const double degrees)
{
  return std::cos(degrees * numbers::PI / 180);
}

/// That of the cap which has the volume of the unit hemisphere.
inline double cap_contact_radius(const double degrees)
{
  const double c = cosine(degrees);
  return std::sqrt(1 - c * c) * std::cbrt(2 / (2 - 3 * c + c * c * c));
}
} // namespace slipflow::internal
