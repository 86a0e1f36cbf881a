#include <sstream>

#include "problems/equations/pencil.h"
#include "tests/fuzz/target.h"

/// The first letter of each line says what it is.
void primitiva::fuzz::feed(const std::string& input) {
  namespace typed = internal::typed;
  typed::Statement statement{.domain = {0, 1}};
  std::istringstream lines(input);
  for (std::string text; std::getline(lines, text);) {
    if (text.empty()) continue;
    const typed::Line line{text.substr(1), "line"};
    if (text[0] == 'E') statement.equations.push_back(line);
    if (text[0] == 'L') statement.left.push_back(line);
    if (text[0] == 'R') statement.right.push_back(line);
    if (text[0] == 'G') statement.guesses.push_back(line);
    if (text[0] == 'I') statement.initial.push_back(line);
    if (text[0] == 'U') statement.constants.emplace_back(line.text, 1);
    if (text[0] == 'D') statement.definitions.push_back(line);
    if (text[0] == 'O') statement.reports.push_back(line);
    if (text[0] == 'S') statement.stop = line;
    if (text[0] == 'V' && !line.text.empty()) statement.variable = line.text;
    if (text[0] == 'K') statement.eigenvalue = line.text;
    if (text[0] == 'F') statement.domain.hi = HUGE_VAL;
    statement.is_periodic |= text[0] == 'P';
    statement.has_time |= text[0] == 'I';
  }
  const internal::Scope scope{
      {{"a", 2}},
      {{"k", std::make_shared<const internal::BrokenLine>(std::vector{-1.0, 0.0, 2.0},
                                                          std::vector{1.0, 3.0, 0.0})}}};
  statement.may_be_linear = statement.eigenvalue.empty();
  if (statement.has_time) statement.eigenvalue.clear();
  const typed::System system = system_of(statement, scope);
  if (system.linear || system.flows_both_ways) return;
  std::size_t n_states = 0;
  for (const typed::Unknown& unknown : system.unknowns) n_states += unknown.order;
  expect(system.left.size() + system.right.size() == n_states);
  expect(std::ssize(system.rows) ==
         std::ranges::count_if(system.unknowns, &typed::Unknown::varies));
  if (!statement.eigenvalue.empty())
    expect(typed::Pencil(std::make_shared<const typed::System>(system), statement.eigenvalue)
               .rows.size() == system.rows.size());
  else if (const auto reduced = eigenproblem_of(statement, scope))
    expect(reduced->n_named == reduced->n_functions);
}
