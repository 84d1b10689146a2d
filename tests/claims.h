#pragma once

// The tests read the manual's figures from the manual, so that neither can change without the other.

#include "support.h"

#include <shoal/output/plot.h>

namespace shoal::test {

/// A measured value. A place that is read off the cells gives their width, since round-off may move it by one cell.
struct Found {
  Found(double value, double cell_width = 0) : value(value), cell_width(cell_width) {}
  double value, cell_width;
};
inline std::vector<Found> found(const std::vector<double> &values) { return {values.begin(), values.end()}; }

/// Holds the figures at the {} of a phrase in doc/PAGE.md, or in the README. In a phrase, ... skips any text. A value
/// may miss its figure by one unit of the last digit: half for rounding, and half for another processor. Prints the
/// values. This keeps the manual true, and is no check of accuracy: the test needs a bound of its own for that.
void expect_stated(const std::string &page, const std::string &phrase, const std::vector<Found> &values);
/// The same for all the figures in a cell of a table: the cell that lies `column` to the right of the phrase.
void expect_in_row(const std::string &page, const std::string &phrase, int column, const std::vector<Found> &values);
/// The figure at the {} of a phrase, such as a bound.
double stated(const std::string &page, const std::string &phrase);

/// If SHOAL_DRAW is set, writes doc/images/NAME.svg.
void draw(const std::string &name, const Plot &plot);

/// The levels of the cells with from < x < to, in the order of x.
Plot::Curve profile(const std::string &name, const Outcome &outcome, double from, double to);

inline const std::string as_published = "Scheme/As published=true";

/// One of the last two columns of doc/papers.md.
struct Way {
  bool is_published;

  Sets operator()(const Sets &sets = {}) const { return is_published ? sets + Sets{as_published} : sets; }
  std::string name() const { return is_published ? "as published" : "default"; }
  /// Runs a case of prm/papers to its end, with its water conserved.
  Outcome run(const std::string &name, const Sets &sets = {}) const;
  /// The same, for its gauges.
  Columns gauges(const std::string &name, const Sets &sets = {}) const;
  /// The time at which a case runs dry or blows up, which it must. Round-off moves it, so hold it to no figure.
  double breakdown(const std::string &name, const Sets &sets = {}) const;
  /// Holds this column's figures in the row that the phrase finds.
  void states(const std::string &phrase, const std::vector<Found> &values) const;
};
inline constexpr Way published{true};
inline constexpr Way by_default{false};
inline constexpr std::array both_ways{published, by_default};

/// The mean of |depth - exact| at the end of a case of prm/papers that names its exact solution, over a bed at 0.
double mean_depth_error(const Outcome &outcome, const std::string &name);

/// The greatest x of a cell that meets the condition.
double last_x(const Outcome &outcome, const std::function<bool(const Outcome::Cell &)> &condition);

/// A level flume with a supercritical inlet.
struct Flume {
  double inlet, outlet, inlet_depth, outlet_depth, discharge;
  /// Manning's n, by x.
  std::function<double(double)> manning;
};
/// The x at which the backwater curves from the flume's two ends have the same momentum flux.
double steady_jump(const Flume &flume);

double froude(const Water &water, double gravity = 9.81);

} // namespace shoal::test
