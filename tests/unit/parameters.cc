#include "support/cases.h"

#include <slipflow/base/shared_libraries.h>
#include <slipflow/simulation/command_line.h>
#include <slipflow/simulation/parameter_guide.h>

namespace slipflow::internal
{
namespace
{
void expect_phrases(const std::string &text, const std::vector<std::string> &phrases)
{
  for (const std::string &phrase : phrases)
    EXPECT_PRED_FORMAT2(testing::IsSubstring, phrase, text);
}

/// The line numbers matter.
const std::string valid_case = R"(set Dimension = 2
subsection Geometry
  set Shape = pipe
  set Radius = 0.5
  set Length = 2
  set Cells across = 4
end
subsection Fluid
  set Viscosity = 3
end
subsection Boundaries
  subsection inlet
    set Type = velocity
    set Velocity = 1 - 4*y^2; 0
  end
  subsection outlet
    set Type = outflow
  end
  subsection wall
    set Type = wall
    set Law = Navier
    set Slip coefficient = 0.25
  end
end
)";

std::string edited(const std::string &from, const std::string &to, std::string text = valid_case)
{
  return text.replace(text.find(from), from.size(), to);
}

FlowCase<2> read_case(Section &root)
{
  load_shared_libraries(root, MPI_COMM_WORLD);
  read_dimension(root);
  return FlowCase<2>(root);
}

std::string refusal_of(const std::string &text)
{
  Section root("");
  try
  {
    root = parse_parameters(text, "case.prm");
    read_case(root);
  }
  catch (const InputError &error)
  {
    return root.explain(error);
  }
  return "accepted";
}

std::string resolved(const std::string &text)
{
  Section root = parse_parameters(text, "case.prm");
  read_case(root);
  return root.resolved_text();
}

class Twin : public WallLaw
{
  Slip slip(const Tensor<1, 3> & /*stress*/, const WallPoint & /*point*/) const override
  {
    return {};
  }
};
} // namespace

TEST(Parameters, ValuesAndDefaultsArrive)
{
  Section root = parse_parameters(valid_case, "case.prm");
  const FlowCase<2> flow_case = read_case(root);
  EXPECT_EQ(flow_case.model.rheology->viscosity, 3);
  EXPECT_EQ(flow_case.model.density, 0);
  EXPECT_EQ(flow_case.model.degree, 2U);
  EXPECT_EQ(flow_case.model.nitsche_penalty, 10);
  EXPECT_EQ(flow_case.solver.initial_regularization, 1e-3);
  EXPECT_EQ(flow_case.solver.final_regularization, 0);
  EXPECT_EQ(flow_case.model.boundaries[0].condition->velocity({0, 0.25}, 0)[0], 0.75);
}

TEST(Parameters, LayoutAndLetterCaseDoNotMatter)
{
  for (const std::string &text :
       {"\xEF\xBB\xBF" + valid_case, edited("Viscosity = 3\n", "viscosity\t=3 # comment\r\n"),
        edited("Cells across", "Cells   across"), edited("4*y^2", "4*\\\n   y^2"),
        edited("subsection Fluid", "SUBSECTION fluid"),
        valid_case.substr(0, valid_case.size() - 1)})
    EXPECT_EQ(resolved(text), resolved(valid_case));
}

TEST(Parameters, ResolvedTextHasTheDefaultsAndReadsBack)
{
  const std::string text = resolved(valid_case + "set Output directory = run\\#1");
  expect_phrases(
      text, {"set Degree = 2\n", "set Wall velocity = 0\n", "set Output directory = run\\#1\n"});
  EXPECT_EQ(resolved(text), text);
}

TEST(Parameters, GuideIsAValidCaseAndNamesThePlugins)
{
  EXPECT_EQ(refusal_of(parameter_guide()), "accepted");
  expect_phrases(parameter_guide(), {"# Shape = knee pipe", "Inlet length", "# Law = free slip"});
}

TEST(Parameters, RefusalsNameTheLineTheKeyAndTheRemedy)
{
  struct Fault
  {
    std::string from, to, place, remedy;
  };
  for (const auto &[from, to, place, remedy] : std::vector<Fault>{
           {"Viscosity", "Viscosty", "line 9: Fluid/Viscosty", "Did you mean 'Viscosity'?"},
           {"Fluid", "Fluids", "line 8: Fluids", "Did you mean 'Fluid'?"},
           {"Dimension", "Dimensions", "line 1: Dimensions", "Did you mean 'Dimension'?"},
           {"Law =", "Lwa =", "line 21: Boundaries/wall/Lwa", "Did you mean 'Law'?"},
           {"Navier", "Naiver", "line 21: Boundaries/wall/Law", "Did you mean 'Navier'?"},
           {"Navier", "no slip", "line 22: Boundaries/wall/Slip coefficient", "Law = no slip"},
           {"Dimension = 2", "Dimension = 4", "line 1: Dimension", "one of: 2, 3"},
           {"= 3", "= -1", "line 9: Fluid/Viscosity", "a number above 0"},
           {"= 3", "= nan", "line 9: Fluid/Viscosity", "a number above 0"},
           {"= 3", "= 3 Pa s", "line 9: Fluid/Viscosity", "a number above 0"},
           {"= 3", "=", "line 9: Fluid/Viscosity", "a number above 0"},
           {"= 3", "= 0,3", "line 9: Fluid/Viscosity", "with a point"},
           {"= 4", "= 2.5", "line 6: Geometry/Cells across", "a whole number, 1 or more"},
           {"= 4", "= 99999999999", "line 6: Geometry/Cells across", "a whole number"},
           {"0.25", "0,25", "line 22: Boundaries/wall/Slip coefficient", "with a point"},
           {"0.25", "-1", "line 22: Boundaries/wall/Slip coefficient", "0 or more"},
           {"y^2", "r^2", "line 14: Boundaries/inlet/Velocity", "may use x, y, z"},
           {"; 0", "", "line 14: Boundaries/inlet/Velocity", "Expected 2, separated by ';'"},
           {"  set Viscosity = 3\n", "", "line 8: Fluid/Viscosity", "Add 'set Viscosity"},
           {"    set Type = outflow\n", "", "line 16: Boundaries/outlet", "no condition"},
           {"outlet", "exit", "line 16: Boundaries/exit", "inlet, outlet, wall"},
           {"Length = 2", "Radius = 2", "line 5: Geometry/Radius", "first in case.prm, line 4"},
           {"set Length =", "Length =", "line 5", "Expected 'set KEY = VALUE'"},
           {"  end\nend", "  end", "line 11", "has no 'end'"},
           {"  end\nend", "  end\nend\nend", "line 25", "closes no subsection"},
           {"set Dimension = 2", "include absent.prm", "line 1", "'absent.prm'"},
           {"set Dimension = 2", "set Dimension = 2\nset Gravity = 0; y", "line 2: Gravity",
            "Body force"},
           {"pipe\n  set Radius = 0.5\n  set Length = 2",
            "annulus\n set Inner radius = 2\n set Outer radius = 1",
            "line 5: Geometry/Outer radius", "more than the inner radius"},
           {"pipe\n  set Radius = 0.5\n  set Length = 2",
            "box\n set Lower corner = 0, 0\n set Upper corner = 1, 0",
            "line 5: Geometry/Upper corner", "must exceed"},
           {"subsection Fluid", "subsection Output\n set Probes = 1, 2, 3\nend\nsubsection Fluid",
            "line 9: Output/Probes", "Expected 2 numbers"}})
    expect_phrases(refusal_of(edited(from, to)), {"case.prm, " + place, remedy});
}

TEST(Parameters, AmbiguousPluginNameIsRefused)
{
  register_as<WallLaw, Twin>("Navier", "");
  expect_phrases(refusal_of(valid_case), {"two plugins are registered as 'Navier'"});
  registry().pop_back();
}

TEST(Formulas, EvaluateInSpaceAndTime)
{
  Formula formula(3);
  formula.parse("x + 2*y - z^2; sin(pi*t); if(x > 1, min(x, y), log(exp(2)))");
  EXPECT_LE((formula.vector({1, 2, 3}, 0.5) - Point<3>(-4, 1, 2)).norm(), 1e-15);
  formula.parse("0");
  EXPECT_EQ(formula.vector({1, 2, 3}).norm(), 0);
}

TEST(Formulas, RefuseValuesOutOfRange)
{
  Formula finite;
  EXPECT_THROW(finite.parse("inf"), InputError);
  EXPECT_THROW(finite.parse("x = 1"), InputError);
  finite.parse("sqrt(x)");
  EXPECT_EQ(finite.value({4, 0, 0}), 2);
  EXPECT_THROW(finite.value({-1, 0, 0}), InputError);

  Formula coefficient(1, Formula::Range::zero_to_infinity);
  coefficient.parse("x < 1 ? x : inf");
  EXPECT_TRUE(std::isinf(coefficient.value({2, 0, 0})));
  EXPECT_THROW(coefficient.value({-1, 0, 0}), InputError);
}

TEST(Options, AreReadInBothForms)
{
  const CommandLine line({"--set", "A/b=1", "case.prm", "--output=a=b", "--set=c=2", "--validate"});
  EXPECT_EQ(line.case_file, "case.prm");
  EXPECT_EQ(line.output_directory, "a=b");
  EXPECT_EQ(line.assignments, (Keys{"A/b=1", "c=2"}));
  EXPECT_TRUE(line.validate);
}

TEST(Options, MistakesAreRefused)
{
  for (const Keys &arguments : std::vector<Keys>{{},
                                                 {"a.prm", "b.prm"},
                                                 {"a.prm", "--output"},
                                                 {"a.prm", "--output", "--validate"},
                                                 {"a.prm", "--outptu", "x"}})
    EXPECT_THROW(CommandLine{arguments}, InputError);
  EXPECT_THROW(section_of({"Fluid/Density"}), InputError);
  EXPECT_THROW(section_of({"Fluid/=1"}), InputError);
}
} // namespace slipflow::internal
