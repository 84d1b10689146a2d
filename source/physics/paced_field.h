#pragma once

#include <shoal/base/arrays.h>
#include <shoal/input/field.h>

namespace shoal {

struct ColumnKernels {
  /// target += factor * values. The range need not be whole batches.
  void (*add_multiple)(double factor, const double *values, Range range, double *target);
};

/// A field at fixed points, read no more often than it changes: once if it is steady, and once for each of its records.
/// A formula in both place and time is swept over the points, as FormulaSweep does it.
class PacedField {
public:
  PacedField(const Field &field, const std::vector<Vec2> &points);

  /// target += factor * the field.
  void add(double time, double factor, Range range, Column &target);

private:
  const Column &record(std::size_t k);

  Field field;
  /// Empty if the field is the same everywhere, or has a sweep.
  std::vector<Vec2> points;
  ColumnKernels kernels;
  Field::Sweep sweep;
  std::map<std::size_t, Column> records;
};

} // namespace shoal
