#include <slipflow/base/parameter_file.h>
#include <slipflow/simulation/flow_case.h>
#include <slipflow/simulation/parameter_guide.h>

#include <sstream>

namespace slipflow::internal
{
namespace
{
Section example()
{
  Section root("the example");
  for (const char *assignment :
       {"Dimension=2", "Geometry/Shape=pipe", "Geometry/Radius=0.5", "Geometry/Length=4",
        "Geometry/Cells across=8", "Fluid/Viscosity=1", "Boundaries/inlet/Type=pressure",
        "Boundaries/inlet/Pressure=4", "Boundaries/outlet/Type=outflow",
        "Boundaries/wall/Type=wall", "Boundaries/wall/Law=threshold",
        "Boundaries/wall/Threshold=0.3", "Boundaries/wall/Slip coefficient=1"})
    override_parameter(root, assignment, "the example");
  return root;
}

template <typename Kind>
std::string catalogue(const std::string &key)
{
  std::ostringstream text;
  for (const auto &[name, entry] : Registry<Kind>::entries())
  {
    text << "\n# " << key << " = " << name << "\n#   " << entry.description << '\n';
    const std::unique_ptr<Kind> plugin = entry.create();
    ParameterHandler prm;
    plugin->add_parameters(prm);
    for (const Declaration &declaration : declarations_of(prm))
      text << "#   " << declaration.key << " (" << declaration.allowed
           << (declaration.required ? "" : "; default " + declaration.default_value) << ")\n#     "
           << declaration.documentation << '\n';
  }
  return text.str();
}
} // namespace

std::string parameter_guide()
{
  Section root = example();
  read_dimension(root);
  const FlowCase<2> declared(root);
  return root.resolved_text() + "\n# The choices and their keys, for Dimension = 2:\n" +
         catalogue<Shape<2>>("Shape") + catalogue<BoundaryCondition<2>>("Type") +
         catalogue<WallLaw>("Law");
}
} // namespace slipflow::internal
