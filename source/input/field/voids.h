#pragma once

#include <shoal/input/field.h>

#include <span>

namespace shoal {

/// Finds the values that mark missing data although their file does not say so: the usual marks, such as -9999, unless
/// there are data of their size, and in a bed any lone pit deeper than the Earth has.
class VoidFinder {
public:
  /// `factor` brings the file's values to the field's unit.
  VoidFinder(const FieldContext &context, double factor, Location file)
      : bed_factor(context.is_bed() ? factor : 0), only_warns(context.takes_marks), file(std::move(file)) {}

  std::vector<double> operator()(std::span<const double> values) const;

private:
  double bed_factor;
  bool only_warns;
  Location file;
};

} // namespace shoal
