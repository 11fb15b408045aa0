#include "support/cases.h"
#include "support/files.h"

#include <slipflow/base/table_function.h>

namespace slipflow::internal
{
namespace
{
std::string csv_refusal(const std::string &text)
{
  try
  {
    const TableFunction table("f", CsvFile(text, "f.csv"), false);
  }
  catch (const InputError &error)
  {
    return error.what();
  }
  return "accepted";
}

Keys table_named(const std::string &name, const std::string &file, const Keys &keys = {})
{
  return in_section("Tables/" + name, Keys{"File=" + file} + keys);
}
} // namespace

TEST(Tables, AreReadAsPeopleSaveThem)
{
  using namespace std::string_literals;
  for (const std::string &text :
       {"slip,stress\n0,0.25\n1.5,-2e3\n"s,
        "\xEF\xBB\xBFSlip;Stress\r\n0;0,25\r\n\r\n;\r\n1,5;-2000\r\n"s,
        "Run 7, at 20 C\nsep=,\n\"SLIP [m/s]\",\"Wall stress, Pa\"\n\"0\",\"0,25\"\n\"1,5\",-2E+3"s,
        "# remark\nslip\tstress\nm/s\tPa\n0\t.25\r+1.5\t\xE2\x88\x92"
        "2d3\n# end"s,
        "  slip   stress\n  0   0,25\n 1,5 -2000\n"s,
        ";Title\n;slip;stress;\n;0;0.25;\n;1.5;-2000;\n"s, "slip, stress\n0, 0.25\n1.5, -2000"s,
        "run, slip, stress, note\na, 0, 0.25, as before\nb, 1.5, -2000"s})
  {
    SCOPED_TRACE(text);
    const CsvFile file(text, "f.csv");
    EXPECT_EQ(file.columns, (std::vector<std::vector<double>>{{0, 1.5}, {0.25, -2000}}));
    EXPECT_EQ(file.column_with("slip"), 0U);
    EXPECT_EQ(file.column_with("stress"), 1U);
  }
}

TEST(Tables, RefusalsNameTheLine)
{
  for (const auto &[text, line, cause] : {std::tuple("t,q\n0,1\n\n2,1\n1,1\n", 5, "must rise"),
                                          {"0,1\n0,2\n", 2, "must rise"},
                                          {"t,q\n0,1O\n1,2\n2,3\n", 2, "not a number"},
                                          {"t,q\n0,1\n1\n2,3\n", 3, "1 cell(s)"},
                                          {"t,q\n0,5,1,5\n1,5,2,5\n", 2, "semicolons"},
                                          {"t;q\n0;1.000\n0,5;2\n", 3, "ambiguous"},
                                          {"t,q\n0,\"1,250\"\n1,2\n", 2, "ambiguous"},
                                          {"t,q\n0,nan\n1,2\n2,3", 2, "not a number"},
                                          {"t,q\n0,1\n", 2, "two rows"},
                                          {"", 1, "two rows"},
                                          {"0,0,1\n0,1,1\n1,0,1\n", 3, "(1, 1) is missing"},
                                          {"0,0,1\n0,1,1\n1,0,1\n1,1,1\n0,1,2\n", 5, "line 2 too"},
                                          {"t,q\n0,1\n#N/A,2\n3,1\n", 3, "not a number"},
                                          {"-1e308,0\n1e308,1\n", 1, "span"},
                                          {"0,1\n1,2\nmean,1.5\n", 3, "not a number"}})
    expect_phrases(csv_refusal(text), {formatted("f.csv, line %d:", line), cause});
  expect_phrases(csv_refusal(std::string(CsvFile::most_bytes + 1, '0')), {"16 MiB"});
}

TEST(Tables, AGridInAnyOrderIsBilinear)
{
  // x y + 2 x
  const TableFunction table("f", CsvFile("3,1,9\n0,0,0\n1,1,3\n0,1,0\n3,0,6\n1,0,2\n", "f.csv"),
                            false);
  std::string fault;
  EXPECT_DOUBLE_EQ(table.value(std::array{2.5, 0.2}.data(), fault), 5.5);
  EXPECT_TRUE(std::isnan(table.value(std::array{2.5, 1.2}.data(), fault)));
  expect_phrases(fault, {"from 0 to 1 in column 2", "1.2"});
}

TEST(Tables, ServeEveryFormula)
{
  const Scratch scratch;
  const Keys tables =
      table_named("Beat", scratch.write("beat.csv", "0,1\n0.2,4\n1,1"), {"Periodic=true"}) +
      table_named("ramp", scratch.write("ramp.csv", "0,0\n4,8"));
  // The pressures are 4 and 0, and the law is stress = 2 slip.
  const Keys flow = tables + box("0, 0", "4, 1", 2) +
                    boundary("left", "pressure", {"Pressure=beat(-1.8)"}) +
                    boundary("right", "pressure", {"Pressure=if(y > 9, ramp(9), 0)"});
  EXPECT_NEAR(
      Solved<2>(flow + channel_walls("formula",
                                     {"Relation=stress - RAMP (slip)"}))["boundaries/right/flux"],
      1. / 12 + 0.25, 1e-9);

  const Keys sticking = flow + channel_walls("no slip");
  expect_phrases(
      refusal_by<Prepared<2>>(sticking + Keys{"Fluid/Drag=max(0, ramp(t))", "Time/End=4.1"}),
      {"Fluid/Drag", "ramp.csv, line 2", "asked for 4.1"});
  expect_phrases(refusal_by<Prepared<2>>(sticking + Keys{"Fluid/Drag=ramp(x, y)"}),
                 {"takes 1 argument(s)"});
  expect_phrases(
      refusal_by<Prepared<2>>(sticking + table_named("sin", scratch.folder / "beat.csv")),
      {"Tables/sin", "no variable or function"});
  expect_phrases(listed(case_of<2>(sticking + Keys{"Tables/ramp/Periodic=true"}).warnings),
                 {"ends with 8 and begins with 0"});
}

TEST(Tables, GiveAWallItsLaw)
{
  const Scratch scratch;
  const Keys walls = channel_walls(
      "table", {"File=" + scratch.write("law.csv", "Stress;Slip\n0,2;0\n0,4;0,1\n0,6;0,5")});
  // The walls bear an eighth of the pressure.
  for (const auto &[pressure, slip] : {std::pair(1., 0.), {2.4, 0.05}, {4., 0.3}, {8., 1.3}})
  {
    const Solved<2> flow(driven_channel(2) + pressure_on("left", pressure) + walls);
    EXPECT_NEAR(flow["boundaries/right/flux"], pressure / 48 + slip, 1e-10);
    EXPECT_EQ(warnings_in(flow.summary).find("extrapolated") != std::string::npos, slip > 0.5);
  }
  for (const auto &[text, cause] : {std::pair("slip,stress\n0.1,1\n1,2", "line 2: the first slip"),
                                    {"slip,stress\n0,1\n1,-2", "line 3: the stress is -2"},
                                    {"0,1\n1,2", "no column has 'slip'"}})
    expect_phrases(
        refusal_by<Prepared<2>>(driven_channel(2) +
                                channel_walls("table", {"File=" + scratch.write("bad.csv", text)})),
        {"File", cause});
}
} // namespace slipflow::internal
