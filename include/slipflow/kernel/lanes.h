#pragma once

#include <slipflow/base/processors.h>
#include <slipflow/config.h>

#include <deal.II/base/template_constraints.h>

#include <cstring>

namespace slipflow::internal
{
constexpr unsigned int n_lanes = 8;

#if SLIPFLOW_TUNE_FOR_AVX512
using Packet [[gnu::vector_size(n_lanes * sizeof(double))]] = double;

[[gnu::always_inline]] inline void set_entry(Packet &packet, const unsigned int lane,
                                             const double number)
{
  packet[lane] = number;
}

[[gnu::always_inline]] inline void raise_to(Packet &packet, const Packet &other)
{
  packet = packet > other ? packet : other;
}
#else
/// GCC passes a vector that is wider than the registers through the stack, entry by entry. So this
/// has two halves.
struct Packet
{
  using Half [[gnu::vector_size(n_lanes / 2 * sizeof(double))]] = double;

  double operator[](const unsigned int lane) const
  {
    double number = 0;
    std::memcpy(&number, reinterpret_cast<const char *>(this) + lane * sizeof(double),
                sizeof(double));
    return number;
  }

  Packet &operator+=(const Packet &other) { return *this = *this + other; }
  Packet &operator-=(const Packet &other) { return *this = *this - other; }
  Packet &operator*=(const Packet &other) { return *this = *this * other; }

  friend Packet operator-(const Packet &a) { return {-a.low, -a.high}; }
  friend Packet operator+(const Packet &a, const Packet &b)
  {
    return {a.low + b.low, a.high + b.high};
  }
  friend Packet operator-(const Packet &a, const Packet &b)
  {
    return {a.low - b.low, a.high - b.high};
  }
  friend Packet operator*(const Packet &a, const Packet &b)
  {
    return {a.low * b.low, a.high * b.high};
  }
  friend Packet operator/(const Packet &a, const Packet &b)
  {
    return {a.low / b.low, a.high / b.high};
  }
  friend Packet operator*(const double a, const Packet &b) { return {a * b.low, a * b.high}; }

  Half low;
  Half high;
};

inline void set_entry(Packet &packet, const unsigned int lane, const double number)
{
  std::memcpy(reinterpret_cast<char *>(&packet) + lane * sizeof(double), &number, sizeof(double));
}

inline void raise_to(Packet &packet, const Packet &other)
{
  packet = {packet.low > other.low ? packet.low : other.low,
            packet.high > other.high ? packet.high : other.high};
}
#endif

/// One number for each cell of a batch. deal.II's VectorizedArray is only as wide as deal.II was
/// built. The kernel is compiled for processors with different registers, so any function that
/// returns one must be inlined into it.
struct alignas(n_lanes * sizeof(double)) Lanes
{
  Lanes() = default;
  constexpr Lanes(const double number)
      : Lanes(number, number, number, number, number, number, number, number)
  {
  }
  constexpr Lanes(const double a, const double b, const double c, const double d, const double e,
                  const double f, const double g, const double h)
#if SLIPFLOW_TUNE_FOR_AVX512
      : value{a, b, c, d, e, f, g, h}
#else
      : value{Packet::Half{a, b, c, d}, Packet::Half{e, f, g, h}}
#endif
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

  friend Lanes operator-(const Lanes &a)
  {
    return Lanes(-a.value);
  }
  friend Lanes operator+(const Lanes &a, const Lanes &b)
  {
    return Lanes(a.value + b.value);
  }
  friend Lanes operator-(const Lanes &a, const Lanes &b)
  {
    return Lanes(a.value - b.value);
  }
  friend Lanes operator*(const Lanes &a, const Lanes &b)
  {
    return Lanes(a.value * b.value);
  }
  friend Lanes operator/(const Lanes &a, const Lanes &b)
  {
    return Lanes(a.value / b.value);
  }
  friend Lanes max(const Lanes &a, const Lanes &b)
  {
    Lanes larger = a;
    raise_to(larger.value, b.value);
    return larger;
  }
  friend void set_lane(Lanes &lanes, const unsigned int lane, const double number)
  {
    set_entry(lanes.value, lane, number);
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
