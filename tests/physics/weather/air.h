#pragma once

#include "support.h"

#include "physics/sources/wind.h"

namespace shoal::test {

/// Six hours on a sea from 61 to 59 W and 24 to 26 N.
inline const Sets open_sea{
    "Start date=2030-09-10 00:00", "End time=6 h",   "Mesh/Coordinates=geographic", "Mesh/Lower corner=-61,24",
    "Mesh/Upper corner=-59,26",    "Mesh/Cells=4,4", "Bed/Elevation=-100"};

/// The weather of a case.
class Sky {
public:
  explicit Sky(const Sets &sets, const Path &file = prm()) : the_case(ParameterFile(file, sets)) { the_case.prepare(); }
  Air at(Vec2 point, double time, double depth = 100) const {
    return felt_air(the_case.problem, {point}, {depth}, time)[0];
  }

  Case the_case;
};

inline void expect_air(const Air &air, Vec2 wind, double pressure, double tolerance = 1e-9) {
  EXPECT_NEAR(air.wind.x, wind.x, tolerance);
  EXPECT_NEAR(air.wind.y, wind.y, tolerance);
  EXPECT_NEAR(air.pressure, pressure, 100 * tolerance);
}

/// A record of Oceanweather's text on 3 by 3 points, with each of `fields` a function of the place.
inline std::string oceanweather_record(Vec2 corner, double spacing, int hour,
                                       const std::vector<std::function<double(Vec2)>> &fields) {
  std::string text =
      fmt::format("iLat=   3iLong=   3DX={0:6.4f}DY={0:6.4f}SWLat={1:8.4f}SWLon={2:8.3f}DT=20300910{3:02}00\n", spacing,
                  corner.y, corner.x, hour);
  for (const auto &field : fields)
    for (int k = 0; k < 9; ++k)
      text +=
          fmt::format("{:10.5f}{}", field(corner + spacing * Vec2{k % 3 * 1., std::floor(k / 3.)}), k >= 7 ? "\n" : "");
  return text;
}

} // namespace shoal::test
