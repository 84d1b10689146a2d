#include "claims.h"

namespace shoal::test {
namespace {

double last_digit(const std::string &figure) {
  const std::size_t end = std::min(figure.find('e'), figure.size());
  const std::size_t point = figure.find('.');
  const int decimals = point == std::string::npos ? 0 : static_cast<int>(end - point - 1);
  return std::pow(10., (end < figure.size() ? std::stoi(figure.substr(end + 1)) : 0) - decimals);
}

/// As published, fevm may let a node's depth fall below zero.
void expect_conserved(const Summary &summary, const Way &way) {
  Summary checked = summary;
  if (way.is_published && summary.scheme == "fevm") checked.min_depth = 0;
  expect_sound(checked);
}

} // namespace

void expect_stated(const std::string &page, const std::string &figure, double value, const std::string &what) {
  std::cout << fmt::format("{}: {:.5g}\n", what, value);
  EXPECT_NEAR(value, std::stod(figure), last_digit(figure)) << what;
  EXPECT_NE(read_text(repository() / "doc" / (page + ".md")).find(figure), std::string::npos)
      << page << ".md no longer gives " << figure << " for " << what;
}

Outcome Way::run(const std::string &name, const Sets &sets) const {
  SCOPED_TRACE(name);
  Outcome outcome = simulate(prm("papers/" + name), (*this)(sets));
  expect_conserved(outcome.summary, *this);
  return outcome;
}

Columns Way::gauges(const std::string &name, const Sets &sets) const {
  SCOPED_TRACE(name);
  const Scratch scratch;
  expect_conserved(scratch.run(prm("papers/" + name), (*this)(sets + Sets{"Output/Interval=0"})), *this);
  return read_columns(scratch / "output/gauges.csv");
}

void Way::states(const std::array<const char *, 2> &figures, double value, const std::string &what) const {
  expect_stated("papers", figures[is_published ? 0 : 1], value, what + (is_published ? ", as published" : ""));
}

double mean_depth_error(const Way &way, const std::string &name, const Sets &sets) {
  Case the_case(ParameterFile(prm("papers/" + name), sets));
  the_case.prepare();
  const Problem &problem = the_case.problem;
  return way.run(name, sets).mean([&](const auto &cell) {
    return std::abs(cell.depth - problem.exact_water(cell.centre, 0, problem.end_time).depth);
  });
}

double last_x(const Outcome &outcome, const std::function<bool(const Outcome::Cell &)> &condition) {
  return outcome.greatest([&](const auto &cell) { return condition(cell) ? cell.centre.x : -infinity; });
}

double froude(const Water &water, double gravity) {
  return norm(water.discharge) / (water.depth * std::sqrt(gravity * water.depth));
}

} // namespace shoal::test
