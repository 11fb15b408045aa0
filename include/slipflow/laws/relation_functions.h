#pragma once

#include <deal.II/base/numbers.h>

#include <Sacado.hpp>

#include <cmath>
#include <type_traits>

/// The functions of <cmath> that a relation may want and that Sacado lacks. `Dual` is a number with
/// its derivatives.
namespace slipflow::internal::dual
{
/// The first argument that is no plain number gives the type of the result.
template <typename... Arguments>
struct Result
{
};

template <typename First, typename... Others>
struct Result<First, Others...> : std::conditional_t<std::is_arithmetic_v<First>, Result<Others...>,
                                                     Sacado::BaseExprType<First>>
{
};

/// f(x), from the value and the slope of f there.
template <typename Dual>
Dual chain_rule(const Dual &x, const double value, const double slope)
{
  return value + slope * (x - x.val());
}

template <typename Dual>
Dual fmax(const Dual &x, const Dual &y)
{
  return x.val() >= y.val() || std::isnan(y.val()) ? x : y;
}

template <typename Dual>
Dual fmin(const Dual &x, const Dual &y)
{
  return x.val() <= y.val() || std::isnan(y.val()) ? x : y;
}

template <typename Dual>
Dual fdim(const Dual &x, const Dual &y)
{
  if (x.val() <= y.val())
    return 0.;
  return x - y;
}

template <typename Dual>
Dual fma(const Dual &x, const Dual &y, const Dual &z)
{
  return x * y + z;
}

template <typename Dual>
Dual fmod(const Dual &x, const Dual &y)
{
  const double rest = std::fmod(x.val(), y.val());
  return chain_rule(x, rest, 1) + chain_rule(y, 0, -std::round((x.val() - rest) / y.val()));
}

template <typename Dual>
Dual copysign(const Dual &x, const Dual &y)
{
  return (std::signbit(x.val()) == std::signbit(y.val()) ? 1. : -1.) * x;
}

/// At the origin, where sqrt(x² + y²) has no slope, it takes 0.
template <typename Dual, typename... Others>
Dual hypot(const Dual &x, const Others &...others)
{
  const double length = std::hypot(x.val(), others.val()...);
  if (length == 0)
    return 0.;
  return (chain_rule(x, length, x.val() / length) + ... +
          chain_rule(others, 0, others.val() / length));
}

template <typename Dual>
Dual expm1(const Dual &x)
{
  return chain_rule(x, std::expm1(x.val()), std::exp(x.val()));
}

template <typename Dual>
Dual log1p(const Dual &x)
{
  return chain_rule(x, std::log1p(x.val()), 1 / (1 + x.val()));
}

template <typename Dual>
Dual exp2(const Dual &x)
{
  return chain_rule(x, std::exp2(x.val()), M_LN2 * std::exp2(x.val()));
}

template <typename Dual>
Dual log2(const Dual &x)
{
  return chain_rule(x, std::log2(x.val()), M_LOG2E / x.val());
}

template <typename Dual>
Dual erf(const Dual &x)
{
  return chain_rule(x, std::erf(x.val()), M_2_SQRTPI * std::exp(-x.val() * x.val()));
}

template <typename Dual>
Dual erfc(const Dual &x)
{
  return chain_rule(x, std::erfc(x.val()), -M_2_SQRTPI * std::exp(-x.val() * x.val()));
}

template <typename Dual>
Dual floor(const Dual &x)
{
  return std::floor(x.val());
}

template <typename Dual>
Dual ceil(const Dual &x)
{
  return std::ceil(x.val());
}

template <typename Dual>
Dual round(const Dual &x)
{
  return std::round(x.val());
}

template <typename Dual>
Dual trunc(const Dual &x)
{
  return std::trunc(x.val());
}
} // namespace slipflow::internal::dual

// An unqualified call looks in the namespace of Sacado's numbers. These take any arguments, so that
// a function of the same name by a user, or in a later Sacado, is the better match.
#ifdef SACADO_NEW_FAD_DESIGN_IS_DEFAULT
namespace Sacado::Fad::Exp
#else
namespace Sacado::Fad
#endif
{
#define SLIPFLOW_INTERNAL_OFFER(name)                                                              \
  template <typename... Arguments,                                                                 \
            typename Dual = typename slipflow::internal::dual::Result<Arguments...>::type>         \
  Dual name(const Arguments &...arguments)                                                         \
  {                                                                                                \
    return slipflow::internal::dual::name(Dual(arguments)...);                                     \
  }

SLIPFLOW_INTERNAL_OFFER(fmax)
SLIPFLOW_INTERNAL_OFFER(fmin)
SLIPFLOW_INTERNAL_OFFER(fdim)
SLIPFLOW_INTERNAL_OFFER(fma)
SLIPFLOW_INTERNAL_OFFER(fmod)
SLIPFLOW_INTERNAL_OFFER(copysign)
SLIPFLOW_INTERNAL_OFFER(hypot)
SLIPFLOW_INTERNAL_OFFER(expm1)
SLIPFLOW_INTERNAL_OFFER(log1p)
SLIPFLOW_INTERNAL_OFFER(exp2)
SLIPFLOW_INTERNAL_OFFER(log2)
SLIPFLOW_INTERNAL_OFFER(erf)
SLIPFLOW_INTERNAL_OFFER(erfc)
SLIPFLOW_INTERNAL_OFFER(floor)
SLIPFLOW_INTERNAL_OFFER(ceil)
SLIPFLOW_INTERNAL_OFFER(round)
SLIPFLOW_INTERNAL_OFFER(trunc)
#undef SLIPFLOW_INTERNAL_OFFER
}
