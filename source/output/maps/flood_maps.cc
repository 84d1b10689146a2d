// The observer that makes GeoTIFFs and compares flood marks.

#include "output/maps/flood_maps.h"
#include "input/coordinates/crs.h"
#include "input/gdal.h"
#include "output/switched_kind.h"
#include <shoal/base/log.h>
#include <shoal/output/summary.h>

#include <fmt/core.h>

namespace shoal {
namespace {

using Map = CellMaxima::Map;
constexpr const auto &maps = CellMaxima::maps;

/// Merged cells would spread their greatest values over dry land. So before a mesh adapts, what its cells have had goes
/// to the pixels and the marks, and the new cells start afresh.
class FloodMaps final : public Observer {
public:
  FloodMaps(const OutputSettings &output, const FloodMapSettings &settings, const Mesh &mesh, int levels)
      : output(output), settings(settings), adapts(levels > 0), marks(settings, mesh) {
    if (settings.geotiff) lattice.emplace(settings, mesh, levels);
  }

  Needs needs() const override { return {.turn = Turn::gathers}; }
  void load(const Grid &new_grid, const SavedState *saved) override {
    const bool is_first = std::exchange(grid, &new_grid) == nullptr;
    maxima.load(new_grid, saved);
    if (saved == nullptr || !adapts) return;
    if (is_first && !recall(*saved)) {
      log::warn(
          "'Pixel size' or 'Flood marks' has changed since the checkpoint, so the time before it is known only on "
          "the checkpoint's cells.");
      return;
    }
    for (const Map &map : maps)
      if (!saved->same_mesh) std::ranges::fill(maxima.columns[map.column], not_a_number);
  }

  SavedState save() override {
    SavedState state = maxima.save();
    if (!adapts) return state;
    marks.update(*grid, maxima);
    state.set("layout", layout());
    state.set("marks", marks.save());
    if (!lattice) return state;
    const auto cover = lattice->cover(*grid);
    for (std::size_t m = 0; m < maps.size(); ++m) earlier[m] = painted(m, cover);
    std::vector<double> wet_pixels;
    for (std::size_t pixel = 0; pixel < lattice->size(); ++pixel) {
      if (earlier[0][pixel] == -infinity) continue;
      wet_pixels.push_back(static_cast<double>(pixel));
      for (const std::vector<double> &values : earlier) wet_pixels.push_back(values[pixel]);
    }
    state.set("wet pixels", wet_pixels);
    return state;
  }

  void observe(View &view) override {
    if (std::exchange(is_new, false) && view.time > output.section.context().start_time && is_blank())
      log::warn(fmt::format("the checkpoint has no flood maps, so they start at t = {:g} s.", view.time));
    maxima.observe(view, settings.arrival_rise);
    // An adapted mesh's cells hold only what has come since it last changed.
    if (view.is_last && !settings.has_other_maxima && !adapts) maxima.gather(view, true);
  }

  void finish(View &view) override {
    is_finished = true;
    marks.update(view.grid, maxima);
    if (mpi::is_root() && !settings.marks.empty()) write_file(output.directory / "flood_marks.csv", marks.csv());
    if (!lattice) return;
    const auto cover = lattice->cover(view.grid);
    const Crs::Pointer crs = mesh_crs(output.section.context());
    for (std::size_t m = 0; m < maps.size(); ++m) {
      std::vector<double> values = painted(m, cover);
      if (!mpi::is_root()) continue;
      for (double &value : values) value *= CellMaxima::sign(maps[m].column);
      const Path path = output.directory / (maps[m].name + std::string(".tif"));
      lattice->write_geotiff(path, values, maps[m].name, maps[m].unit(), crs.get());
    }
  }

  void add_to_summary(Summary &summary) const override {
    if (is_finished && !settings.marks.empty()) summary.flood_marks = marks.figures();
  }
  void add_to_report(Report &report) const override {
    if (is_finished && !settings.marks.empty()) marks.add_to(report);
  }

private:
  bool is_blank() const {
    return std::ranges::all_of(maxima.columns[CellMaxima::first_level], [](double level) { return std::isnan(level); });
  }

  /// A map's values times its sign, and -infinity on dry land. Collective.
  std::vector<double> painted(std::size_t m, const std::vector<std::array<Index, 2>> &cover) {
    std::vector<double> pixels = std::move(earlier[m]);
    pixels.resize(lattice->size(), -infinity);
    const CellMaxima::Name column = maps[m].column;
    for (const auto &[pixel, cell] : cover)
      if (!std::isnan(maxima.columns[CellMaxima::elevation][cell]))
        pixels[pixel] = std::fmax(pixels[pixel], CellMaxima::sign(column) * maxima.columns[column][cell]);
    mpi::reduce(pixels, mpi::Operation::max);
    return pixels;
  }

  /// What the saved pixels and marks depend on.
  std::vector<double> layout() const {
    double places = settings.marks_are_depths ? 1 : 0;
    for (const FloodMapSettings::Mark &mark : settings.marks) places = places / 2 + mark.point.x + pi * mark.point.y;
    return {lattice ? static_cast<double>(lattice->width) : 0, lattice ? static_cast<double>(lattice->height) : 0,
            static_cast<double>(settings.marks.size()), places};
  }

  bool recall(const SavedState &state) {
    if (!std::ranges::equal(state.list("layout"), layout())) return false;
    marks.load(state.list("marks"));
    if (!lattice) return true;
    for (std::vector<double> &values : earlier) values.assign(lattice->size(), -infinity);
    for (auto saved = state.list("wet pixels"); !saved.empty(); saved = saved.subspan(1 + maps.size()))
      for (std::size_t m = 0; m < maps.size(); ++m) earlier[m][static_cast<std::size_t>(saved[0])] = saved[1 + m];
    return true;
  }

  const OutputSettings &output;
  const FloodMapSettings &settings;
  const bool adapts;
  const Grid *grid = nullptr;
  CellMaxima maxima;
  MarkComparison marks;
  std::optional<PixelLattice> lattice;
  /// As painted() gives them, from the meshes before this one.
  std::array<std::vector<double>, maps.size()> earlier;
  bool is_new = true, is_finished = false;
};

class CrsFile final : public Observer {
public:
  static bool is_wanted(const OutputSettings &output) { return output.section.context().crs != nullptr; }
  explicit CrsFile(const ObserverSetup &setup) : settings(setup.output), crs(*settings.section.context().crs) {}
  void load(const Grid & /*grid*/, const SavedState * /*saved*/) override {
    if (mpi::is_root() && !std::exchange(is_written, true))
      write_file(settings.directory / "results.prj", crs.wkt() + "\n");
  }
  void add_to_summary(Summary &summary) const override { summary.crs = crs.code().empty() ? crs.wkt() : crs.code(); }
  void add_to_report(Report &report) const override { report.tables[0].rows.push_back({"coordinates", crs.title()}); }

private:
  const OutputSettings &settings;
  const Crs &crs;
  bool is_written = false;
};

class FloodMapsKind final : public SwitchedKind {
public:
  using SwitchedKind::SwitchedKind;

  bool has_geotiffs() const { return own->geotiff; }
  bool has_marks() const { return !own->marks.empty(); }

  void check(const Mesh &mesh, int adaptive_levels) const override {
    if (!own->geotiff) return;
    require_gdal(own->section.where("GeoTIFF"), "'Output/GeoTIFF'");
    const PixelLattice within_limit(*own, mesh, adaptive_levels);
  }

private:
  bool read_wish() override { return own.emplace(*settings).is_on(); }
  std::unique_ptr<Observer> make(const ObserverSetup &setup) const override {
    return std::make_unique<FloodMaps>(*settings, *own, setup.mesh, setup.adaptive_levels);
  }

  std::optional<FloodMapSettings> own;
};

const Registration<ObserverKind, FloodMapsKind> maps_entry("flood maps", "GeoTIFFs and flood marks.");
const ResultFileRegistration geotiffs("flood maps",
                                      "max_depth.tif max_elevation.tif max_speed.tif max_hazard.tif arrival_time.tif",
                                      "II*", &FloodMapsKind::has_geotiffs);
const ResultFileRegistration marks_file("flood maps", "flood_marks.csv", "name,x,y,surveyed_",
                                        &FloodMapsKind::has_marks);

const KindRegistration<KindOf<CrsFile>> crs_entry("crs", "results.prj", "CRS[");

} // namespace
} // namespace shoal
