#include "support/files.h"

#include <slipflow/app/command_line.h>
#include <slipflow/app/parameter_guide.h>
#include <slipflow/base/formula_text.h>
#include <slipflow/base/shared_libraries.h>

#include <boost/algorithm/string.hpp>
#include <boost/locale/encoding_utf.hpp>

#include <random>

namespace slipflow::internal
{
namespace
{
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

/// UTF-16 or UTF-32.
template <typename Unit>
std::string widened(const std::string &text, const bool is_big_endian)
{
  std::string bytes;
  for (const Unit unit : boost::locale::conv::utf_to_utf<Unit>(text))
    for (unsigned int i = 0; i < sizeof unit; ++i)
      bytes += static_cast<char>(unit >> 8 * (is_big_endian ? sizeof unit - 1 - i : i));
  return bytes;
}

/// The valid case with a negative number and an exponent, as someone might type and save it.
std::string retyped(std::string text, std::mt19937 &random)
{
  const auto one_of = [&](const std::vector<std::string> &forms)
  { return forms[random() % forms.size()]; };
  boost::replace_all(text, "1e-3", one_of({"1e-3", "1d-3", "1D-3"}));
  const std::string line_end = one_of({"\n", "\r\n", "\r"});
  std::string typed = one_of({"", "\uFEFF"});
  bool is_value = false;
  for (const char letter : text)
  {
    is_value = letter == '=' || (is_value && letter != '\n');
    if (letter == '\n')
      typed += one_of({"", " ", "\u00A0", " # Größe, µ"}) + line_end + one_of({"", line_end, "\t"});
    else if (letter == ' ')
      typed += one_of(is_value ? Keys{" ", "\u00A0", "\u202F"} : Keys{" ", "\t", "  ", "\u00A0"});
    else if (letter == '-')
      typed += one_of({"-", "\u2212", "\u2013"});
    else
      typed += is_value || random() % 2 == 0 ? letter : static_cast<char>(std::toupper(letter));
  }
  const bool is_big_endian = random() % 2 == 0;
  return one_of(
      {typed, widened<char16_t>(typed, is_big_endian), widened<char32_t>(typed, is_big_endian)});
}

class DecimalComma : public std::numpunct<char>
{
  char do_decimal_point() const override { return ','; }
  char do_thousands_sep() const override { return '.'; }
  std::string do_grouping() const override { return "\3"; }
};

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
  EXPECT_EQ(flow_case.model.boundaries[0].condition->velocity({0, 0.25, 0}, {}, 0)[0], 0.75);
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

TEST(Parameters, AnyWayOfTypingGivesTheSameCase)
{
  const std::string text = edited("Viscosity = 3", "Viscosity = 1e-3\n set Body force = -1e-3; 0");
  std::mt19937 random(1);
  for (unsigned int trial = 0; trial < 200; ++trial)
    EXPECT_EQ(resolved(retyped(text, random)), resolved(text)) << trial;
  EXPECT_EQ(resolved(edited("= 3", "=\xA0"
                                   "3 # 20 \xB0"
                                   "C, \xB5")),
            resolved(valid_case));
}

TEST(Parameters, DamagedTextIsReadOrRefusedWithItsPlace)
{
  std::mt19937 random(2);
  const std::string json =
      R"({"Dimension": 2, "Fluid": {"Viscosity": {"value": "1"}, "Density": 0.5}})";
  for (unsigned int trial = 0; trial < 2000; ++trial)
  {
    std::string text = trial % 2 == 0 ? valid_case : json;
    for (unsigned int change = 0; change <= trial % 3; ++change)
      text.replace(random() % text.size(), random() % 4, random() % 3,
                   static_cast<char>(random() % 256));
    if (const std::string answer = refusal_of(text); answer != "accepted")
      expect_phrases(answer, {"case.prm"});
    else
      EXPECT_EQ(resolved(resolved(text)), resolved(text));
  }
}

TEST(Parameters, JsonIsReadAsDealIIWritesIt)
{
  Section root = parse_parameters(valid_case, "case.prm");
  read_case(root);
  ParameterHandler prm;
  for (const auto &[path, value] : root.resolved_values())
  {
    const std::vector<std::string> names = split(path, '/');
    std::for_each(names.begin(), names.end() - 1,
                  [&](const std::string &name) { prm.enter_subsection(name); });
    prm.declare_entry(names.back(), value);
    std::for_each(names.begin(), names.end() - 1,
                  [&](const std::string & /*name*/) { prm.leave_subsection(); });
  }
  for (const auto style : {ParameterHandler::JSON, ParameterHandler::ShortJSON})
  {
    std::ostringstream text;
    prm.print_parameters(text, style);
    EXPECT_EQ(resolved(text.str()), resolved(valid_case));
  }

  Section names =
      parse_parameters(R"({"inner_20wall": {"a": true}, "wall_21": {"a": 1.50}})", "case.json");
  EXPECT_FALSE(names.subsection("inner wall").is_empty());
  EXPECT_FALSE(names.subsection("wall_21").is_empty());
  expect_phrases(refusal_of("{\"Dimension\": 2,\n\"dimension\": 3}"), {"line 2", "set twice"});
  expect_phrases(refusal_of("{\n\"Dimension\": 2,5}"), {"line 2", "not a comma"});
  expect_phrases(refusal_of("{\n\n\"Gravity\": [0, 1]}"), {"line 3", "an array"});
}

TEST(Parameters, IncludesAndPathsAreRelativeToTheirFile)
{
  const Scratch scratch;
  const std::string odd = "r\u00E9sum\u00E9\u00A0\u2013 1d3";
  scratch.write(odd + ".prm", valid_case);
  scratch.write("fluid.json", R"({"Viscosity": 7})");
  Section root = read_parameter_file(
      scratch.write("case.prm", "include " + odd + ".prm\nset Output directory = " + odd +
                                    "\nsubsection Fluid\n include \"fluid.json\"\nend"));
  const FlowCase<2> flow_case = read_case(root);
  EXPECT_EQ(flow_case.model.rheology->viscosity, 7);
  EXPECT_EQ(flow_case.output_directory, odd);

  scratch.write("b.prm", "include a.prm");
  expect_phrases(refusal_of("include " + scratch.write("a.prm", "\ninclude b.prm")),
                 {"b.prm, line 1", "cycle"});
}

TEST(Parameters, LimitsAreStated)
{
  const auto repeated = [](const std::string &text, const std::size_t count)
  { return boost::join(Keys(count, text), ""); };
  const Scratch scratch;
  expect_phrases(refusal_of("include " + scratch.write("long.prm", std::string(17 << 20, '\n'))),
                 {"limit of 16 MiB"});
  expect_phrases(refusal_of(repeated("subsection a\nend\n", 10001)), {"limit of 20000 statements"});
  expect_phrases(refusal_of(repeated("subsection a\n", 1000)), {"limit of 100 levels"});
  expect_phrases(refusal_of(repeated("{\"a\":", 100000)), {"limit of 100 levels"});
  expect_phrases(refusal_of(edited("y^2", "y^2" + repeated("+0", 10000))),
                 {"limit of 20000 characters"});
  EXPECT_EQ(refusal_of(edited("y^2", "y^2" + repeated("+0", 9000))), "accepted");
}

TEST(Parameters, TheProgramsLocaleDoesNotMatter)
{
  Section root = parse_parameters(edited("= 3", "= 1.250"), "case.prm");
  const std::locale before = std::locale::global({std::locale::classic(), new DecimalComma});
  EXPECT_EQ(read_case(root).model.rheology->viscosity, 1.25);
  EXPECT_EQ(std::use_facet<std::numpunct<char>>(std::locale::global(before)).decimal_point(), ',');
}

TEST(Parameters, GravityMayBeWrittenAsAPoint)
{
  Section root = parse_parameters(valid_case + "set Gravity = 0, -9.8", "case.prm");
  EXPECT_EQ(read_case(root).model.gravity[1], -9.8);
  expect_phrases(refusal_of(valid_case + "set Gravity = -9,81"), {"Gravity", "not a comma"});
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
           {"= 3", "= -1", "line 9: Fluid/Viscosity", "a finite number above 0"},
           {"= 3", "= nan", "line 9: Fluid/Viscosity", "NaN is not a number"},
           {"= 3", "= 3 Pa s", "line 9: Fluid/Viscosity", "Leave out a unit"},
           {"= 4", "= 4 cells", "line 6: Geometry/Cells across", "Leave out the unit"},
           {"0.25", "0.25mm", "line 22: Boundaries/wall/Slip coefficient", "Leave out a unit"},
           {"0.25", "NaN", "line 22: Boundaries/wall/Slip coefficient", "NaN"},
           {"= 3", "=", "line 9: Fluid/Viscosity", "a finite number above 0"},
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

TEST(Formulas, RefuseChainedComparisonsAndTakeBlanksBeforeBrackets)
{
  Formula formula;
  for (const char *text :
       {"1 < x < 2", "if(0 <= 2*(x + 1) <= 1, 1, 0)", "x == y == z", "y > 0 && 3 > x >= 1 ? 1 : 0"})
    EXPECT_THROW(formula.parse(text), InputError) << text;
  for (const char *text : {"1 < x && x <= 2", "if (x > 1, y < 1, y > 1)", "(x > 1) == (y != 1)",
                           "x < 1 ? y > 1 : y < 1", "sqrt (4) / max\t(2, x)"})
  {
    formula.parse(text);
    EXPECT_EQ(formula.value({1.5, 0, 0}), 1) << text;
  }
}

TEST(Formulas, SuspectADecimalCommaOnlyWhereItCouldHide)
{
  EXPECT_EQ(possible_decimal_comma("max(0,2, 0.1*x)"), "0,2");
  EXPECT_EQ(possible_decimal_comma("1; min (x, sin(y), 12,5e3*z)"), "12,5e3");
  for (const char *text : {"max(0,2*x)", "max(0, 2, x)", "if(x<2,1,0)", "max(0.1,2,x)",
                           "max(1e-3,2,x)", "min(x,1,0.5)", "max(pow(2,3), x, y)"})
    EXPECT_FALSE(possible_decimal_comma(text)) << text;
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
