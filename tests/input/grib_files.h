// Writes GRIB2 messages through GDAL.
#pragma once

#include "input/fields.h"

namespace shoal::test {

/// One value on 3 by 3 points.
struct GribMessage {
  /// The product's category and number in code table 4.2.
  std::string product;
  double value;
  /// After 2024-03-01 00:00: when it is valid, and when its forecast was issued.
  int hour = 0, issued = 0;
  /// Of a total: the hour at which it starts.
  std::optional<int> from = {};
  /// The surface's type, scale and value.
  std::string level = "1 0 0";
  Vec2 corner = {-62, 23};
  double spacing = 2;

  void append_to(const Fields &fields, const std::string &name) const {
    std::string text =
        fmt::format("ncols 3\nnrows 3\nxllcenter {}\nyllcenter {}\ncellsize {}\n", corner.x, corner.y, spacing);
    for (int k = 0; k < 9; ++k) text += fmt::format("{:.6f} ", value);
    fields.scratch.write("field.asc", text + "\n");
    const std::string period = from ? fmt::format(" 2024 3 1 {} 0 0 1 0 1 2 1 {} 255 0", hour, hour - *from) : "";
    fields.shell(fmt::format(
        "gdal_translate -q -of GRIB -a_srs EPSG:4326 -co DISCIPLINE=0 -co DATA_ENCODING=IEEE_FLOATING_POINT "
        "-co 'IDS=CENTER=7 REF_TIME=2024-03-01T{:02}:00:00Z' -co PDS_PDTN={} "
        "-co 'PDS_TEMPLATE_ASSEMBLED_VALUES={} 2 0 96 0 0 1 {} {} 255 0 0{}' field.asc one.grb2 && cat one.grb2 >> {}",
        issued, from ? 8 : 0, product, from.value_or(hour) - issued, level, period, name));
  }
};

} // namespace shoal::test
