#pragma once

#include <shoal/base/types.h>

#include <string>
#include <vector>

namespace shoal {

struct Plot {
  struct Curve {
    std::string name;
    std::vector<Vec2> points;
    bool has_line = true;
    bool has_marks = false;
  };
  std::string title, x_label, y_label;
  std::vector<Curve> curves = {};
  bool logarithmic = false;

  /// Points that are not finite are left out, and a long curve is thinned to its envelope.
  std::string svg() const;
};

} // namespace shoal
