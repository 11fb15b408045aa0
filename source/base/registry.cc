#include <slipflow/base/registry.h>
#include <slipflow/base/text.h>

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>

namespace slipflow::internal
{
std::unique_ptr<Plugin> Registration::create() const
{
  std::unique_ptr<Plugin> plugin = factory();
  plugin->chosen_name = name;
  return plugin;
}

std::list<Registration> &registry()
{
  static std::list<Registration> registrations;
  return registrations;
}

bool register_plugin(const std::type_index kind, const std::string &name,
                     const std::string &description, PluginFactory factory, const char * /*stamp*/)
{
  registry().push_back({kind, name, description, std::move(factory), ""});
  return true;
}

std::vector<const Registration *> registered(const std::type_index kind)
{
  std::vector<const Registration *> found;
  for (const Registration &registration : registry())
    if (registration.kind == kind)
      found.push_back(&registration);
  std::stable_sort(found.begin(), found.end(),
                   [](const Registration *first, const Registration *second)
                   { return boost::ilexicographical_compare(first->name, second->name); });
  return found;
}

const Registration *namesake(const Registration &plugin)
{
  for (const Registration &other : registry())
    if (&other != &plugin && other.kind == plugin.kind && same_name(other.name, plugin.name))
      return &other;
  return nullptr;
}
} // namespace slipflow::internal
