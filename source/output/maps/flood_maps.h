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

/// The pixels of the maps, in rows from the north.
struct PixelLattice {
  /// `levels` are those of adaptivity. Too many pixels are an InputError.
  PixelLattice(const FloodMapSettings &settings, const Mesh &mesh, int levels);

  std::size_t size() const { return width * height; }
  /// Each pixel whose centre is in an owned cell or on its edge, and that cell.
  std::vector<std::array<Index, 2>> cover(const Grid &grid) const;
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

  /// Takes in what these cells have had. Collective.
  void update(const Grid &grid, const CellMaxima &maxima);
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
};

} // namespace shoal
