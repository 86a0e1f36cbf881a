#include "commands/input/problem_file.h"
#include "commands/input/values.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

TEST(Values, AreReadStrictly) {
  EXPECT_EQ(commands::parse_count("1e6", 2, 10'000'000), 1'000'000U);
  EXPECT_EQ(commands::parse_range("-inf:max(1,pi)/2"), (Interval{-infinity, pi / 2}));
  EXPECT_EQ(commands::parse_condition(" Robin = 1, -2, min(3,4)").value, 3);
  for (const char* count : {"-5", "2.5", "nan", "1e30"})
    EXPECT_TRUE(refuses([&] { return commands::parse_count(count, 2, 1000); }, "number")) << count;
  for (const char* condition : {"dirichlet", "dirichlet=1,5", "robin=1,2", "fixed=1"})
    EXPECT_TRUE(refuses([&] { return commands::parse_condition(condition); }, "expected"))
        << condition;
}

TEST(Values, InEvenStepsAreTheDecimalsThatOneWouldType) {
  EXPECT_EQ(commands::parse_list("0:0.3:4, 7, 1:-1:3"),
            (std::vector{0.0, 0.1, 0.2, 0.3, 7.0, 1.0, 0.0, -1.0}));
  EXPECT_EQ(commands::parse_list("1 < 2 ? 3 : 4"), std::vector{3.0});
  for (const char* text : {"0:1", "0:1:1", "0:1:2.5", "0:1:1e7"})
    EXPECT_TRUE(refuses([&] { return commands::parse_list(text); }, "expected")) << text;
}

TEST(ProblemFiles, AreReadAsPeopleWriteThem) {
  const std::vector<std::string> keys{"alpha", "f", "out", "conservative"};
  const auto settings = commands::parse_problem_file(
      "\xEF\xBB\xBF# A wall\r\n[equation]\r\n ALPHA = x <= 1 ? 2 : 3 # W/mK\r\n; old\r\n--f='x' ; "
      "why\r\nout = \"#1.csv\"\r\nconservative",
      keys);
  std::string shown;
  for (const auto& [key, value, line] : settings)
    shown += fmt::format("{}:{}=<{}> ", line, key, value);
  EXPECT_EQ(shown, "3:alpha=<x <= 1 ? 2 : 3> 5:f=<x> 6:out=<#1.csv> 7:conservative=<true> ");
  EXPECT_TRUE(refuses([&] { return commands::parse_problem_file("f = 1\n\nalhpa = 2\n", keys); },
                      "line 3: unknown key 'alhpa'; did you mean 'alpha'?"));
}

}  // namespace
}  // namespace primitiva::test
