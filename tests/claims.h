#pragma once

#include "support.h"

namespace shoal::test {

/// Holds a figure that doc/PAGE.md prints, such as "1.99" or "2.3e-4": the value may miss it by one unit of its last
/// digit, half for rounding and half for another processor. Prints the value.
void expect_stated(const std::string &page, const std::string &figure, double value, const std::string &what);

inline const std::string as_published = "Scheme/As published=true";

/// One of the two columns of doc/papers.md.
struct Way {
  bool is_published;

  Sets operator()(const Sets &sets = {}) const { return is_published ? sets + Sets{as_published} : sets; }
  /// Runs a case of prm/papers to its end, with its water conserved.
  Outcome run(const std::string &name, const Sets &sets = {}) const;
  /// The same, for its gauges.
  Columns gauges(const std::string &name, const Sets &sets = {}) const;
  /// The figures are the page's, as published and by default.
  void states(const std::array<const char *, 2> &figures, double value, const std::string &what) const;
};
inline constexpr Way published{true};
inline constexpr Way by_default{false};
inline constexpr std::array both_ways{published, by_default};

/// The mean of |depth - exact| in a case of prm/papers that names its exact solution, over a bed at 0.
double mean_depth_error(const Way &way, const std::string &name, const Sets &sets = {});

/// The greatest x of a cell that meets the condition.
double last_x(const Outcome &outcome, const std::function<bool(const Outcome::Cell &)> &condition);

double froude(const Water &water, double gravity = 9.81);

} // namespace shoal::test
