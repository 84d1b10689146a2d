#pragma once

#include <shoal/physics/weather/atmosphere.h>
#include <shoal/physics/weather/grid_series.h>

namespace shoal {

/// One grid of a case's weather, in space and time.
class GridLayer {
public:
  /// A subsection of `Physics/Weather`, whose file may hold several.
  static std::vector<GridLayer> read(const Section &section);

  /// Where some points lie on the lattices that were last used.
  struct Binding {
    std::vector<Vec2> points;
    struct Found {
      SharedLattice lattice;
      std::vector<std::optional<Stencil>> stencils;
    };
    std::array<Found, 2> found = {};
  };
  /// Lays this grid's weather over the air, and marks the points that it covers.
  void cover(double time, const Atmosphere &atmosphere, Binding &binding, std::span<Air> air,
             std::vector<bool> &is_covered) const;

  /// Only a few are in memory at a time. Values that cannot be weather are an InputError.
  std::shared_ptr<const WeatherRecord> record(std::size_t k) const;

  GridSeries series;
  Location where, pressure_where;
  double wind_factor = 1;
  /// The case names no pressure, or the format keeps it in another file.
  bool is_wind_alone = false;

private:
  mutable std::map<std::size_t, std::shared_ptr<const WeatherRecord>> records = {};
};

} // namespace shoal
