// Changes to the folder named before it first needs a module.

#include <primitiva/fit.h>
#include <primitiva/model_file.h>

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  std::filesystem::current_path(argv[1]);
  const primitiva::FitOptions options{.recipe = primitiva::Recipe::paper, .paper = {.epochs = 1}};
  primitiva::save(primitiva::fit(1, {0, 1}, options).model, "m.json");
}
