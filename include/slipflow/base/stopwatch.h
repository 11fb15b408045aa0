#pragma once

#include <chrono>
#include <map>
#include <string>

namespace slipflow::internal
{
/// Adds the seconds of its life to a total.
class Stopwatch
{
public:
  explicit Stopwatch(double &total) : total(total) {}
  Stopwatch(const Stopwatch &) = delete;
  Stopwatch &operator=(const Stopwatch &) = delete;
  ~Stopwatch()
  {
    total += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

private:
  double &total;
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
};

/// By the name of the work.
using Timings = std::map<std::string, double>;
} // namespace slipflow::internal
