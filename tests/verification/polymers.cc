#include "support/cases.h"

#include <deal.II/base/quadrature_lib.h>

#include <iostream>

namespace slipflow::internal
{
namespace
{
/// A model with η = 2 and λ = 1.5, and its shear rate in a steady shear of this stress.
struct ShearCurve
{
  Keys keys;
  std::function<double(double)> rate;
};

/// s = λτ / η is the recoverable shear.
std::vector<ShearCurve> shear_curves()
{
  const auto curve = [](const std::string &model, const Keys &keys, const auto &thinning)
  {
    return ShearCurve{polymer(model, "2", "1.5", keys) + Keys{"Fluid/Viscosity=0"},
                      [=](const double stress) { return stress / 2 * thinning(0.75 * stress); }};
  };
  return {curve("Oldroyd-B", {}, [](double /*s*/) { return 1.; }),
          curve("PTT", {"Extensibility=0.25"}, [](const double s) { return 1 + 0.5 * s * s; }),
          curve("PTT", {"Extensibility=0.25", "Form=exponential"},
                [](const double s) { return std::exp(0.5 * s * s); }),
          curve("FENE-P", {"Maximum extension=3"},
                [](const double s) { return 1 + 2 * s * s / (1.5 * 1.5 * 9); }),
          curve("Giesekus", {"Mobility=0.2"},
                [](const double s)
                {
                  const double root = std::sqrt(1 - 0.16 * s * s);
                  return 0.4 * (1 - 0.6 * root) / std::pow(root - 0.6, 2);
                }),
          curve("Saramito",
                {"Yield stress=" +
                 round_trip_text(std::sqrt(0.375 * 0.375 + std::pow(1.5 * 0.375 * 0.375, 2) / 3))},
                [](const double s)
                {
                  // It yields at the stress 0.375, where N1 = 2λτ² / η adds to the deviator.
                  const auto deviator = [](const double shear)
                  { return shear * std::sqrt(1 + 4 * shear * shear / 3); };
                  return std::max(0., 1 - deviator(0.75 * 0.375) / deviator(s));
                })};
}

/// ∫ y^power · rate(1.5 y) over the half width 1, for the pressure gradient 1.5.
double rate_integral(const ShearCurve &curve, const int power)
{
  const QIterated<1> rule(QGauss<1>(8), 4);
  double sum = 0;
  for (unsigned int q = 0; q < rule.size(); ++q)
    sum += rule.weight(q) * std::pow(rule.point(q)[0], power) * curve.rate(1.5 * rule.point(q)[0]);
  return sum;
}

/// Half a channel, whose wall slips at 0.3 under the stress 1.5.
Keys half_channel(const std::string &length, const unsigned int cells_across)
{
  return box("0, 0", length + ", 1", cells_across) + boundary("bottom", "symmetry") +
         threshold_wall("top", 0.9, 0.5) + Keys{"Discretization/Degree=4"};
}

Keys elastic_knee(const unsigned int cells_across, const std::string &time)
{
  return knee_flow(cells_across) + polymer("Giesekus", "0.7", time, {"Mobility=0.1"}) +
         Keys{"Fluid/Viscosity=0.3"};
}
} // namespace

TEST(PolymerChannels, HaveEachModelsProfileAndSlip)
{
  for (const ShearCurve &curve : shear_curves())
  {
    SCOPED_TRACE(curve.keys[0]);
    const Solved<2> run(half_channel("0.25", 1) + periodic("left", "right") + curve.keys +
                        Keys{"Fluid/Body force=1.5; 0", "Output/Probes=0.2, 0; 0.2, 0.6"});
    EXPECT_NEAR(run["boundaries/top/max_slip_speed"], 0.3, 1e-6);
    EXPECT_NEAR(run["probes/0/velocity/0"], 0.3 + rate_integral(curve, 0), 2e-5);
    EXPECT_NEAR(run["probes/1/polymer_stress/0/1"], -0.9, 1e-4);
    EXPECT_EQ(warnings_in(run.summary), "");
    if (curve.keys[0] == "Polymer/Model=Oldroyd-B")
    {
      EXPECT_NEAR(run["probes/1/first_normal_stress_difference"], 1.5 * 0.81, 1e-4);
      EXPECT_NEAR(run["probes/1/stretch"], std::sqrt(1 + 2 * std::pow(0.75 * 0.9, 2) / 3), 1e-5);
    }
  }
}

TEST(PolymerChannels, AreDevelopedFromEachInletToEachOutlet)
{
  const ShearCurve curve = shear_curves()[1];
  const double flux = 0.3 + rate_integral(curve, 1);
  const Keys profile = boundary(
      "left", "velocity", {"Velocity=0.3 + 0.375*(1 - y^2) + 0.75*0.5*1.125^2/4*(1 - y^4); 0"});
  for (const Keys &ends :
       {pressure_on("left", 3) + pressure_on("right", 0),
        flow_rate_on("left", round_trip_text(flux)) + boundary("right", "outflow"),
        profile + flow_rate_on("right", round_trip_text(-flux)),
        boundary("left", "Windkessel", {"Resistance=1"}) + pressure_on("right", -3 - flux)})
  {
    SCOPED_TRACE(ends[0]);
    const Solved<2> run(half_channel("2", 2) + ends + curve.keys +
                        Keys{"Output/Probes=0.05, 0.7; 1.95, 0.7"});
    EXPECT_NEAR(run["boundaries/right/flux"], flux, 2e-4);
    EXPECT_NEAR(run["probes/0/pressure"] - run["probes/1/pressure"], 1.5 * 1.9, 2e-3);
    for (const std::string probe : {"probes/0/", "probes/1/"})
      EXPECT_NEAR(run[probe + "polymer_stress/0/0"], 1.5 * 1.05 * 1.05, 2e-3);
  }
}

TEST(PolymerChannels, AddUpTheirModesInAPipe)
{
  // Oldroyd-B has Poiseuille's profile, and N1 = 2 Σ ηλ γ². Here γ = r.
  const Keys fluid =
      polymer("Oldroyd-B", "0.5, 0.25", "0.2, 1") +
      Keys{"Fluid/Viscosity=0.25", "Discretization/Degree=3"} +
      shape("pipe", 8, {"Radius=1", "Length=0.25"}) + threshold_wall("wall", 0.5, 1) +
      flow_rate_on("inlet", round_trip_text(0.75 * numbers::PI)) + boundary("outlet", "outflow");
  const Solved<3> run(fluid +
                      Keys{"Output/Probes=0.1, 0.3, 0.4", "Solver/Linear solver=iterative"});
  EXPECT_NEAR(run["probes/0/velocity/0"], 0.5 + 0.375, 2e-3);
  EXPECT_NEAR(run["probes/0/first_normal_stress_difference"], 0.7 * 0.25, 2e-3);
}

TEST(PolymerConvergence, BetweenSlippingCircles)
{
  // For the speed 4 / r, the polymer has τ_rθ = −8η / r² and τ_θθ = 128ηλ / r⁴, and the pressure is
  // 32ηλ / r⁴. The walls bear 8 and 2, so that they slip by 3.5 and 0.5.
  const Keys keys =
      annulus(8) + threshold_wall("inner wall", 1, 0.5, {"Wall velocity=-7.5*y; 7.5*x"}) +
      threshold_wall("outer wall", 1, 0.5, {"Wall velocity=-0.75*y; 0.75*x"}) +
      polymer("Oldroyd-B", "0.5", "0.125") + Keys{"Fluid/Viscosity=0.5", "Solver/Tolerance=1e-11"};
  const auto squared_errors = [](const FlowPoint &point)
  {
    const double r = point.position.norm();
    const Tensor<1, 3> radial = point.position / r;
    const Tensor<1, 3> around = Point<3>(-radial[1], radial[0], 0);
    const SymmetricTensor<2, 3> stress =
        symmetrize(outer_product(8 / std::pow(r, 4) * around - 8 / (r * r) * radial, around));
    return std::array{(point.velocity - 4 / r * around).norm_square(),
                      std::pow(point.pressure() - 2 / std::pow(r, 4) + 0.5, 2),
                      std::pow((point.polymer_stress - stress).norm(), 2)};
  };
  for (const unsigned int degree : {2, 3})
  {
    std::array<std::array<double, 3>, 2> errors{};
    for (const unsigned int level : {0, 1})
    {
      const Solved<2> run(keys + Keys{key("Discretization/Degree", degree),
                                      key("Geometry/Refinements", level + degree - 2)});
      // Errors may be smaller at the cells' own quadrature points.
      const LineBases line(degree, QGauss<1>(degree + 3));
      for_each_cell(run.simulation.state(), Cells::all,
                    [&](const CellFlow<2> &flow)
                    {
                      for (const FlowPoint &point : flow.at(TensorQuadrature<2>(line)))
                        for (unsigned int i = 0; i < 3; ++i)
                          errors[level][i] += point.weight * squared_errors(point)[i];
                    });
      for (double &error : errors[level])
        error = std::sqrt(Utilities::MPI::sum(error, MPI_COMM_WORLD));
    }
    for (unsigned int i = 0; i < 3; ++i)
    {
      const double order = std::log2(errors[0][i] / errors[1][i]);
      std::cout << formatted("degree %u, %s: %.1e (%.2f)\n", degree,
                             std::array{"velocity", "pressure", "polymer"}[i], errors[1][i], order);
      EXPECT_GE(order, degree + (i == 0 ? 0.9 : -0.1));
    }
  }
}

TEST(PolymerConvergence, AboutAnAxisWithSwirl)
{
  // The same flow, with a helical part: a shear of 1 / r along the axis, which adds to the stress.
  const Solved<2> run(box("1, 0", "2, 0.5", 2) +
                      Keys{"Axisymmetric=true", "Swirl=true", "Fluid/Viscosity=0.5",
                           "Discretization/Degree=4", "Output/Probes=1.6, 0.2; 1.2, 0.2"} +
                      polymer("Oldroyd-B", "0.5", "0.125") + periodic("bottom", "top") +
                      threshold_wall("left", 0, 0.5, {"Wall velocity=0; -0.5; 8"}) +
                      wall("right", "no slip", {"Wall velocity=0; log(2); 2"}));
  EXPECT_NEAR(run["probes/0/velocity/1"], std::log(1.6), 1e-4);
  EXPECT_NEAR(run["probes/0/velocity/2"], 2.5, 1e-4);
  EXPECT_NEAR(run["probes/0/polymer_stress/1/2"], -1 / std::pow(1.6, 3), 1e-3);
  EXPECT_NEAR(run["probes/1/pressure"] - run["probes/0/pressure"],
              2 / std::pow(1.2, 4) - 2 / std::pow(1.6, 4), 2e-3);
}

TEST(PolymerInTime, BuildsUpItsStressInAShear)
{
  // At the shear rate 1: τ_xy = η (1 − e^(−t/λ)) and N1 = 2ηλ (1 − (1 + t/λ) e^(−t/λ)).
  const Keys keys = box("0, 0", "1, 1", 2) + wall("bottom", "no slip") +
                    wall("top", "no slip", {"Wall velocity=1; 0"}) +
                    polymer("Oldroyd-B", "2", "0.5") + Keys{"Time/End=1", "Output/Probes=0.2, 0.3"};
  const auto error = [&](const Keys &more)
  {
    const Json last = steps_of<2>(keys + more).back();
    return std::hypot(number_in(last, "probes/0/polymer_stress/0/1") - 2 * (1 - std::exp(-2)),
                      number_in(last, "probes/0/first_normal_stress_difference") -
                          2 * (1 - 3 * std::exp(-2)));
  };
  const Keys open = boundary("left", "velocity", {"Velocity=y; 0"}) + boundary("right", "outflow");
  for (const Keys &ends : {periodic("left", "right"), open})
    EXPECT_NEAR(
        std::log2(error(ends + Keys{"Time/Step=0.05"}) / error(ends + Keys{"Time/Step=0.025"})), 2,
        0.2);

  // The velocity never changes, so the stress alone must keep the steps short.
  EXPECT_LE(error(open + Keys{"Time/Maximum step=1", "Output/Interval=1", "Fluid/Viscosity=0"}),
            1e-3);
}

TEST(PolymerInTime, RecoilsWhenItsLoadStops)
{
  // Without inertia, Oldroyd-B's flow relaxes with the retardation time λ ηs / (ηs + ηp) = 0.25.
  const Json last =
      steps_of<2>(
          box("0, 0", "0.5, 1", 2) + periodic("left", "right") + boundary("bottom", "symmetry") +
          wall("top", "no slip") + polymer("Oldroyd-B", "3", "1") +
          Keys{"Fluid/Body force=t < 0.5 ? 0.1 : 0; 0", "Time/End=0.75", "Output/Probes=0.2, 0"})
          .back();
  const double recoil = -0.05 * 0.75 * (1 - std::exp(-2)) * std::exp(-1);
  EXPECT_NEAR(number_in(last, "probes/0/velocity/0"), recoil, 2e-3 * -recoil);
}

TEST(PolymerSolvers, Agree)
{
  std::vector<double> fluxes;
  for (const Keys &solver : all_solvers())
  {
    fluxes.push_back(Solved<2>(elastic_knee(4, "2") + solver)["boundaries/outlet/flux"]);
    EXPECT_NEAR(fluxes.back(), fluxes.front(), 1e-8);
  }
}

TEST(PolymerSolvers, CoverTheErrorOfAGoal)
{
  const ShearCurve curve = shear_curves()[2];
  const Solved<2> run(half_channel("1", 2) + pressure_on("left", 1.5) + pressure_on("right", 0) +
                      curve.keys + adapted_for("flux right", 1e-4) +
                      Keys{"Discretization/Degree=2"});
  const double error = std::abs(run["goal/value"] / (0.3 + rate_integral(curve, 1)) - 1);
  EXPECT_GT(run["adaptivity/cycle"], 1);
  EXPECT_LE(error, run["goal/estimated_relative_error"]);
  EXPECT_LE(run["goal/estimated_relative_error"], 1e-4);
}

TEST(PolymerSolvers, SharpenAYieldStressThatLeavesTheVelocityAlone)
{
  // For η = λ = 1, the stress 1 has N1 = 2, and the shear rate 1 − τ₀ / sqrt(1 + 4/3).
  const Solved<2> run(
      box("0, 0", "1, 1", 2) + periodic("left", "right") + wall("bottom", "no slip") +
      wall("top", "no slip", {"Wall velocity=1 - 0.5/sqrt(7/3); 0"}) +
      polymer("Saramito", "1", "1", {"Yield stress=0.5"}) + Keys{"Output/Probes=0.3, 0.3"});
  EXPECT_NEAR(run["probes/0/first_normal_stress_difference"], 2, 2e-5);
}

TEST(PolymerSolvers, BringASolidToRest)
{
  // The walls bear about 0.46, and the Newtonian flux is 0.08.
  const Solved<2> run(knee(2) + pressure_on("inlet", 4) + pressure_on("outlet", 0) +
                      wall("inner wall", "no slip") + wall("outer wall", "no slip") +
                      polymer("Saramito", "0.7", "0.1", {"Yield stress=2"}) +
                      Keys{"Fluid/Viscosity=0.3"});
  EXPECT_LE(std::abs(run["boundaries/outlet/flux"]), 1e-7);
}

TEST(PolymerSolvers, SayWhereTheBranchEnds)
{
  // Without a solvent, Giesekus's shear stress is at most η / (2αλ). The wall needs 1.5, at λ =
  // 0.833.
  const Attempt<2> run(half_channel("0.25", 1) + periodic("left", "right") +
                       polymer("Giesekus", "2", "3", {"Mobility=0.8"}) +
                       Keys{"Fluid/Viscosity=0", "Fluid/Body force=1.5; 0"});
  expect_phrases(run.failure, {"on the way to the relaxation time 3", "the Weissenberg number"});
  EXPECT_NEAR(run["polymer/relaxation_time"], 0.833, 0.03);
  EXPECT_NEAR(run["boundaries/top/force/0"], 0.375, 1e-6);
}

TEST(PolymerSolvers, WarnOfAnUnresolvedLayer)
{
  const Keys keys = driven_cavity(4, 0) +
                    wall("top", "no slip", {"Wall velocity=16*x^2*(1 - x)^2; 0"}) +
                    polymer("Oldroyd-B", "1", "0.5");
  expect_phrases(warnings_in(Solved<2>(keys).summary), {"The polymer's stress jumps"});
  EXPECT_EQ(
      warnings_in(
          Solved<2>(keys + Keys{"Geometry/Refinements=1", "Polymer/Relaxation time=0.05"}).summary),
      "");
}

TEST(PolymerInput, IsRefusedOutsideItsRange)
{
  const std::vector<std::pair<Keys, std::string>> cases{
      {polymer("Giesekus", "1", "1", {"Mobility=1.2"}), "Polymer/Mobility"},
      {polymer("Giesekus", "1, 1", "1, 2", {"Mobility=0.1, 0.2, 0.3"}), "one for each mode"},
      {polymer("PTT", "1", "1", {"Extensibility=-1"}), "Polymer/Extensibility"},
      {polymer("FENE-P", "1", "1", {"Maximum extension=1.7"}), "Polymer/Maximum extension"},
      {polymer("Saramito", "1", "1"), "Polymer/Yield stress"},
      {polymer("Oldroyd-B", "1", "0"), "Polymer/Relaxation time"},
      {polymer("Oldroyd-B", "1, 2", "1"), "Each mode needs both"},
      {polymer("Oldroyd-B", "1,5", "1,5"), "ambiguous"},
      {polymer("Oldroyd-B", "1", "1", {"Mobility=0.1"}), "Mobility"},
      {polymer("Oldroyd-B", "1", "1") + bingham_fluid(1), "Saramito"},
      {{"Fluid/Viscosity=0"}, "Fluid/Viscosity"}};
  for (const auto &[keys, phrase] : cases)
    expect_phrases(refusal_by<Prepared<2>>(knee_flow(2) + keys), {phrase});
}
} // namespace slipflow::internal
