#pragma once

#include "adcirc/deck/deck.h"

namespace shoal::adcirc {

/// Writes weather or wave stress, a record at a time, as a netCDF file that a case reads. Every failure is a RunError.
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

  /// The nodes of a deck's mesh.
  static Points nodes_of(const AdcircDeck &deck);

  /// The vector's components are `name`_u and `name`_v.
  WeatherWriter(Path path, const Points &points, bool gives_stress, bool has_pressure,
                const std::string &name = "wind");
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
  /// The vector's two components, and any pressure.
  std::vector<int> fields;
  /// Of one record.
  std::vector<std::size_t> shape{1};
  std::size_t records = 0;
};

} // namespace shoal::adcirc
