#pragma once

#include <slipflow/base/parameter_file.h>
#include <slipflow/base/text.h>
#include <slipflow/drivers/steady_simulation.h>
#include <slipflow/drivers/unsteady_simulation.h>
#include <slipflow/output/solution.h>

#include <gtest/gtest.h>

#include <string>
#include <vector>

namespace slipflow::internal
{
/// Assignments as for --set, and what builds them.
using Keys = std::vector<std::string>;

inline Keys operator+(Keys first, const Keys &second)
{
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

inline std::string key(const std::string &path, const double value)
{
  return path + "=" + round_trip_text(value);
}

inline Keys in_section(const std::string &section, Keys keys)
{
  for (std::string &assignment : keys)
    assignment.insert(0, section + "/");
  return keys;
}

inline Keys boundary(const std::string &name, const std::string &type, const Keys &keys = {})
{
  return in_section("Boundaries/" + name, Keys{"Type=" + type} + keys);
}

inline Keys pressure_on(const std::string &name, const double pressure)
{
  return boundary(name, "pressure", {key("Pressure", pressure)});
}

inline Keys flow_rate_on(const std::string &name, const std::string &rate)
{
  return boundary(name, "flow rate", {"Flow rate=" + rate});
}

inline Keys wall(const std::string &name, const std::string &law, const Keys &keys = {})
{
  return boundary(name, "wall", Keys{"Law=" + law} + keys);
}

inline Keys threshold_wall(const std::string &name, const double threshold,
                           const double slip_coefficient, const Keys &keys = {})
{
  return wall(name, "threshold",
              Keys{key("Threshold", threshold), key("Slip coefficient", slip_coefficient)} + keys);
}

inline Keys periodic(const std::string &first, const std::string &second)
{
  return boundary(first, "periodic", {"Partner=" + second}) +
         boundary(second, "periodic", {"Partner=" + first});
}

inline Keys shape(const std::string &name, const unsigned int cells_across, const Keys &keys = {})
{
  return in_section("Geometry", Keys{"Shape=" + name, key("Cells across", cells_across)} + keys);
}

inline Keys box(const std::string &lower, const std::string &upper, const unsigned int cells_across)
{
  return shape("box", cells_across, {"Lower corner=" + lower, "Upper corner=" + upper});
}

inline Keys annulus(const unsigned int cells_across)
{
  return shape("annulus", cells_across, {"Inner radius=1", "Outer radius=2"});
}

inline Keys knee(const unsigned int cells_across)
{
  return shape("knee pipe", cells_across,
               {"Inner radius=1", "Outer radius=2", "Inlet length=1", "Outlet length=1"});
}

/// The planar knee with the threshold 0.45 on both walls and a pressure drop of 4.
inline Keys knee_flow(const unsigned int cells_across, const double slip_coefficient = 1)
{
  return knee(cells_across) + pressure_on("inlet", 4) + pressure_on("outlet", 0) +
         threshold_wall("inner wall", 0.45, slip_coefficient) +
         threshold_wall("outer wall", 0.45, slip_coefficient);
}

/// A 4 by 1 channel with a pressure gradient of 1; its walls are left to the caller.
inline Keys driven_channel(const unsigned int cells_across)
{
  return box("0, 0", "4, 1", cells_across) + pressure_on("left", 4) + pressure_on("right", 0);
}

/// The walls of a planar box, with one law.
inline Keys channel_walls(const std::string &law, const Keys &keys = {})
{
  return wall("bottom", law, keys) + wall("top", law, keys);
}

/// The flow of Schäfer and Turek's case 2D-1 has the Reynolds number 20.
inline Keys cylinder_flow(const unsigned int cells_across, const double reynolds_number = 20)
{
  return shape("channel with cylinder", cells_across) +
         Keys{key("Fluid/Viscosity", 0.02 / reynolds_number), "Fluid/Density=1"} +
         boundary("inlet", "velocity", {"Velocity=1.2*y*(0.41 - y)/0.41^2; 0"}) +
         boundary("outlet", "outflow") + wall("wall", "no slip") + wall("cylinder", "no slip");
}

inline Keys driven_cavity(const unsigned int cells_across, const double reynolds_number)
{
  return box("0, 0", "1, 1", cells_across) + wall("left", "no slip") + wall("right", "no slip") +
         wall("bottom", "no slip") + wall("top", "no slip", {"Wall velocity=1; 0"}) +
         Keys{key("Fluid/Density", reynolds_number)};
}

inline Keys power_law_fluid(const double viscosity, const double index)
{
  return in_section("Fluid",
                    {"Rheology=power law", key("Viscosity", viscosity), key("Power index", index)});
}

inline Keys bingham_fluid(const double yield_stress)
{
  return {"Fluid/Rheology=Bingham", key("Fluid/Yield stress", yield_stress)};
}

inline Keys paste(const double yield_stress, const double consistency, const double index)
{
  return power_law_fluid(consistency, index) +
         Keys{"Fluid/Rheology=Herschel-Bulkley", key("Fluid/Yield stress", yield_stress)};
}

/// The viscosities and the times are lists, with one value for each mode.
inline Keys polymer(const std::string &model, const std::string &viscosities,
                    const std::string &times, const Keys &keys = {})
{
  return in_section("Polymer",
                    Keys{"Model=" + model, "Viscosity=" + viscosities, "Relaxation time=" + times} +
                        keys);
}

inline Keys adapted_for(const std::string &goal, const double tolerance)
{
  return in_section("Adaptivity", {"Strategy=hp", "Goal=" + goal, key("Tolerance", tolerance)});
}

/// Each way of solving the linear systems.
inline std::vector<Keys> all_solvers()
{
  return {{"Solver/Linear solver=direct"},
          {"Solver/Linear solver=iterative"},
          {"Solver/Linear solver=iterative", "Solver/Matrix-free=false"},
          {"Solver/Linear solver=iterative", "Solver/Preconditioner=coupled"}};
}

inline void expect_phrases(const std::string &text, const std::vector<std::string> &phrases)
{
  for (const std::string &phrase : phrases)
    EXPECT_PRED_FORMAT2(testing::IsSubstring, phrase, text);
}

inline Section section_of(const Keys &keys)
{
  Section root("test");
  for (const std::string &assignment : keys)
    override_parameter(root, assignment, "test");
  return root;
}

/// The viscosity is 1 unless `keys` say otherwise.
template <int dim>
FlowCase<dim> case_of(const Keys &keys)
{
  Section root = section_of(Keys{"Fluid/Viscosity=1"} + keys);
  return FlowCase<dim>(root);
}

/// A number of a summary, such as "boundaries/outlet/flux".
inline double number_in(const Json &summary, const std::string &path)
{
  return summary.at(Json::json_pointer("/" + path));
}

/// All of a summary's warnings in one text.
inline std::string warnings_in(const Json &summary)
{
  return listed(summary.at("warnings").get<std::vector<std::string>>());
}

/// A case after its solve.
template <int dim>
struct Attempt
{
  explicit Attempt(const Keys &keys)
      : flow_case(case_of<dim>(keys)), log(MPI_COMM_WORLD, nullptr),
        simulation(flow_case, MPI_COMM_WORLD, log), failure(simulation.solve({}).failure),
        summary(simulation.summary())
  {
  }

  double operator[](const std::string &path) const { return number_in(summary, path); }

  FlowCase<dim> flow_case;
  Log log;
  SteadySimulation<dim> simulation;
  std::string failure;
  Json summary;
};

/// The key and the text of the InputError.
template <typename Run>
std::string refusal_by(const Keys &keys)
{
  try
  {
    const Run run(keys);
  }
  catch (const InputError &error)
  {
    return error.parameter() + ": " + error.what();
  }
  return "accepted";
}

/// A case that is ready for its solve.
template <int dim>
struct Prepared
{
  explicit Prepared(const Keys &keys)
  {
    const FlowCase<dim> flow_case = case_of<dim>(keys);
    Log log(MPI_COMM_WORLD, nullptr);
    if (flow_case.time.is_unsteady())
      const UnsteadySimulation<dim> in_time(flow_case, MPI_COMM_WORLD, log);
    else
      const SteadySimulation<dim> steady(flow_case, MPI_COMM_WORLD, log);
  }
};

/// A case that must converge.
template <int dim>
struct Solved : Attempt<dim>
{
  explicit Solved(const Keys &keys) : Attempt<dim>(keys) { EXPECT_EQ(this->failure, ""); }
};

/// An unsteady case that must reach its end, with the summary of each step.
template <int dim>
std::vector<Json> steps_of(const Keys &keys)
{
  const FlowCase<dim> flow_case = case_of<dim>(keys);
  Log log(MPI_COMM_WORLD, nullptr);
  std::vector<Json> rows;
  Observer<dim> observer;
  observer.add_row = [&](const Json &summary) { rows.push_back(summary); };
  EXPECT_EQ(UnsteadySimulation<dim>(flow_case, MPI_COMM_WORLD, log).solve(observer).failure, "");
  return rows.empty() ? std::vector<Json>(1) : rows;
}

/// Solve from rest, which must converge, on a mesh of the test's own.
template <int dim>
OperatingPoint solve_on(const FlowCase<dim> &flow_case, const Spaces<dim> &spaces,
                        const LinearMethod method, FlowVector &solution,
                        const Changeover &changeover = {})
{
  Log log(MPI_COMM_WORLD, nullptr);
  const SolveResult result =
      solve_steady(flow_case, {method, changeover, method, changeover, 0}, spaces, solution, log);
  EXPECT_EQ(result.failure, "");
  return result.operating_point;
}

/// GMRES iterations for eight digits in one Newton system.
template <int dim>
double iterations_at(const FlowState<dim> &state,
                     const LinearMethod method = LinearMethod::matrix_free)
{
  FlowSystem<dim> system(state.model, state.spaces, method);
  system.move_to(state.operating_point);
  FlowVector load = state.spaces.make_vector();
  system.evaluate(load, system.rest());
  FlowVector step = load;
  EXPECT_TRUE(system.linearize(state.solution));
  EXPECT_LE(system.solve(step, load, 1e-8), 1.1e-8);
  return system.linear_iterations();
}

/// A case with its mesh, and no solve.
template <int dim>
struct Meshed
{
  explicit Meshed(const Keys &keys) : flow_case(case_of<dim>(keys)), triangulation(MPI_COMM_WORLD)
  {
    flow_case.geometry.build(triangulation);
  }

  FlowCase<dim> flow_case;
  parallel::distributed::Triangulation<dim> triangulation;
};
} // namespace slipflow::internal
