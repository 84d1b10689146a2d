#pragma once

#include <shoal/output/quantity.h>

namespace shoal {

/// The unit in which the report's maps show a quantity of the catalogue.
struct ShownUnit {
  explicit ShownUnit(const OutputQuantity &quantity)
      : name(quantity.name == "pressure" ? "hPa" : quantity.unit), size(quantity.name == "pressure" ? 100 : 1) {}

  std::string name;
  /// In the quantity's own unit.
  double size;
};

} // namespace shoal
