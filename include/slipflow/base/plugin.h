#pragma once

#include <slipflow/config.h>

#include <deal.II/base/parameter_handler.h>

#include <functional>
#include <memory>
#include <string>
#include <typeindex>

namespace slipflow
{
namespace internal
{
struct Registration;
}

/// Something that a parameter file chooses by name, and whose keys stand beside that choice.
class Plugin
{
public:
  virtual ~Plugin() = default;

  /// Declare the keys, and bind them to members with ParameterHandler::add_parameter.
  virtual void add_parameters(dealii::ParameterHandler & /*prm*/) {}

  /// Called once the keys are read. Throw an InputError if they do not fit together.
  virtual void check_parameters() const {}

  /// The name by which it was chosen; empty if it was constructed directly.
  const std::string &registered_name() const { return chosen_name; }

private:
  friend struct internal::Registration;
  std::string chosen_name;
};

namespace internal
{
using PluginFactory = std::function<std::unique_ptr<Plugin>()>;

/// `stamp` puts the caller's SLIPFLOW_BUILD into its file, where it is read before that is loaded.
bool register_plugin(std::type_index kind, const std::string &name, const std::string &description,
                     PluginFactory factory, const char *stamp);

#define SLIPFLOW_INTERNAL_STAMP_PREFIX "slipflow-plugin-built-for:"

template <typename Kind, typename Implementation>
bool register_as(const std::string &name, const std::string &description)
{
  static_assert(std::is_base_of_v<Kind, Implementation>, "This is another kind of plugin.");
  return register_plugin(
      typeid(Kind), name, description, [] { return std::make_unique<Implementation>(); },
      SLIPFLOW_INTERNAL_STAMP_PREFIX SLIPFLOW_BUILD);
}

/// Register a class template for the plane and for space.
template <template <int> class Kind, template <int> class Implementation>
bool register_in_2d_and_3d(const std::string &name, const std::string &description)
{
  return register_as<Kind<2>, Implementation<2>>(name, description) &&
         register_as<Kind<3>, Implementation<3>>(name, description);
}
} // namespace internal
} // namespace slipflow

#define SLIPFLOW_INTERNAL_JOIN(first, second) first##second
#define SLIPFLOW_INTERNAL_FLAG(number) SLIPFLOW_INTERNAL_JOIN(slipflow_registered_, number)
/// Evaluate an expression when the program starts or its library is loaded.
#define SLIPFLOW_INTERNAL_AT_LOAD(...)                                                             \
  [[maybe_unused]] static const bool SLIPFLOW_INTERNAL_FLAG(__COUNTER__) =                         \
      ::slipflow::internal::__VA_ARGS__
