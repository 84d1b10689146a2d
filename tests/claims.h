#pragma once

// The tests read the manual's figures from the manual, so that neither can change without the other.

#include "support.h"

#include <shoal/output/plot.h>

namespace shoal::test {

/// Holds the figures at the {} of a phrase in doc/PAGE.md, or in the README. In a phrase, ... skips any text. A value
/// may miss its figure by one unit of the last digit: half for rounding, and half for another processor. Prints the
/// values.
void expect_stated(const std::string &page, const std::string &phrase, const std::vector<double> &values);
/// The same for all the figures in a cell of a table: the cell that lies `column` to the right of the phrase.
void expect_in_row(const std::string &page, const std::string &phrase, int column, const std::vector<double> &values);
/// The figure at the {} of a phrase, such as a bound.
double stated(const std::string &page, const std::string &phrase);

/// If SHOAL_DRAW is set, writes doc/images/NAME.svg.
void draw(const std::string &name, const Plot &plot);

/// The levels of the cells with from < x < to, in the order of x.
Plot::Curve profile(const std::string &name, const Outcome &outcome, double from, double to);

#define NEED_LONG_TESTS()                                                                                              \
  if (std::getenv("SHOAL_LONG_TESTS") == nullptr) GTEST_SKIP() << "skipped: SHOAL_LONG_TESTS is not set"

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
  /// The time at which a case runs dry or blows up, which it must.
  double breakdown(const std::string &name, const Sets &sets = {}) const;
  /// Holds this column's figures in the row that the phrase finds.
  void states(const std::string &phrase, const std::vector<double> &values) const;
};
inline constexpr Way published{true};
inline constexpr Way by_default{false};
inline constexpr std::array both_ways{published, by_default};

/// The mean of |depth - exact| at the end of a case of prm/papers that names its exact solution, over a bed at 0.
double mean_depth_error(const Outcome &outcome, const std::string &name);

/// The greatest x of a cell that meets the condition.
double last_x(const Outcome &outcome, const std::function<bool(const Outcome::Cell &)> &condition);

double froude(const Water &water, double gravity = 9.81);

} // namespace shoal::test
