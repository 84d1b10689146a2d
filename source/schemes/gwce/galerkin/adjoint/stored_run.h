#pragma once

#include "base/spilled_values.h"
#include "schemes/gwce/galerkin/weak_form.h"

namespace shoal::gwce {

/// The flow after every step of a run, and a polynomial in time through those. It lies in a temporary file, so only
/// the few steps that one polynomial needs take memory.
class StoredRun {
public:
  /// Each polynomial goes through `stencil` steps.
  StoredRun(const fem::Spaces &spaces, const Problem &problem, std::size_t stencil)
      : spaces(spaces), problem(problem), stencil(stencil) {}

  /// Collective, like the calls below.
  void add(double time, const Flow &flow);
  /// Finds the flow and its rate at any time of the run. The boundaries get back what they remembered then.
  void read(double time, Flow &flow, Flow &rate);
  /// Returns the greatest second difference of the level over its greatest first difference.
  double turn_per_step() const { return greatest_rise > 0 ? greatest_bend / greatest_rise : 0; }

  std::vector<double> times;

private:
  const std::vector<double> &record(std::size_t step);
  void unpack(const std::vector<double> &numbers, Flow &flow) const;

  const fem::Spaces &spaces;
  const Problem &problem;
  std::size_t stencil, record_size = 0;
  SpilledValues values;
  /// By step.
  std::map<std::size_t, std::vector<double>> held;
  /// By the time at which they changed.
  std::map<double, std::vector<double>> memories;
  VectorType last_level, last_rise;
  double greatest_rise = 0, greatest_bend = 0;
};

} // namespace shoal::gwce
