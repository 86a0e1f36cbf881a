#include <primitiva/dnni_integrator.h>
#include <primitiva/fit_family.h>
#include <primitiva/model_file.h>
#include <boost/math/special_functions/gamma.hpp>
#include "core/files.h"
#include "integrators/io/envelope.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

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
    EXPECT_TRUE(refuses([&, bytes = damaged] { return parse_model(bytes); }, words));
  EXPECT_NO_THROW(parse_model(replaced("0.8,", " 8e-1 ,\r\n")));
}

// These files were written by the first release, and are never written again.
TEST(StoredModels, OfFormatVersion1GiveTheirIntegrals) {
  const Antiderivative root = load_antiderivative(stored("v1-antiderivative.json"));
  for (const double x : {0.0, 1e-30, 0.01, 2.0, 1e3, infinity})
    EXPECT_NEAR(root(x), std::sqrt(pi) * std::erf(std::sqrt(x)), 1e-8);
  const Antiderivative deep = load_antiderivative(stored("v1-antiderivative-paper.json"));
  EXPECT_NEAR(deep(0.7), std::sin(1.4) / 2, 1e-3);
  EXPECT_NEAR(deep.n2(1), std::sin(2) / 2 + (std::cos(2) - 1) / 4, 1e-3);

  EXPECT_NEAR(load_antiderivative(stored("v1-antiderivative-data.json"))(2), 8.0 / 3, 1e-12);

  const Family gamma = load_family(stored("v1-family.json"));
  for (const double x : {0.2, 3.0, 1e4})
    EXPECT_NEAR(gamma(x, std::vector{0.7, 1.5}),
                boost::math::tgamma_lower(1.7, 1.5 * x) / std::pow(1.5, 1.7), 1e-5);
  EXPECT_NEAR(load_family(stored("v1-family-paper.json"))(1, std::vector{1.5}),
              std::expm1(1.5) / 1.5, 5e-3);
}

TEST(StoredModels, ThatDoNotSayWhereTheirErrorIsMayHaveItAnywhere) {
  for (const char* name : {"v1-antiderivative-data.json", "v1-antiderivative-paper.json"}) {
    const Antiderivative model = load_antiderivative(stored(name));
    double mass = 0;
    double error = 0;
    DnniIntegrator(model).integrate(std::array{0.5, 0.5001}, Moments({&mass, 1}, 0), {&error, 1});
    EXPECT_GE(error, model.error_estimate()) << name;
  }
}

// This one has errors for each piece, and a smaller one for the whole.
TEST(StoredModels, OfNoisyDataKeepBothKindsOfError) {
  const Antiderivative model = load_antiderivative(stored("v1-antiderivative-noisy.json"));
  EXPECT_NEAR(model(1), 0.29, model.error_estimate());
  double sum = 0;
  for (const Piece& piece : model.weights().pieces) sum += piece.error;
  EXPECT_TRUE(model.weights().errors_are_local);
  EXPECT_GT(sum, model.error_estimate());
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

// A cone of the radius 1 + z, which holds 2 + z.
TEST(StoredModels, OfFormatVersion4GiveTheirSource) {
  const auto cone = std::get<RadialModel>(load_model(stored("v4-radial.json")));
  EXPECT_NEAR(cone(0.2, -0.5), 1.5, 1e-12);
  EXPECT_EQ(cone(0.6, -0.5), 0);
  EXPECT_NEAR(cone.total(), 7 * pi / 12, 1e-12);
}

}  // namespace
}  // namespace primitiva::test
