#include <shoal/base/mpi.h>
#include <shoal/base/text.h>
#include <shoal/output/observers.h>
#include <shoal/output/plot.h>

#include <fmt/format.h>

#include <fstream>

namespace shoal {
namespace {

/// The columns of a journal of numbers.
std::vector<std::vector<double>> read_back(const Path &path, std::size_t count) {
  std::vector<std::vector<double>> columns(count);
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    const std::vector<std::string> cells = split(line, ',');
    if (cells.size() != count || !to_number(cells[0])) continue;
    for (std::size_t c = 0; c < count; ++c) columns[c].push_back(to_number(cells[c]).value_or(not_a_number));
  }
  return columns;
}

/// A table with a row of `values()` at each multiple of the gauge interval.
class Series : public Observer {
public:
  Series(const OutputSettings &settings, const std::string &file)
      : settings(settings), journal(settings.directory / file) {}
  Schedule schedule() const override { return settings.gauge_times; }
  SavedState save() override { return journal.save(); }

  void observe(View &view) override {
    if (!schedule().hits(view.time) && view.time > 0) return;
    std::vector<double> row = values(view);
    row.insert(row.begin(), *to_number(fmt::format("{:.14g}", schedule().count(view.time) * schedule().interval)));
    journal.write(csv_row(row));
  }

protected:
  virtual std::vector<double> values(View &view) = 0;

  double time_unit() const { return settings.section.context().end_time > 4 * 3600 ? 3600 : 1; }
  Plot empty_plot(const std::string &title, const std::string &quantity) const {
    return {title, time_unit() > 1 ? "time [h]" : "time [s]", quantity};
  }
  Plot::Curve curve(const std::string &name, const std::vector<double> &times,
                    const std::vector<double> &numbers) const {
    Plot::Curve result{name, {}};
    for (std::size_t i = 0; i < times.size(); ++i) result.points.push_back({times[i] / time_unit(), numbers[i]});
    return result;
  }

  const OutputSettings &settings;
  Journal journal;
  std::vector<std::string> columns{"time"};
};

class Gauges final : public Series {
public:
  Gauges(const OutputSettings &settings, const std::vector<std::string> &tracers)
      : Series(settings, "gauges.csv"), quantities(gauge_quantities(tracers)) {
    for (const Gauge &gauge : settings.gauges)
      for (const std::string &quantity : quantities) columns.push_back(gauge.name + "_" + quantity);
    for (const Gauge &gauge : settings.gauges)
      for (const auto &[name, unit] : weather_quantities)
        if (settings.weather) columns.push_back(gauge.name + "_" + name);
  }

  void load(const Grid &grid, const SavedState *saved) override {
    probes = Probes(grid, settings.gauges);
    journal.load(saved, csv_header(columns));
  }

  void add_plots(std::vector<Plot> &plots) const override {
    const auto table = read_back(journal.path, columns.size());
    if (table[0].empty()) return;
    for (const Observation &observation : settings.observations) {
      const std::vector<double> &computed =
          table[std::find(columns.begin(), columns.end(), observation.column) - columns.begin()];
      Plot::Curve observed{"observed", {}, false, true};
      double squares = 0;
      for (const auto [time, value] : observation.values)
        if (time >= table[0].front() && time <= table[0].back()) {
          observed.points.push_back({time / time_unit(), value});
          squares += square(interpolate(table[0], computed, time) - value);
        }
      const auto count = static_cast<double>(observed.points.size());
      plots.push_back(
          empty_plot(observation.column + (count > 0 ? fmt::format(": RMS error {:.3g}", std::sqrt(squares / count))
                                                     : ": no observation within the run"),
                     observation.column));
      plots.back().curves = {curve("computed", table[0], computed), observed};
    }
    for (std::size_t q = 0; q < quantities.size(); ++q)
      for (std::size_t g = 0; g < settings.gauges.size(); ++g) {
        if (g % per_plot == 0)
          plots.push_back(empty_plot("Gauges: " + quantities[q], quantities[q] + (q < 2   ? " [m]"
                                                                                  : q < 4 ? " [m/s]"
                                                                                          : "")));
        plots.back().curves.push_back(curve(settings.gauges[g].name, table[0], table[1 + g * quantities.size() + q]));
      }
    if (settings.weather) add_weather_plots(table, plots);
  }

private:
  static constexpr std::size_t per_plot = 8;

  std::vector<double> values(View &view) override {
    return settings.weather ? mpi::joined<double>({probes.read(view), probes.read_weather(view)}) : probes.read(view);
  }

  void add_weather_plots(const std::vector<std::vector<double>> &table, std::vector<Plot> &plots) const {
    for (const bool is_wind : {true, false})
      for (std::size_t g = 0; g < settings.gauges.size(); ++g) {
        if (g % per_plot == 0)
          plots.push_back(is_wind ? empty_plot("Gauges: wind", "wind speed [m/s]")
                                  : empty_plot("Gauges: pressure", "pressure [hPa]"));
        const auto *air = &table[1 + settings.gauges.size() * quantities.size() + 3 * g];
        std::vector<double> numbers(table[0].size());
        for (std::size_t i = 0; i < numbers.size(); ++i)
          numbers[i] = is_wind ? std::hypot(air[0][i], air[1][i]) : air[2][i] / 100;
        plots.back().curves.push_back(curve(settings.gauges[g].name, table[0], numbers));
      }
  }

  std::vector<std::string> quantities;
  Probes probes;
};

/// A place in [0, 1] and its weight. Gauss's rule is for the polynomials of a finite element mesh.
using Sample = std::array<double, 2>;
constexpr std::array<Sample, 1> midpoint_rule{{{0.5, 1}}};
constexpr std::array<Sample, 3> gauss_rule{
    {{0.1127016653792583, 5. / 18}, {0.5, 8. / 18}, {0.8872983346207417, 5. / 18}}};

/// The part of the line from + s along, 0 <= s <= 1, that lies in a cell's polygon, or reaches its curved boundary.
std::array<double, 2> stretch_in(const Grid &grid, Index cell, Vec2 from, Vec2 along) {
  std::array ends{infinity, -infinity};
  std::array at_boundary{false, false};
  const auto ring = grid.cell_nodes[cell];
  for (Index k = 0; k < ring.size(); ++k) {
    const Vec2 a = grid.points[ring[k]] - from;
    const Vec2 b = grid.points[ring[(k + 1) % ring.size()]] - from;
    if ((cross(along, a) > 0) == (cross(along, b) > 0)) continue;
    const double s = cross(a, b) / cross(along, b - a);
    ends = {std::min(ends[0], s), std::max(ends[1], s)};
    for (Index e = 0; e < 2; ++e)
      if (ends[e] == s) at_boundary[e] = grid.faces[grid.cell_faces(cell)[k]].tag.boundary >= 0;
  }
  const std::array straight = ends;
  for (Index e = 0; e < 2 && grid.shapes && grid.shapes->are_curved(); ++e) {
    if (!at_boundary[e]) continue;
    double stride = 2 * (straight[e] - straight[1 - e]);
    ends[e] = straight[1 - e];
    for (int halving = 0; halving < 40; ++halving)
      if (stride /= 2; grid.shapes->contains(cell, from + (ends[e] + stride) * along, 1e-9)) ends[e] += stride;
  }
  return {std::max(ends[0], 0.), std::min(ends[1], 1.)};
}

class CrossSections final : public Series {
public:
  explicit CrossSections(const OutputSettings &settings) : Series(settings, "sections.csv") {
    for (const CrossSection &section : settings.cross_sections) columns.push_back(section.name + "_discharge");
  }

  void load(const Grid &grid, const SavedState *saved) override {
    cut_all(grid);
    journal.load(saved, csv_header(columns));
  }

  void cut_all(const Grid &grid) {
    pieces.clear();
    for (Index s = 0; s < settings.cross_sections.size(); ++s)
      // A line along edges is moved a hair to one side, so that it counts once.
      if (!cut(grid, s, 1e-7) && !cut(grid, s, -1e-7))
        settings.section.fail("Cross sections", "has '" + settings.cross_sections[s].name +
                                                    "', which crosses no cell. Use the mesh's coordinates.");
  }

  void add_plots(std::vector<Plot> &plots) const override {
    const auto table = read_back(journal.path, columns.size());
    plots.push_back(empty_plot("Cross-sections", "discharge [m³/s]"));
    for (std::size_t s = 1; s < table.size(); ++s)
      plots.back().curves.push_back(curve(settings.cross_sections[s - 1].name, table[0], table[s]));
  }

private:
  struct Piece {
    Index section, cell;
    Vec2 middle, normal;
  };

  bool cut(const Grid &grid, Index section, double shift) {
    const Vec2 along = settings.cross_sections[section].to - settings.cross_sections[section].from;
    const Vec2 from = settings.cross_sections[section].from + shift * turn_left(along);
    const std::size_t before = pieces.size();
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      const auto [first, last] = stretch_in(grid, cell, from, along);
      if (!(first < last)) continue;
      const Vec2 normal = -turn_left(grid.metric.displacement(from + first * along, from + last * along));
      for (const auto &[fraction, weight] : grid.shapes ? std::span<const Sample>(gauss_rule) : midpoint_rule)
        pieces.push_back({section, cell, from + (first + fraction * (last - first)) * along, weight * normal});
    }
    return mpi::any(pieces.size() > before);
  }

  std::vector<double> values(View &view) override {
    view.means();
    std::vector<double> flows(settings.cross_sections.size());
    for (const Piece &piece : pieces)
      flows[piece.section] += dot(piece.normal, view.solver.value(piece.cell, piece.middle).discharge);
    mpi::reduce(flows, mpi::Operation::sum);
    return flows;
  }

  std::vector<Piece> pieces;
};

} // namespace

void require_cross_sections(const Grid &grid, const OutputSettings &settings) { CrossSections(settings).cut_all(grid); }

std::unique_ptr<Observer> gauge_observer(const OutputSettings &settings, const std::vector<std::string> &tracers) {
  return std::make_unique<Gauges>(settings, tracers);
}

std::unique_ptr<Observer> cross_section_observer(const OutputSettings &settings) {
  return std::make_unique<CrossSections>(settings);
}

} // namespace shoal
