// Formulas, and the files that users hand over.

#include <hwy/targets.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/fit_family.h>
#include <primitiva/model_file.h>

#include <boost/math/special_functions/gamma.hpp>

#include "integrators/storage/files.h"
#include "integrators/storage/model_text.h"
#include "integrators/structure.h"
#include "problems/problem_file.h"
#include "problems/tables/data_files.h"
#include "problems/values.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

using namespace std::string_literals;

TEST(Formulas, FollowTheUsualRules) {
  for (const auto& [text, value] :
       std::vector<std::pair<const char*, double>>{{"-x^2", -9},
                                                   {"2^x^2", 512},
                                                   {"2**-x", 0.125},
                                                   {"x - 2 - 1", 0},
                                                   {"12/x/2", 2},
                                                   {"x < 2 ? 1 : x < 4 ? 2 : 3", 2},
                                                   {"x >= 3 && x != 4", 1},
                                                   {"min(x, 2, 5) + max(1, x)", 5},
                                                   {"log(e^x)", 3},
                                                   {"floor(-x/2)", -2},
                                                   {"COS(Pi*X)", -1},
                                                   {"1e-3*.5e3", 0.5},
                                                   {"(-2)^x", -8},
                                                   {"a*x", 6}})
    EXPECT_DOUBLE_EQ(parse_formula(text, {{"a", 2}})(3), value) << text;
}

TEST(Formulas, PointAtAMistake) {
  for (const auto& [text, words] :
       std::vector<std::pair<std::string, const char*>>{{"1,5*x", "^"},
                                                        {"sin(x", "^"},
                                                        {"2x", "^"},
                                                        {"x=3", "^"},
                                                        {"sine(x)", "unknown function 'sine'"},
                                                        {"E*x", "unknown name 'E'"},
                                                        {"min(x)", "argument"},
                                                        {"", "formula"},
                                                        {std::string(5000, '(') + "x", "nest"},
                                                        {std::string(30'000, '1'), "limit"}})
    EXPECT_TRUE(refuses([&, formula = text] { return parse_formula(formula); }, words))
        << text.substr(0, 20);
}

TEST(Formulas, AgreeWithTheStandardLibraryAtEveryVectorWidth) {
  Random random(1);
  std::vector<double> x{0, infinity, -infinity, std::nan(""), 1e-320, 709.5, -740};
  while (x.size() < 5003)
    x.push_back(random.sign() *
                (x.size() % 2 == 0 ? random.scale(-3, 3) : random.scale(-300, 300)));
  std::vector<double> values(x.size());
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const auto& [name, function] :
         std::vector<std::pair<std::string, double (*)(double)>>{{"sin", std::sin},
                                                                 {"cos", std::cos},
                                                                 {"exp", std::exp},
                                                                 {"log", std::log},
                                                                 {"tanh", std::tanh},
                                                                 {"sqrt", std::sqrt}}) {
      parse_formula(name + "(x)")(x, values);
      for (std::size_t i = 0; i < x.size(); ++i) {
        const double truth = function(x[i]);
        const bool same = values[i] == truth || (std::isnan(truth) && std::isnan(values[i]));
        ASSERT_TRUE(same || std::abs(values[i] - truth) <= 2e-15 * std::abs(truth))
            << name << "(" << x[i] << ") on " << hwy::TargetName(target);
      }
    }
    hwy::SetSupportedTargetsForTest(0);
  }
}

TEST(Formulas, HaveBoundsThatHoldTheirValues) {
  Random random(2);
  for (const char* text : {"sin(3*x)*cos(x^2)", "exp(-x^2)/(1 + abs(x))",
                           "x < 0.3 ? floor(5*x) : atan(x) - x^3", "j0(4*x) + cosh(x)"})
    for (int i = 0; i < 1000; ++i) {
      const Integrand f = parse_formula(text);
      const double lo = random.between(-4, 4);
      const Interval range{lo, lo + random.scale(-6, 1)};
      const Interval bounds = f.structure()->survey(range).bounds;
      const double value = f(random.between(range.lo, range.hi));
      ASSERT_NEAR(value, std::clamp(value, bounds.lo, bounds.hi), 1e-13) << text << " from " << lo;
    }
}

TEST(Values, AreReadStrictly) {
  EXPECT_EQ(internal::parse_count("1e6", 2, 10'000'000), 1'000'000U);
  EXPECT_EQ(internal::parse_range("-inf:max(1,pi)/2"), (Interval{-infinity, pi / 2}));
  EXPECT_EQ(internal::parse_condition(" Robin = 1, -2, min(3,4)").value, 3);
  for (const char* count : {"-5", "2.5", "nan", "1e30"})
    EXPECT_TRUE(refuses([&] { return internal::parse_count(count, 2, 1000); }, "number")) << count;
  for (const char* condition : {"dirichlet", "dirichlet=1,5", "robin=1,2", "fixed=1"})
    EXPECT_TRUE(refuses([&] { return internal::parse_condition(condition); }, "expected"))
        << condition;
}

internal::Data data_from(const std::string& text,
                         const internal::Selection& selection = {{"1", "2"}, true}) {
  return internal::order_samples(internal::parse_table(text, selection));
}

std::string as_utf16(const std::string& text, bool big_endian) {
  std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : text) bytes += big_endian ? std::string{0, c} : std::string{c, 0};
  return bytes;
}

TEST(DataFiles, GiveTheSameHoweverTheyWereSaved) {
  for (
      const std::string& text :
      {"0,1\n0.5,-0.002\n2,1500\n"s, "x;f\r\n0;1\r\n0,5;-0,002\r\n2;1500"s,
       "x\tf\r0\t1\r0,5\t-2E-3\r2\t1,5E+03\r"s,
       "  0.0D0   1.0D+00\n  5.0d-1  -2.0D-3\n  2.0+000  +1.5D3\n"s,
       "x\tf\n0\t1\n0,5\t-0,002\n2\t1 500\n"s, "0 1\n0,5 -0,002\n2 1500\n"s,
       "\xEF\xBB\xBF\"x\",\"f, in V\"\n\"0\",\"1\"\n\"0,5\",\"-0,002\"\n\"2\",\"1500\"\n"s,
       "Run 5, 2024\n\n# volts\nx,f,note\ns,V,\n0,1,a b\n,,\n0.5, -0.002 # low\n% gap\n2,1500,\"c, d\",\n\n"s,
       "sep=;\nx;f;sigma\n2;1.500,0;0,1\n0,5;−0,002;0,1\n0;1;0,1\n"s,
       "x,f\n0.5,-0.002\nx,f\n0,1\n0,1\n2,\"1,500.0\"\n"s,
       as_utf16("x\tf\r\n0\t1\r\n0.5\t-0.002\r\n2\t1500\r\n", false),
       as_utf16("0,1\n0.5,-0.002\n2,1500\n", true)}) {
    const internal::Data data = data_from(text);
    EXPECT_EQ(data.x, (std::vector{0.0, 0.5, 2.0})) << text;
    EXPECT_EQ(data.f, (std::vector{1.0, -0.002, 1500.0})) << text;
  }
}

TEST(DataFiles, GiveColumnsByNameOrNumber) {
  const std::string text = ",Speed,time\n0,5,1\n1,6,2\n";
  EXPECT_EQ(data_from(text, {{"time", "speed"}}).f, (std::vector{5.0, 6.0}));
  EXPECT_EQ(data_from(text, {{"3", "2"}}).x, (std::vector{1.0, 2.0}));
  EXPECT_TRUE(refuses([&] { return data_from(text, {{"time", "mass"}}); }, "'mass'"));
  EXPECT_TRUE(refuses([&] { return data_from("t,v\nn/a,1\n1,2\n2,3\n", {{"t", "v"}}); }, "line 2"));
  EXPECT_TRUE(refuses([&] { return internal::parse_table("x\nn/a\n1\n2\n", {{"1"}}); }, "line 2"));
}

TEST(DataFiles, NameTheLineThatTheyCannotRead) {
  for (const auto& [text, words] : std::vector<std::pair<std::string, const char*>>{
           {"0,1\n1,abc\n2,3\n", "line 2: 'abc'"},
           {"0,1\n1,\n2,3\n", "line 2: column 2 has no value"},
           {"x,f\n0,NaN\n1,2\n2,3\n", "line 2: 'NaN'"},
           {"x,f\nO.1,1\n1,2\n2,3\n", "line 2: 'O.1'"},
           {"x,f\n#DIV/0!,1\n1,2\n2,3\n", "line 2: '#DIV/0!'"},
           {"0 1\n#N/A 2\n2 3\n", "line 2: '#N/A'"},
           {"x,f\n0,\"1,000\"\n1,\"2,000\"\n", "line 2: the comma"},
           {"f,x\n5,1\n6,2\n", "--columns"},
           {"0,1\n1,2\ntotal,3\n", "line 3"},
           {"0,1\n1,2\n1,3\n", "line 3: x = 1 is also on line 2"},
           {"x,f\n0,5,1,5\n1,5,2,5\n", "line 2: it has 4 fields"},
           {"0;1,5\n1;2.5\n", "mixed"},
           {"1\t999\n2\t1,200\n", "line 2: the comma"},
           {",x,f\n0,0.5,1\n1,0.7,2\n", "--columns"},
           {"x,f\n1,2\n", "two"},
           {"x,f\n", "no row"},
           {"PK\3\4\0\0\1"s, "not a text file"}})
    EXPECT_TRUE(refuses([&, bytes = text] { return data_from(bytes); }, words)) << text;
}

TEST(ProblemFiles, AreReadAsPeopleWriteThem) {
  const std::vector<std::string> keys{"alpha", "f", "out", "conservative"};
  const auto settings = internal::parse_problem_file(
      "\xEF\xBB\xBF# A wall\r\n[equation]\r\n ALPHA = x <= 1 ? 2 : 3 # W/mK\r\n; old\r\n--f='x' ; "
      "why\r\nout = \"#1.csv\"\r\nconservative",
      keys);
  std::string shown;
  for (const auto& [key, value, line] : settings)
    shown += fmt::format("{}:{}=<{}> ", line, key, value);
  EXPECT_EQ(shown, "3:alpha=<x <= 1 ? 2 : 3> 5:f=<x> 6:out=<#1.csv> 7:conservative=<true> ");
  EXPECT_TRUE(refuses([&] { return internal::parse_problem_file("f = 1\n\nalhpa = 2\n", keys); },
                      "line 3: unknown key 'alhpa'; did you mean 'alpha'?"));
}

std::filesystem::path stored(const char* name) {
  return std::filesystem::path(PRIMITIVA_TEST_DATA) / name;
}
std::string content_of(const std::filesystem::path& path) {
  return internal::read_file(path, 100 * internal::mebibyte);
}

TEST(ModelFiles, LoadBackExactly) {
  const Scratch scratch;
  const Antiderivative model =
      fit(parse_formula("exp(-x)/sqrt(x)"), {0, infinity}, {.description = "a \"root\"\n"}).model;
  save(model, scratch / "model.json");
  EXPECT_TRUE(load_antiderivative(scratch / "model.json").weights() == model.weights());
  EXPECT_TRUE(refuses([&] { return load_family(scratch / "model.json"); }, "has no parameters"));

  const auto member = [](std::span<const double> p) {
    return Integrand([a = p[0]](double x) { return std::exp(a * x); });
  };
  const Family family = fit_family(member, {0, 1}, {{"a", {-1, 2}}}).model;
  save(family, scratch / "model.json");
  EXPECT_EQ(load_family(scratch / "model.json")(0.3, std::vector{0.7}),
            family(0.3, std::vector{0.7}));
}

TEST(ModelFiles, AreRefusedWithTheCauseWhenDamaged) {
  const std::string text = content_of(stored("v1-antiderivative.json"));
  const auto replaced = [&](const std::string& from, const std::string& to) {
    return std::string(text).replace(text.find(from), from.size(), to);
  };
  for (const auto& [damaged, words] : std::vector<std::pair<std::string, const char*>>{
           {text.substr(0, text.size() / 2), "truncated"},
           {replaced("0.8,", "0.81,"), "edited"},
           {replaced("\"version\": 1", "\"version\": 99"), "newer"},
           {"{\"a\": 1}", "not a Primitiva model"},
           {std::string(100'000, '[') + std::string(100'000, ']'), "not a Primitiva model"},
           {"", "empty"}})
    EXPECT_TRUE(refuses([&, bytes = damaged] { return internal::parse_model(bytes); }, words));
  EXPECT_NO_THROW(internal::parse_model(replaced("0.8,", " 8e-1 ,\r\n")));
}

// These files were written by the first release, and are never written again.
TEST(StoredModels, OfFormatVersion1GiveTheirIntegrals) {
  const Antiderivative root = load_antiderivative(stored("v1-antiderivative.json"));
  for (const double x : {0.0, 1e-30, 0.01, 2.0, 1e3, infinity})
    EXPECT_NEAR(root(x), std::sqrt(pi) * std::erf(std::sqrt(x)), 1e-8);
  const Antiderivative deep = load_antiderivative(stored("v1-antiderivative-paper.json"));
  EXPECT_NEAR(deep(0.7), std::sin(1.4) / 2, 1e-3);
  EXPECT_NEAR(deep.n2(1), std::sin(2) / 2 + (std::cos(2) - 1) / 4, 1e-3);

  const Family gamma = load_family(stored("v1-family.json"));
  for (const double x : {0.2, 3.0, 1e4})
    EXPECT_NEAR(gamma(x, std::vector{0.7, 1.5}),
                boost::math::tgamma_lower(1.7, 1.5 * x) / std::pow(1.5, 1.7), 1e-5);
  EXPECT_NEAR(load_family(stored("v1-family-paper.json"))(1, std::vector{1.5}),
              std::expm1(1.5) / 1.5, 5e-3);
}

// Nor are these, from the first release with the deep recipe.
TEST(StoredModels, OfFormatVersion2GiveTheirIntegrals) {
  const Antiderivative kink = load_antiderivative(stored("v2-antiderivative-deep.json"));
  for (const double x : {0.0, 0.5, 3.0, infinity})
    EXPECT_NEAR(kink(x), 2 - std::exp(-1) - std::exp(-x), 2e-8);
  std::array<double, 2> moments{};
  DnniIntegrator(kink, {.direct = true}).integrate(std::array{0.0, 2.0}, Moments(moments, 1), {});
  EXPECT_NEAR(moments[1], -2 * std::exp(-2), 1e-7);  // This takes N2.

  const Family bell = load_family(stored("v2-family-deep.json"));
  for (const double x : {0.2, 1.5, 1e4})
    EXPECT_NEAR(bell(x, std::vector{2.25}), std::sqrt(pi) / 3 * std::erf(1.5 * x), 1e-5);
}

TEST(OutputFiles, StayWholeWhenWritingFails) {
  const Scratch scratch;
  internal::write_file(scratch / "result", "earlier");
  const auto fail_halfway = [](std::ostream& stream) {
    stream << std::string(100'000, 'x') << std::flush;
    throw Error("interrupted");
  };
  EXPECT_TRUE(
      refuses([&] { internal::write_file(scratch / "result", fail_halfway); }, "interrupted"));
  EXPECT_EQ(content_of(scratch / "result"), "earlier");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch / ""), {}), 1);
  EXPECT_TRUE(refuses([&] { internal::write_file(scratch / "no/folder", "x"); }, "No such file"));
}

}  // namespace
}  // namespace primitiva::test
