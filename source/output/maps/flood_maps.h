#pragma once

#include "output/observers/cell_maxima.h"
#include <shoal/output/settings.h>

namespace shoal {

/// The part of the `Output` section that asks for GeoTIFFs and for surveyed marks.
struct FloodMapSettings {
  explicit FloodMapSettings(const OutputSettings &output);
  // Its checks of the marks refer to it.
  FloodMapSettings(const FloodMapSettings &) = delete;
  FloodMapSettings &operator=(const FloodMapSettings &) = delete;
  ~FloodMapSettings() = default;
  bool is_on() const { return geotiff || !marks.empty(); }

  Section section;
  bool geotiff;
  /// Another observer gives the report the maps of maxima.
  bool has_other_maxima;
  double arrival_rise;
  /// In metres.
  std::optional<double> pixel_size;
  struct Mark {
    std::string name;
    Vec2 point;
    double value;
  };
  std::vector<Mark> marks;
  /// The marks give depths, and not levels.
  bool marks_are_depths = false;

private:
  void read_marks();
};

/// One of the GeoTIFFs.
struct FloodMap {
  const char *name, *unit;
  CellMaxima::Name column;
};
constexpr std::array<FloodMap, 7> flood_maps{{{"max_depth", "m", CellMaxima::depth},
                                              {"max_elevation", "m", CellMaxima::elevation},
                                              {"max_speed", "m/s", CellMaxima::speed},
                                              {"max_hazard", "m2/s", CellMaxima::hazard},
                                              {"arrival_time", "s", CellMaxima::arrival},
                                              {"duration", "s", CellMaxima::duration},
                                              {"peak_time", "s", CellMaxima::peak_time}}};

/// The pixels of the maps, in rows from the north.
struct PixelLattice {
  /// `levels` are those of adaptivity. Too many pixels are an InputError.
  /// `terrain` is the bed if the scheme sees it within the cells, and otherwise null.
  PixelLattice(const FloodMapSettings &settings, const Mesh &mesh, int levels, const Field *terrain = nullptr);

  std::size_t size() const { return width * height; }
  /// Each pixel whose centre is in an owned cell or on its edge, and that cell.
  std::vector<std::array<Index, 2>> cover(const Grid &grid) const;
  /// Returns the pixels whose centres are in a cell. One on an edge is in both cells, or with `is_shared` false in one.
  std::vector<Index> pixels_in(const Grid &grid, Index cell, bool is_shared) const;
  /// Returns the pixels within a cell's width of it.
  std::vector<Index> pixels_round(const Grid &grid, Index cell) const;
  Vec2 centre(Index own) const {
    const std::size_t row = own / width;
    return upper_left + scaled(pixel, {static_cast<double>(own % width) + 0.5, -0.5 - static_cast<double>(row)});
  }
  /// `values` go by pixel, and NaN is no data. `crs` may be null.
  void write_geotiff(const Path &path, std::span<const double> values, const std::string &name, const std::string &unit,
                     const Crs *crs) const;

  Vec2 upper_left, pixel;
  std::size_t width, height;
};

/// The run beside the surveyed marks, each of which is compared with the nearest cell that has been wet.
class MarkComparison {
public:
  MarkComparison(const FloodMapSettings &settings, const Mesh &mesh);

  /// Takes in the present water at the marks themselves, which a subgrid terrain tells.
  void observe(View &view);
  /// Call it when the grid has changed.
  void forget_cells() { cells.reset(); }
  /// Takes in what these cells have had. Collective.
  void update(const Grid &grid, const CellMaxima &maxima);
  /// Gives every rank the best matches of all. Collective.
  void share();
  std::vector<double> save() const;
  void load(std::span<const double> saved);

  std::string csv() const;
  std::map<std::string, double> figures() const;
  void add_to(Report &report) const;

private:
  struct Match {
    /// From the mark to the cell's outline; 0 inside.
    double distance = infinity;
    double value = not_a_number, arrival = not_a_number;
    Vec2 centre{not_a_number, not_a_number};

    void keep_better(const Match &other);
  };
  const FloodMapSettings &settings;
  /// Where each mark is sought: on its own side of a levee, wherever the edges run.
  std::vector<Vec2> places;
  std::vector<Match> matches;
  /// Once observe() has been called: each mark that lies in an owned cell, and that cell.
  std::optional<std::vector<std::array<Index, 2>>> cells;
};

} // namespace shoal
