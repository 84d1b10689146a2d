#pragma once

#include "input/coordinates/crs.h"
#include "input/text/units.h"

namespace shoal {

/// What a file states of one quantity's values, whatever its format.
struct StatedValues {
  /// Of the column, attribute or variable.
  std::string name;
  StatedUnit unit;
  /// Its vertical axis, or its unit of length, tells the unit of heights.
  Crs::Pointer crs = {};
  /// The way in which a height or a flux counts.
  std::optional<bool> is_down = {};
  /// Each value has gathered over a time, and is to be divided by it.
  bool is_total = false;
  /// Gives some of the values, by whose sign a "depth" is judged.
  std::function<std::vector<double>()> sample = {};
};

/// True if the unit, with the case's notes, is that of the wanted quantity times a time.
bool is_amount(const std::string &unit, const FieldContext &context);

/// Turns a file's values into a field's: by their unit and direction, or by a table of classes.
class Conversion {
public:
  /// Whatever leaves the meaning in doubt is an InputError that shows the note to add.
  Conversion(const StatedValues &stated, const FieldContext &context);

  /// A class that the table lacks is an InputError, or NaN if an `else` follows.
  double operator()(double value) const {
    if (classes && !std::isnan(value)) return of_class(value);
    // No air has a pressure of 2,000 Pa or less.
    return may_be_hectopascals && value > 500 && value < 2000 ? 100 * value : factor * value;
  }
  bool has_classes() const { return classes != nullptr; }
  /// For a class that may be a word.
  double of_class(const std::string &text) const;

  double factor = 1;

private:
  struct Classes;
  double of_class(double number) const;

  std::shared_ptr<const Classes> classes;
  bool may_be_hectopascals = false;
};

} // namespace shoal
