#include <slipflow/laws/vector_wall_law.h>

#include <gtest/gtest.h>

namespace
{
/// Call `check` with every function that the tutorial lists, as one of two variables. Arguments are
/// numbers, expressions, doubles and integers.
template <typename Check>
void for_each_listed_function(const Check &check)
{
#define CHECK(formula)                                                                             \
  check(#formula,                                                                                  \
        [](const auto &x, const auto &y) -> std::decay_t<decltype(x)> { return formula; })
  using std::abs, std::max, std::min;
  CHECK(fmax(x - y, 0) + fmax(0.5, x) + fmax(x, y));
  CHECK(fmin(x - y, 0.) + fmin(1, x) + fmin(x, 2 * y));
  CHECK(fdim(x, y) + fdim(y, x));
  CHECK(hypot(x, 2 * y) + hypot(x, 1) + hypot(0.5, y));
  CHECK(fma(x, y, x) + fmod(5 * x, y) + copysign(x, y - x));
  CHECK(expm1(x * y) + log1p(x) + exp2(y) + log2(x + y));
  CHECK(erf(x) + erfc(2 * y));
  CHECK(x * floor(3 * y) + y * ceil(x) + round(x + y) + trunc(-4 * x));
  CHECK(abs(x - y) + fabs(y - x) + max(x, y) + min(x, y));
  CHECK(sqrt(x) + cbrt(y) + pow(x, y) + exp(x) + log(y) + log10(x));
  CHECK(sin(x) + cos(y) + tan(x) + asin(x / 2) + acos(y / 2) + atan(x) + atan2(x, y));
  CHECK(sinh(x) + cosh(y) + tanh(x) + asinh(y) + acosh(1 + x) + atanh(y / 2));
#undef CHECK
}

template <typename Number>
void expect_values_and_slopes(const int n_variables)
{
  for_each_listed_function(
      [&](const char *const text, const auto &function)
      {
        constexpr double step = 1e-6;
        for (const auto &[x, y] : {std::pair(0.31, 0.87), {1.23, 0.43}})
        {
          const Number result = function(Number(n_variables, 0, x), Number(n_variables, 1, y));
          EXPECT_NEAR(result.val(), function(x, y), 1e-13) << text;
          EXPECT_NEAR(result.dx(0), (function(x + step, y) - function(x - step, y)) / (2 * step),
                      1e-7)
              << text;
          EXPECT_NEAR(result.dx(1), (function(x, y + step) - function(x, y - step)) / (2 * step),
                      1e-7)
              << text;
        }
      });
}

namespace user
{
/// As plugins had to write it for the first release.
template <typename Number>
Number fmax(const Number & /*first*/, const Number & /*second*/)
{
  return 42;
}

double own_fmax()
{
  const Sacado::Fad::DFad<double> number = 1;
  return fmax(number, number).val();
}
} // namespace user
} // namespace

TEST(RelationFunctions, HaveTheValuesAndSlopesOfThoseForDoubles)
{
  expect_values_and_slopes<Sacado::Fad::SFad<double, 3>>(3);
  expect_values_and_slopes<Sacado::Fad::DFad<double>>(2);
}

TEST(RelationFunctions, HypotHasAFiniteSlopeAtRest)
{
  using Number = Sacado::Fad::SFad<double, 3>;
  EXPECT_EQ(hypot(Number(3, 0, 0.), Number(3, 1, 0.)).dx(0), 0);
  EXPECT_DOUBLE_EQ(hypot(Number(3, 0, 2.), 3, 6).dx(0), 2. / 7);
}

TEST(RelationFunctions, GiveWayToAUsersOwn)
{
  EXPECT_EQ(user::own_fmax(), 42);
}
