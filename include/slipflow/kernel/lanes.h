#pragma once

#include <slipflow/base/processors.h>

#include <deal.II/base/template_constraints.h>

namespace slipflow::internal
{
constexpr unsigned int n_lanes = 8;

/// One number for each cell of a batch. deal.II's VectorizedArray is only as wide as deal.II was
/// built. The kernel is compiled for processors with different registers, so any function that
/// returns one must be inlined into it.
struct alignas(n_lanes * sizeof(double)) Lanes
{
  using Packet [[gnu::vector_size(n_lanes * sizeof(double))]] = double;

  Lanes() = default;
  constexpr Lanes(const double number)
      : value{number, number, number, number, number, number, number, number}
  {
  }
  explicit Lanes(const Packet &packet) : value(packet) {}

  Lanes &operator+=(const Lanes &other)
  {
    value += other.value;
    return *this;
  }
  Lanes &operator-=(const Lanes &other)
  {
    value -= other.value;
    return *this;
  }
  Lanes &operator*=(const Lanes &other)
  {
    value *= other.value;
    return *this;
  }

  friend Lanes operator-(const Lanes &a) { return Lanes(-a.value); }
  friend Lanes operator+(const Lanes &a, const Lanes &b) { return Lanes(a.value + b.value); }
  friend Lanes operator-(const Lanes &a, const Lanes &b) { return Lanes(a.value - b.value); }
  friend Lanes operator*(const Lanes &a, const Lanes &b) { return Lanes(a.value * b.value); }
  friend Lanes operator/(const Lanes &a, const Lanes &b) { return Lanes(a.value / b.value); }
  friend Lanes max(const Lanes &a, const Lanes &b)
  {
    return Lanes(a.value > b.value ? a.value : b.value);
  }
  friend void set_lane(Lanes &lanes, const unsigned int lane, const double number)
  {
    lanes.value[lane] = number;
  }

  Packet value;
};
} // namespace slipflow::internal

/// It lets deal.II's tensors be multiplied by Lanes.
template <>
struct dealii::EnableIfScalar<slipflow::internal::Lanes>
{
  using type = slipflow::internal::Lanes;
};
