#include "claims.h"

#include <shoal/base/text.h>

#include <regex>

namespace shoal::test {
namespace {

const std::string figure_pattern = R"((-?\d+(?:\.\d+)?(?:e-?\d+)?))";

double last_digit(const std::string &figure) {
  const std::size_t end = std::min(figure.find('e'), figure.size());
  const std::size_t point = figure.find('.');
  const int decimals = point == std::string::npos ? 0 : static_cast<int>(end - point - 1);
  return std::pow(10., (end < figure.size() ? std::stoi(figure.substr(end + 1)) : 0) - decimals);
}

/// The figures in a phrase, and the page's text after it.
struct Passage {
  Sets figures;
  std::string rest;
};

Passage find_passage(const std::string &page, const std::string &phrase) {
  const std::string text = read_text(repository() / (page == "README" ? "" : "doc") / (page + ".md"));
  Passage passage{{}, replaced(replaced(text, "\n", " "), "−", "-")};
  for (const std::string &part : split(replaced(phrase, "...", "\n"), '\n')) {
    const std::string literal = std::regex_replace(part, std::regex(R"([.*+?^$()|[\]])"), R"(\$&)");
    std::smatch match;
    if (!std::regex_search(passage.rest, match, std::regex(replaced(literal, "{}", figure_pattern)))) {
      ADD_FAILURE() << page << ".md no longer says: " << phrase;
      return {};
    }
    passage.figures.insert(passage.figures.end(), match.begin() + 1, match.end());
    passage.rest = match.suffix();
  }
  return passage;
}

void expect_figures(const Sets &figures, const std::vector<Found> &values, const std::string &place) {
  std::cout << place << " ->";
  for (const Found &own : values) std::cout << fmt::format(" {:.5g}", own.value);
  std::cout << '\n';
  ASSERT_EQ(figures.size(), values.size()) << place;
  for (std::size_t i = 0; i < values.size(); ++i)
    EXPECT_NEAR(values[i].value, std::stod(figures[i]), last_digit(figures[i]) + values[i].cell_width) << place;
}

/// As published, fevm may let a node's depth fall below zero, and godunov fills each cell up to its cut-off depth.
void expect_conserved(const Summary &summary, const Way &way) {
  Summary checked = summary;
  if (way.is_published && summary.scheme == "fevm") checked.min_depth = 0;
  // That is 1 mm over dry land as large as the reservoir, which is 1 m deep. Cells at the front are filled again.
  constexpr double filled = 1.5e-3;
  expect_sound(checked, {.created = way.is_published && summary.scheme == "godunov" ? filled : 0});
}

} // namespace

void expect_stated(const std::string &page, const std::string &phrase, const std::vector<Found> &values) {
  expect_figures(find_passage(page, phrase).figures, values, page + ": " + phrase);
}

void expect_in_row(const std::string &page, const std::string &phrase, int column, const std::vector<Found> &values) {
  const Sets cells = split(find_passage(page, phrase).rest, '|');
  const std::string cell = column < std::ssize(cells) ? cells[column] : "";
  const std::regex figure(figure_pattern);
  expect_figures({std::sregex_token_iterator(cell.begin(), cell.end(), figure), std::sregex_token_iterator()}, values,
                 fmt::format("{}: {}, column {}", page, phrase, column));
}

double stated(const std::string &page, const std::string &phrase) {
  const Sets figures = find_passage(page, phrase).figures;
  return figures.size() == 1 ? std::stod(figures[0]) : not_a_number;
}

void draw(const std::string &name, const Plot &plot) {
  if (std::getenv("SHOAL_DRAW") != nullptr) write_file(repository() / "doc/images" / (name + ".svg"), plot.svg());
}

Plot::Curve profile(const std::string &name, const Outcome &outcome, double from, double to) {
  Plot::Curve curve{name, {}};
  for (const auto &cell : outcome.cells)
    if (cell.centre.x > from && cell.centre.x < to) curve.points.push_back({cell.centre.x, cell.elevation});
  std::ranges::sort(curve.points, {}, &Vec2::x);
  return curve;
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

double Way::breakdown(const std::string &name, const Sets &sets) const {
  const Summary summary = Scratch().run(prm("papers/" + name), (*this)(sets + Sets{"Output/Interval=0"}));
  EXPECT_EQ(summary.status, "failed") << name;
  return summary.time;
}

void Way::states(const std::string &phrase, const std::vector<Found> &values) const {
  expect_in_row("papers", phrase, is_published ? 2 : 3, values);
}

double mean_depth_error(const Outcome &outcome, const std::string &name) {
  Case the_case(ParameterFile(prm("papers/" + name)));
  the_case.prepare();
  const Problem &problem = the_case.problem;
  return outcome.mean([&](const auto &cell) {
    return std::abs(cell.depth - problem.exact_water(cell.centre, 0, problem.end_time).depth);
  });
}

double last_x(const Outcome &outcome, const std::function<bool(const Outcome::Cell &)> &condition) {
  return outcome.greatest([&](const auto &cell) { return condition(cell) ? cell.centre.x : -infinity; });
}

double steady_jump(const Flume &flume) {
  constexpr double dx = 1e-3;
  const double q = flume.discharge;
  const auto rise = [&](double h, double x) {
    return -dx * square(flume.manning(x) * q) / std::pow(h, 10. / 3) / (1 - q * q / (9.81 * h * h * h));
  };
  const auto momentum = [&](double h) { return q * q / h + 9.81 * h * h / 2; };
  double slow = flume.outlet_depth;
  for (auto i = std::lround((flume.outlet - flume.inlet) / dx); i-- > 0;) slow -= rise(slow, flume.inlet + dx * i);
  double x = flume.inlet;
  for (double fast = flume.inlet_depth; momentum(fast) > momentum(slow); x += dx) {
    fast += rise(fast, x);
    slow += rise(slow, x);
  }
  return x;
}

double froude(const Water &water, double gravity) {
  return norm(water.discharge) / (water.depth * std::sqrt(gravity * water.depth));
}

} // namespace shoal::test
