#include "commands/options/catalogue.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "commands/input/problem_file.h"
#include "core/text.h"

namespace primitiva::commands {
namespace {

using Options = std::vector<Option>;

Options join(std::initializer_list<Options> groups) {
  Options all;
  for (const Options& group : groups) all.insert(all.end(), group.begin(), group.end());
  all.push_back({"json", "", "print one JSON object, also on failure"});
  all.push_back({"help", "", "print this"});
  return all;
}

Options source_options() {
  return {
      {"f", "F", "f, a formula in x such as \"x < 1 ? sin(pi*x)^2 : 0\""},
      {"data", "FILE", "measured f in place of a formula: a table of x and f"},
      {"columns", "X,F", "the table's columns, by name or by number (default 1,2)"},
      {"missing", "V", "leave out rows whose f is V, a number or a text; repeatable"},
      {"interpolation", "smooth|linear", "the curve through the data (default smooth)"},
      {"time-unit", "s|min|h|d", "of an x that is a date or a time of day (default s)"},
      {"date-order", "dmy|mdy|ymd", "of dates such as 03/01/2020, where the file leaves it open"},
      {"table", "NAME=FILE", "NAME(x) for the formulas, linear between the rows; repeatable"},
      {"domain", "A:B",
       "the range of x, as in 0:pi/2, or r=0:1 for r; except in solve, A:B,C:D[,E:F] is a box"},
      {"break", "X,X,...", "points where f is known to jump, peak or be singular"}};
}

Options recipe_options() {
  return {
      {"recipe", "fast|deep|paper", "how the networks are trained (default fast)"},
      {"depth", "N", "the paper's recipe: hidden layers (default 3)"},
      {"width", "N", "the paper's recipe: units in a layer (default 10)"},
      {"activation", "tanh|sigmoid", "the paper's recipe: the units (default tanh)"},
      {"points", "N", "the paper's recipe: training points (default 100; 1000 with parameters)"},
      {"epochs", "N", "the paper's recipe: Adam steps (default 3000)"},
      {"seed", "N", "of whatever is random (default 1)"}};
}

Options problem_options() {
  return {{"case", "14|15", "one of the paper's equations"},
          {"alpha", "F", "in alpha u'' + beta u' + gamma u = f (default 0)"},
          {"beta", "F", "the coefficient of u' (default 0)"},
          {"gamma", "F", "the coefficient of u (default 0)"},
          {"conservative", "", "the first term is (alpha u')'"},
          {"left", "BC", "dirichlet=V, neumann=V (u' = V), robin=A,B,V (A u + B u' = V) or none"},
          {"right", "BC", "the same at the right end"},
          {"degree", "P", "of the elements, 1 to 8 (default 1; with --tol, 8)"},
          {"gauss-points", "N", "in each cell for gauss (default: the degree + 1)"},
          {"exact", "F", "the exact solution, to measure the true errors"}};
}

Options typed_options() {
  return {
      {"equation", "TEXT",
       "an equation such as \"u'' + exp(u) = 0\" or \"u_t = u_xx\", in place of alpha, beta, gamma "
       "and f; "
       "repeatable. --left and --right are then equations too, and repeatable"},
      {"let", "\"K = F\"", "a named formula, which may hold unknowns; repeatable"},
      {"periodic", "", "the ends are joined, in place of --left and --right"},
      {"guess", "\"u = F\"", "where the search for u starts; repeatable"},
      {"unknown", "NAME=V", "a number to be found, and its starting value; repeatable"},
      {"initial", "\"u = F\"", "u at t = 0, and u_t too for an equation with u_tt; repeatable"},
      {"until", "T", "the last time"},
      {"times", "T,T,...", "further times to report; A:B:N is N even ones"},
      {"stop", "TEXT", "end the run when this first holds, such as \"u(1) = 0.5\""},
      {"report", "\"NAME = F\"", "a number to report, such as \"mass = integral(u)\"; repeatable"},
      {"eigenvalue", "NAME", "find the values of this name for which the equations have modes"},
      {"modes", "N", "how many, by rising real part (default 1; up to 200)"},
      {"near", "V", "take those nearest to this value"}};
}

std::vector<Command> make_commands() {
  using enum Command::File;
  const Option plot{"plot", "FILE", "draw the result, as .svg or .png; needs gnuplot"};
  const Option threads{"threads", "N",
                       "for LibTorch, which gains only on large families (default 1)"};
  return {
      {"solve", "Solve differential equations on an interval, steady or in time.",
       "[PROBLEM.ini] [options]",
       "--equation \"u'' + exp(u) = 0\" --domain 0:1 --left \"u = 0\" --right \"u = 0\" --at 0.5",
       problem,
       join({typed_options(),
             problem_options(),
             source_options(),
             {{"param", "NAME=V",
               "a constant or a model's parameter; NAME=LO:HI:N sweeps it; repeatable"},
              {"model", "FILE", "take the loads from a saved model, without training"},
              {"nodes", "N", "evenly spaced cell ends (1001 for --case)"},
              {"mesh", "FILE", "the nodes, one on each line"},
              {"tol", "T",
               "refine until the error is under T times max|u| everywhere (typed equations: 1e-8; "
               "in time, 1e-6)"},
              {"integrator", "NAME",
               "dnni (default), gauss, adaptive, chebyshev, dnni-direct or gauss33"},
              {"at", "X,X,...", "print u, u' and the flux at these points; A:B:N is N even ones"},
              {"out", "FILE",
               "write the solution, as .csv, .vtu or, in time, .pvd; or a sweep's table"},
              plot,
              {"threads", "N", "for the loads (default: one for each core)"}},
             recipe_options()})},
      {"bench", "Time the integrators over mesh sizes, and find n_critical.",
       "[PROBLEM.ini] [options]", "--case 14 --nodes 1e2:1e5", problem,
       join({problem_options(),
             source_options(),
             {{"param", "NAME=V", "a constant for the formulas; repeatable"},
              {"nodes", "FIRST:LAST",
               "the range of node counts (default 1e2:1e7; on a box, 1e2:1e6)"},
              {"integrator", "A,B,...",
               "those to time, as for solve (default: all but adaptive); on a box, of dnni, gauss "
               "and dealii"},
              {"cells", "KIND", "on a box: even (default), distorted or simplex"},
              {"out", "FILE", "write the runs, as .csv"},
              plot,
              {"threads", "N", "for the loads, on both sides (default 1)"}},
             recipe_options()})},
      {"integrate", "Compute a definite integral. The limits may be inf and -inf.",
       "(--f F --domain A:B | --data FILE) [options]", "--f \"exp(-x^2)\" --domain -inf:inf", none,
       join({source_options(),
             {{"param", "NAME=V", "a constant for the formulas; repeatable"},
              {"tol", "T",
               "the error allowed, as a share of the integral of |f| (default 1e-10; deep: 1e-8)"},
              threads},
             recipe_options()}),
       integrate_command},
      {"fit", "Train an antiderivative, alone or over ranges of parameters, and save it.",
       "(--f F --domain A:B | --data FILE) --out MODEL.json [options]",
       "--f \"x^q*exp(-x)\" --domain 0:inf --param q=0:3 --out gamma.json", none,
       join({source_options(),
             {{"param", "NAME=LO:HI",
               "a parameter and its range, or NAME=V for a constant; repeatable"},
              {"tol", "T",
               "as for integrate, at every x (default 1e-10; 1e-6 with parameters; deep: 1e-8)"},
              {"budget", "SECONDS", "for training with parameters (default 60)"},
              {"out", "FILE", "the model to write"},
              plot,
              threads},
             recipe_options()}),
       fit_command},
      {"eval", "Evaluate a model: the integral from the left end of its domain to x.",
       "MODEL.json [options]", "gamma.json --param q=1.5 --at 1,2,inf", model,
       join({{{"at", "X,X,...", "the points; A:B:N is N even ones (default: the right end)"},
              {"param", "NAME=V", "a value for each of the model's parameters; repeatable"},
              {"points", "FILE",
               "a table of many points, with a header that names x and the parameters"},
              {"columns", "X,P,...",
               "that table's columns for x and each parameter, by name or number"},
              {"derivative", "NAME", "differentiate by x, which gives f back, or by a parameter"},
              {"inverse", "", "read the points as values of the integral, and give their x"},
              {"out", "FILE", "write the points and values, as .csv"},
              {"plot", "FILE",
               "draw the integral over the one or two parameters that have no value"}}}),
       eval_command},
      {"export", "Write a model as code that stands alone, or as a formula.",
       "MODEL.json --to FORMAT --out FILE [options]",
       "gamma.json --to python --out incomplete_gamma.py", model,
       join({{{"to", "FORMAT", "c, python, torchscript or latex"},
              {"out", "FILE", "the file to write"},
              {"name", "NAME", "of the function (default antiderivative)"}}}),
       export_command},
      {"paper", "Compute the paper's 15 cases beside its results and the truth.", "[options]",
       "--case 7", none,
       join({{{"case", "N", "only this case, from 1 to 15"},
              {"tol", "T", "hold every case to this in place of its own tolerance"},
              {"out", "FOLDER", "write report.md and its plots there"},
              threads},
             recipe_options()})}};
}

}  // namespace

std::vector<std::string> Command::option_names() const {
  std::vector<std::string> names;
  names.reserve(options.size());
  for (const Option& option : options) names.emplace_back(option.name);
  return names;
}

const std::vector<Command>& all_commands() {
  static const std::vector<Command> all = make_commands();
  return all;
}

const Command& command_named(const std::string& name) {
  std::vector<std::string> names;
  for (const Command& command : all_commands()) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  const std::string hint = suggestion(name, names);
  throw Error(fmt::format("unknown command {}{}", internal::quote(name),
                          hint.empty() ? "; see primitiva --help" : hint));
}

}  // namespace primitiva::commands
