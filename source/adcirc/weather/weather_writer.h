#pragma once

#include <shoal/mesh/coarse_mesh.h>

namespace shoal::adcirc {

/// Writes weather, a record at a time, as a netCDF file that `Physics/Weather` reads. Every failure is a RunError.
class WeatherWriter {
public:
  /// The axes of a grid; or, if there are triangles, their nodes.
  struct Points {
    std::vector<double> xs, ys;
    bool in_degrees = true;
    const std::vector<CoarseMesh::Cell> *triangles = nullptr;
  };
  /// In SI units. On a grid, x runs fastest.
  struct Record {
    std::vector<double> u, v, pressure;
  };

  WeatherWriter(Path path, const Points &points, bool gives_stress, bool has_pressure);
  WeatherWriter(const WeatherWriter &) = delete;
  WeatherWriter &operator=(const WeatherWriter &) = delete;
  ~WeatherWriter();

  void add(double time, const Record &record);
  void close();

private:
  void check(int status) const;
  int dimension(const char *name, std::size_t size) const;
  int variable(const char *name, int type, const std::vector<int> &dimensions, const char *attribute,
               std::string_view text) const;

  Path path;
  int file = -1, times = -1;
  /// The wind's two components, and any pressure.
  std::vector<int> fields;
  /// Of one record.
  std::vector<std::size_t> shape{1};
  std::size_t records = 0;
};

} // namespace shoal::adcirc
