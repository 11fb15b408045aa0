#include "support/cases.h"

#include <deal.II/physics/transformations.h>

#include <random>

namespace slipflow::internal
{
namespace
{
constexpr double unbounded = std::numeric_limits<double>::infinity();

std::unique_ptr<WallLaw> law_of(const Keys &keys)
{
  Section section = section_of(keys);
  auto law = section.read_plugin<WallLaw>("Law", "");
  section.finish();
  return law;
}

/// A random built-in law and place, with the σ and γ that the law must have.
class LawSample
{
public:
  explicit LawSample(const unsigned int seed) : generator(seed)
  {
    switch (seed % 5)
    {
    case 0:
      law = law_of({"Law=no slip"});
      threshold = unbounded;
      break;
    case 1:
      law = law_of({"Law=free slip"});
      slip_coefficient = unbounded;
      break;
    case 2:
      slip_coefficient = magnitude();
      law = law_of({"Law=Navier", key("Slip coefficient", slip_coefficient)});
      break;
    default:
      threshold = magnitude();
      slip_coefficient = seed % 5 == 3 ? magnitude() : unbounded;
      law = law_of({"Law=threshold", key("Threshold", threshold),
                    key("Slip coefficient", slip_coefficient)});
    }
    point.normal = direction();
    point.penalty = magnitude();
  }

  /// From 0.01 to 100.
  double magnitude() { return std::pow(10., std::uniform_real_distribution(-2., 2.)(generator)); }

  Tensor<1, 3> direction()
  {
    std::normal_distribution<> normal;
    const Tensor<1, 3> vector({normal(generator), normal(generator), normal(generator)});
    return vector / vector.norm();
  }

  Tensor<1, 3> tangent()
  {
    const Tensor<1, 3> vector = cross_product_3d(point.normal, direction());
    return vector / vector.norm();
  }

  /// A slip and a wall stress that obey slip = γ (stress − σ)₊.
  std::pair<Tensor<1, 3>, Tensor<1, 3>> state_on_the_law()
  {
    const Tensor<1, 3> along = tangent();
    const double size = magnitude();
    if (size < threshold)
      return {{}, size * along};
    const double speed = magnitude();
    return {speed * along, (threshold + speed / slip_coefficient) * along};
  }

  /// b = v − s(z), where z = r v + wall stress.
  double residual(const Tensor<1, 3> &slip, const Tensor<1, 3> &stress) const
  {
    return (slip - law->slip(point.penalty * slip + stress, point).velocity).norm();
  }

  std::unique_ptr<WallLaw> law;
  double threshold = 0;
  double slip_coefficient = 0;
  WallPoint point;

private:
  std::mt19937 generator;
};

template <typename Property>
void for_random_laws(const Property &check)
{
  for (unsigned int seed = 0; seed < 1000; ++seed)
  {
    SCOPED_TRACE("seed " + std::to_string(seed));
    LawSample sample(seed);
    check(sample);
  }
}

/// The same, without smoothing and with it, for a random trial stress.
template <typename Property>
void for_random_stresses(const Property &check)
{
  for_random_laws(
      [&](LawSample &sample)
      {
        for (const double smoothing : {0., sample.magnitude()})
        {
          sample.point.smoothing = smoothing;
          check(sample, sample.magnitude() * sample.tangent());
        }
      });
}
} // namespace

TEST(WallLaws, ResidualIsZeroOnTheLaw)
{
  for_random_laws(
      [](LawSample &sample)
      {
        const auto [slip, stress] = sample.state_on_the_law();
        EXPECT_LE(sample.residual(slip, stress),
                  1e-14 * (slip.norm() + stress.norm() / sample.point.penalty));
      });
}

TEST(WallLaws, ResidualIsNotZeroOffTheLaw)
{
  for_random_laws(
      [](LawSample &sample)
      {
        // More slip at less stress leaves every monotone law.
        const auto [slip, stress] = sample.state_on_the_law();
        const Tensor<1, 3> change = sample.magnitude() * sample.tangent();
        EXPECT_NEAR(sample.residual(slip + change, stress - sample.point.penalty * change),
                    change.norm(), 1e-9);
      });
}

TEST(WallLaws, EveryAnswerObeysTheLaw)
{
  for_random_laws(
      [](LawSample &sample)
      {
        const Tensor<1, 3> trial = sample.magnitude() * sample.tangent();
        const Tensor<1, 3> slip = sample.law->slip(trial, sample.point).velocity;
        const Tensor<1, 3> stress = trial - sample.point.penalty * slip;
        if (slip.norm() == 0)
          EXPECT_LE(stress.norm(), sample.threshold);
        else
          EXPECT_LE((stress - (sample.threshold / slip.norm() + 1 / sample.slip_coefficient) * slip)
                        .norm(),
                    1e-12 * trial.norm());
      });
}

TEST(WallLaws, DissipationIsNeverNegative)
{
  for_random_stresses(
      [](const LawSample &sample, const Tensor<1, 3> &trial)
      {
        const Tensor<1, 3> slip = sample.law->slip(trial, sample.point).velocity;
        EXPECT_GE((trial - sample.point.penalty * slip) * slip,
                  -1e-15 * trial.norm() * slip.norm());
      });
}

TEST(WallLaws, RotationChangesNothing)
{
  for_random_stresses(
      [](LawSample &sample, const Tensor<1, 3> &trial)
      {
        const Tensor<1, 3> axis = sample.direction();
        const Tensor<2, 3> rotation =
            Physics::Transformations::Rotations::rotation_matrix_3d(axis, sample.magnitude());
        WallPoint rotated = sample.point;
        rotated.normal = rotation * sample.point.normal;
        EXPECT_LE((sample.law->slip(rotation * trial, rotated).velocity -
                   rotation * sample.law->slip(trial, sample.point).velocity)
                      .norm(),
                  1e-14 * trial.norm() / sample.point.penalty);
      });
}

TEST(WallLaws, DerivativeMatchesFiniteDifferences)
{
  for_random_stresses(
      [](LawSample &sample, const Tensor<1, 3> &trial)
      {
        const Tensor<1, 3> step = 1e-6 * trial.norm() * sample.tangent();
        const auto slip = [&](const Tensor<1, 3> &z) { return sample.law->slip(z, sample.point); };
        const Tensor<1, 3> change = (slip(trial + step).velocity - slip(trial - step).velocity) / 2;
        EXPECT_LE((slip(trial).derivative * step - change).norm(),
                  1e-7 * step.norm() / sample.point.penalty);
      });
}

TEST(WallLaws, SmoothingMovesTheSlipByLessThanItsWidth)
{
  for_random_stresses(
      [](const LawSample &sample, const Tensor<1, 3> &trial)
      {
        WallPoint sharp = sample.point;
        sharp.smoothing = 0;
        EXPECT_LE((sample.law->slip(trial, sample.point).velocity -
                   sample.law->slip(trial, sharp).velocity)
                      .norm(),
                  sample.point.smoothing / (2 * sharp.penalty));
      });
}

TEST(WallLaws, ZeroStressGivesTheLinearLaw)
{
  WallPoint point;
  point.penalty = 3;
  const Slip answer = law_of({"Law=Navier", "Slip coefficient=0.5"})->slip({}, point);
  EXPECT_EQ(answer.velocity.norm(), 0);
  EXPECT_LE((answer.derivative - identity<3>() / 5.).norm(), 1e-15);
}
} // namespace slipflow::internal
