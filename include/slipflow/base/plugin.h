#pragma once

#include <deal.II/base/parameter_handler.h>

#include <functional>
#include <map>
#include <memory>
#include <string>

namespace slipflow
{
/// Something that a parameter file chooses by name, and whose keys stand beside that choice.
class Plugin
{
public:
  virtual ~Plugin() = default;

  /// Declare the keys, and bind them to members with ParameterHandler::add_parameter.
  virtual void add_parameters(dealii::ParameterHandler & /*prm*/) {}

  /// Called once the keys are read. Throw an InputError if they do not fit together.
  virtual void check_parameters() const {}
};

namespace internal
{
/// The plugins of one kind, by name.
template <typename Kind>
class Registry
{
public:
  struct Entry
  {
    std::string description;
    std::function<std::unique_ptr<Kind>()> create;
  };

  /// A name may stand twice: registration runs before main() and cannot report an error, so
  /// the clash is refused when the name is chosen.
  static std::multimap<std::string, Entry> &entries()
  {
    static std::multimap<std::string, Entry> registered;
    return registered;
  }

  template <typename Implementation>
  static bool add(const std::string &name, const std::string &description)
  {
    entries().emplace(name, Entry{description, [] { return std::make_unique<Implementation>(); }});
    return true;
  }
};

/// Register a class template for the plane and for space.
template <template <int> class Kind, template <int> class Implementation>
bool register_in_2d_and_3d(const std::string &name, const std::string &description)
{
  return Registry<Kind<2>>::template add<Implementation<2>>(name, description) &&
         Registry<Kind<3>>::template add<Implementation<3>>(name, description);
}
} // namespace internal
} // namespace slipflow
