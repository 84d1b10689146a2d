#pragma once

#include <string>

namespace shoal {

/// The unit in which the report's maps show a quantity of the catalogue.
struct ShownUnit {
  explicit ShownUnit(const std::string &unit) : name(unit == "Pa" ? "hPa" : unit), size(unit == "Pa" ? 100 : 1) {}

  std::string name;
  /// In the quantity's own unit.
  double size;
};

} // namespace shoal
