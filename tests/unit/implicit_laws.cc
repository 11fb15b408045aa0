#include "support/cases.h"

#include <slipflow/slipflow.h>

#include <random>

namespace slipflow::internal
{
namespace
{
/// slip = γ (stress − σ)₊ for σ = 0.3 + 0.2 · max(−normal stress, 0) and γ = 2, in both interfaces.
double coulomb_limit(const WallPoint &point)
{
  return 0.3 + 0.2 * std::max(-point.normal_stress, 0.);
}

class ScalarCoulomb : public ImplicitWallLaw<ScalarCoulomb>
{
public:
  template <typename Number>
  Number relation(const Number &slip, const Number &stress, const Number &normal_stress,
                  const WallPoint & /*point*/) const
  {
    return slip - 2 * (stress - 0.3 + 0.2 * min(normal_stress, 0.));
  }

  double threshold(const WallPoint &point) const override { return coulomb_limit(point); }
};

class VectorCoulomb : public VectorWallLaw<VectorCoulomb>
{
public:
  template <typename Number>
  Tensor<1, 3, Number> relation(const Tensor<1, 3, Number> &slip,
                                const Tensor<1, 3, Number> &stress, const Number &normal_stress,
                                const WallPoint & /*point*/) const
  {
    const Number factor = 2 * (1 - (0.3 - 0.2 * min(normal_stress, 0.)) / stress.norm());
    return slip - factor * stress;
  }

  double threshold(const WallPoint &point) const override { return coulomb_limit(point); }
};

class Repelling : public VectorWallLaw<Repelling>
{
public:
  template <typename Number>
  Tensor<1, 3, Number> relation(const Tensor<1, 3, Number> &slip,
                                const Tensor<1, 3, Number> &stress,
                                const Number & /*normal_stress*/, const WallPoint & /*point*/) const
  {
    return slip + 0.01 * stress;
  }
};

SLIPFLOW_REGISTER_WALL_LAW(ScalarCoulomb, "linked in", "A law of the test program.");

/// Call `check(trial stress, point)` at seeded random states, with and without smoothing.
template <typename Check>
void for_random_states(const Check &check)
{
  std::mt19937 generator(7);
  std::uniform_real_distribution<> uniform(-1, 1);
  const auto vector = [&] {
    return Tensor<1, 3>({uniform(generator), uniform(generator), uniform(generator)});
  };
  for (unsigned int sample = 0; sample < 400; ++sample)
  {
    SCOPED_TRACE("sample " + std::to_string(sample));
    WallPoint point;
    point.position = Point<3>(vector());
    point.normal = vector();
    point.normal /= point.normal.norm();
    point.penalty = std::pow(10., 2 + uniform(generator));
    point.normal_stress = 2 * uniform(generator) - 1;
    point.smoothing = sample % 2 == 0 ? 0 : std::pow(10., uniform(generator) - 1);
    check(std::pow(10., 2 * uniform(generator)) * tangential_projector(point.normal) * vector(),
          point);
  }
}

void expect_same_law(const WallLaw &law, const WallLaw &reference)
{
  for_random_states(
      [&](const Tensor<1, 3> &trial, const WallPoint &point)
      {
        const Slip answer = law.slip(trial, point);
        const Slip exact = reference.slip(trial, point);
        const Tensor<2, 3> tangential = tangential_projector(point.normal);
        EXPECT_LE((answer.velocity - exact.velocity).norm(),
                  1e-13 * (1 + trial.norm()) / point.penalty);
        EXPECT_LE(((answer.derivative - exact.derivative) * tangential).norm(),
                  1e-6 / point.penalty);
        EXPECT_LE((answer.normal_stress_derivative - exact.normal_stress_derivative).norm(),
                  1e-6 / point.penalty);
      });
}

/// `stress_for` gives the law's stress for a slip above 0.
void expect_law(const Parameters &parameters, const double threshold,
                const std::function<double(double)> &stress_for)
{
  const auto law = make_wall_law(parameters);
  for_random_states(
      [&](const Tensor<1, 3> &direction, WallPoint point)
      {
        point.smoothing = 0;
        const Tensor<1, 3> along = direction / direction.norm();
        const double speed = 1e-2 * direction.norm();
        const Tensor<1, 3> trial = (stress_for(speed) + point.penalty * speed) * along;
        const Slip answer = law->slip(trial, point);
        EXPECT_LE((answer.velocity - speed * along).norm(), 1e-14 * trial.norm() / point.penalty);
        const double slope =
            (stress_for(speed * (1 + 1e-4)) - stress_for(speed * (1 - 1e-4))) / (2e-4 * speed);
        EXPECT_NEAR(along * answer.derivative * along * (point.penalty + slope), 1, 1e-5);
        EXPECT_EQ(law->slip(0.999 * threshold * along, point).velocity.norm(), 0);
      });
}

std::string refusal_from(const std::function<void()> &work)
{
  try
  {
    work();
  }
  catch (const InputError &error)
  {
    return error.parameter() + ": " + error.what();
  }
  return "accepted";
}
} // namespace

TEST(ImplicitLaws, BothInterfacesGiveTheClosedFormOfCoulombFriction)
{
  const auto reference = make_wall_law({{"Law", "Coulomb"},
                                        {"Threshold", "0.3"},
                                        {"Friction coefficient", "0.2"},
                                        {"Slip coefficient", "2"}});
  expect_same_law(*make_wall_law({{"Law", "linked in"}}), *reference);
  expect_same_law(VectorCoulomb(), *reference);
}

TEST(ImplicitLaws, FormulasGiveTheClosedFormOfTheThresholdLaw)
{
  for (const auto &[relation, coefficient] :
       {std::pair("slip - 3*(stress - 1 - x/2)", "3"), std::pair("1 + x/2 - stress", "inf")})
    expect_same_law(
        *make_wall_law({{"Law", "formula"}, {"Threshold", "1 + x/2"}, {"Relation", relation}}),
        *make_wall_law(
            {{"Law", "threshold"}, {"Threshold", "1 + x/2"}, {"Slip coefficient", coefficient}}));
}

TEST(ImplicitLaws, PowerLaws)
{
  for (const double exponent : {0.1, 0.5, 1., 4.})
    expect_law(Parameters{{"Law", "power law"}, {"Friction", "3"}}.set("Exponent", exponent), 0,
               [&](const double slip) { return 3 * std::pow(slip, exponent); });
}

TEST(ImplicitLaws, SlipWeakening)
{
  const Parameters parameters{{"Law", "slip weakening"},
                              {"Threshold", "1"},
                              {"Kinetic threshold", "0.6"},
                              {"Weakening speed", "0.1"},
                              {"Slip coefficient", "2"}};
  expect_law(parameters, 1,
             [](const double slip) { return 0.6 + 0.4 * std::exp(-10 * slip) + slip / 2; });
  EXPECT_NEAR(make_wall_law(parameters)->steepest_descent({}), 3.5, 1e-14);
}

TEST(ImplicitLaws, FormulasThatAreUndefinedInParts)
{
  const auto formula = [](const std::string &relation, const double threshold) {
    return Parameters{{"Law", "formula"}, {"Relation", relation}}.set("Threshold", threshold);
  };
  expect_law(formula("slip - (stress - 0.5)^1.5", 0.5), 0.5,
             [](const double slip) { return 0.5 + std::pow(slip, 2. / 3); });
  expect_law(formula("stress / slip - 2", 0), 0, [](const double slip) { return 2 * slip; });
  expect_law(formula("log(stress) - log(slip) / 2", 0), 0,
             [](const double slip) { return std::sqrt(slip); });
  expect_law(formula("stress - slip / sqrt(1 - slip/2)", 0), 0,
             [](const double slip) { return slip / std::sqrt(1 - slip / 2); });
}

TEST(ImplicitLaws, RoundOffIsNoFault)
{
  WallPoint point;
  point.stress_scale = 1;
  const auto law = make_wall_law({{"Law", "formula"}, {"Relation", "stress - slip + 1e-16"}});
  EXPECT_LE(law->slip(Tensor<1, 3>({1e-18, 0, 0}), point).velocity.norm(), 1e-18);
}

TEST(ImplicitLaws, FrictionlessOnesAreRecognized)
{
  EXPECT_TRUE(make_wall_law({{"Law", "formula"}, {"Relation", "stress"}})->is_frictionless({}));
  EXPECT_FALSE(make_wall_law({{"Law", "formula"}, {"Relation", "stress + normal_stress*slip"}})
                   ->is_frictionless({}));
  EXPECT_FALSE(
      make_wall_law({{"Law", "Coulomb"}, {"Friction coefficient", "1"}})->is_frictionless({}));
}

TEST(ImplicitLaws, VectorLawThatDrivesTheFlow)
{
  WallPoint point;
  point.normal[1] = 1;
  EXPECT_THROW(Repelling().slip(Tensor<1, 3>({1, 0, 0}), point), LawError);
}

TEST(ImplicitLaws, BadCoefficientsAreRefused)
{
  const Keys channel = driven_channel(2) + wall("top", "no slip");
  const Keys newtonian = wall("bottom", "no slip");
  for (const auto &[keys, start] : std::vector<std::pair<Keys, std::string>>{
           {wall("bottom", "power law", {"Friction=1", "Exponent=0"}),
            "Boundaries/bottom/Exponent"},
           {wall("bottom", "power law", {"Friction=1 - x", "Exponent=2"}),
            "Boundaries/bottom/Friction"},
           {wall("bottom", "formula", {"Relation=1"}), "Boundaries/bottom/Relation"},
           {wall("bottom", "formula", {"Relation=stress = slip"}), "Boundaries/bottom/Relation"},
           {wall("bottom", "formula", {"Relation=stress - speed"}), "Boundaries/bottom/Relation"},
           {wall("bottom", "slip weakening",
                 {"Threshold=1", "Kinetic threshold=x", "Weakening speed=1", "Slip coefficient=1"}),
            "Boundaries/bottom/Kinetic threshold"},
           {wall("bottom", "anisotropic Navier",
                 {"Groove direction=0; 1; 0", "Slip coefficient along=1",
                  "Slip coefficient across=1"}),
            "Boundaries/bottom/Groove direction"},
           {newtonian + Keys{"Fluid/Power index=2"}, "Fluid/Power index: unknown key"},
           {newtonian + Keys{"Fluid/Rheology=Bingham"}, "Fluid/Yield stress: missing"},
           {newtonian + in_section("Fluid", {"Rheology=Carreau-Yasuda", "Power index=0.5",
                                             "Relaxation time=1", "Infinite-shear viscosity=2"}),
            "Fluid/Infinite-shear viscosity"},
           {newtonian + Keys{"Output/Postprocessors=disipation"}, "Output/Postprocessors"}})
    EXPECT_EQ(refusal_from([&, &own = keys] { Attempt<2>{channel + own}; }).substr(0, start.size()),
              start);
}

TEST(ImplicitLaws, RheologyIsSolvedOverManyDecades)
{
  for (const double index : {0.1, 0.5, 3.})
  {
    Section section =
        section_of({"Rheology=stress power law", "Reference stress=2", key("Power index", index)});
    const auto fluid = section.read_plugin<Rheology>("Rheology", "");
    for (int decade = -12; decade <= 6; ++decade)
    {
      const double stress = std::pow(10., decade);
      const double base = 1 + stress * stress / 4;
      const double rate = stress * std::pow(base, (1 / index - 1) / 2);
      const double compliance = rate / stress * (1 + (1 / index - 1) * (base - 1) / base);
      EXPECT_NEAR(fluid->shear(rate).stress / stress, 1, 1e-13);
      EXPECT_NEAR(fluid->shear(rate).slope * compliance, 1, 1e-8);
    }
  }
}
} // namespace slipflow::internal
