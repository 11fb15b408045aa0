#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace slipflow
{
/// Input that is refused. A program ends with status 2.
class InputError : public std::runtime_error
{
public:
  explicit InputError(const std::string &problem) : std::runtime_error(problem) {}

  /// An error in one parameter. The program adds the file and line where it was set.
  InputError(std::string parameter, const std::string &problem)
      : std::runtime_error(problem), path(std::move(parameter))
  {
  }

  /// The key, after its subsections as far as they are known: "Fluid/Viscosity". May be empty.
  const std::string &parameter() const { return path; }

private:
  std::string path;
};

/// A flow that did not converge or has no steady state. A program ends with status 3.
class ConvergenceError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/// Thrown by a wall law or a rheology that has no answer. The text follows the law's name, as in
/// "has no root for ...". The solver tries a shorter step. If that is no help, it stops with a
/// message that adds the name and the place.
class LawError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

namespace internal
{
/// A run that stops early with a checkpoint. A program ends with status 4.
class Interruption : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

inline std::string join_path(const std::string &section, const std::string &name)
{
  return section.empty() || name.empty() ? section + name : section + "/" + name;
}

/// Run `work`, and place the parameter of any InputError that it throws in `section`.
template <typename Work>
void within_section(const std::string &section, const Work &work)
{
  try
  {
    work();
  }
  catch (const InputError &error)
  {
    throw InputError(join_path(section, error.parameter()), error.what());
  }
}
} // namespace internal
} // namespace slipflow
