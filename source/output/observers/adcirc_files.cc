// ADCIRC's text files: fort.63 and fort.64, fort.61, and maxele.63 and maxvel.63.

#include "output/observers/adcirc_nodes.h"
#include "output/observers/observers.h"
#include <shoal/base/log.h>
#include <shoal/output/observer_kind.h>

#include <fmt/format.h>
#include <fstream>

namespace shoal {
namespace {

std::string record_head(double time, double number) { return fmt::format("  {:.10E} {:10.0f}\n", time, number); }

/// Files with a record at each time of a schedule, in the full form. The first has one column and the second two.
class RecordFiles : public Observer {
public:
  RecordFiles(const OutputSettings &settings, Schedule times, std::initializer_list<const char *> names)
      : settings(settings), times(times) {
    for (const char *name : names) files.push_back(std::make_unique<Journal>(settings.directory / name));
  }
  Schedule schedule() const override { return times; }

  SavedState save() override {
    SavedState state;
    for (const auto &file : files) state.set(file->path.filename(), file->save().scalars);
    return state;
  }

  void observe(View &view) override {
    const bool is_due = view.time > view.problem.start_time && times.hits(view.time);
    records += is_due ? 1 : 0;
    // The end and the interval may have changed since the run began.
    if (!std::exchange(has_promised, true))
      promise(records + times.count(settings.section.context().end_time) - times.count(view.time));
    if (!is_due) return;
    std::vector<std::string> texts(files.size(), record_head(view.time, records));
    add_rows(view, texts);
    for (std::size_t f = 0; f < files.size(); ++f) files[f]->write(texts[f]);
  }
  void finish(View & /*view*/) override { promise(records); }

protected:
  virtual void add_rows(View &view, std::vector<std::string> &texts) = 0;

  void open(std::size_t row_count, const SavedState *saved) {
    rows = row_count;
    for (std::size_t f = 0; f < files.size(); ++f) {
      const SavedState own{{}, {}, {}, {saved != nullptr ? saved->number(files[f]->path.filename()) : 0}};
      files[f]->load(&own, adcirc_header(0, rows, times.interval, f + 1));
    }
    if (saved != nullptr && !has_promised && mpi::is_root()) count_records();
  }

  const OutputSettings &settings;

private:
  void promise(double count) const {
    for (std::size_t f = 0; f < files.size() && mpi::is_root(); ++f)
      std::fstream(files[f]->path, std::ios::in | std::ios::out) << adcirc_header(count, rows, times.interval, f + 1);
  }

  void count_records() {
    std::ifstream file(files[0]->path);
    std::string line;
    for (int k = 0; k < 2; ++k) std::getline(file, line);
    const auto lines = std::count(std::istreambuf_iterator<char>(file), {}, '\n');
    records = std::floor(static_cast<double>(lines) / static_cast<double>(rows + 1));
    if (records > 0 && line.find(fmt::format("{:.7E}", times.interval)) == std::string::npos)
      log::warn(std::string(files.size() > 1 ? "'Output/Interval' has changed, so the records of fort.63 and fort.64"
                                             : "'Output/Gauge interval' has changed, so the records of fort.61") +
                " are not evenly spaced. Each gives its own time.");
  }

  Schedule times;
  std::vector<std::unique_ptr<Journal>> files;
  std::size_t rows = 0;
  /// In the files so far; right on rank 0.
  double records = 0;
  bool has_promised = false;
};

class FieldFiles final : public RecordFiles {
public:
  FieldFiles(const OutputSettings &settings, const Mesh &mesh)
      : RecordFiles(settings, settings.snapshots, {"fort.63", "fort.64"}), mesh(mesh) {}

  Needs needs() const override { return {.places = Places::starting_nodes}; }
  void load(const Grid &grid, const SavedState *saved) override {
    nodes = AdcircNodes(mesh, grid);
    open(nodes.labels.size(), saved);
    needs_mesh = saved == nullptr;
  }

  void observe(View &view) override {
    if (std::exchange(needs_mesh, false)) nodes.write_mesh(view, settings.directory / "solution.14");
    RecordFiles::observe(view);
  }

private:
  void add_rows(View &view, std::vector<std::string> &texts) override {
    const std::vector<Water> water = nodes.gathered(view.grid, view.nodes());
    for (std::size_t i = 0; i < water.size(); ++i) {
      const bool wet = is_wet_for_adcirc(view.problem, water[i]);
      const Vec2 velocity = wet ? view.problem.equations.velocity(water[i]) : Vec2{adcirc_dry, adcirc_dry};
      texts[0] += fmt::format("{:10} {:.10E}\n", nodes.labels[i], wet ? water[i].elevation : adcirc_dry);
      texts[1] += fmt::format("{:10} {:.10E} {:.10E}\n", nodes.labels[i], velocity.x, velocity.y);
    }
  }

  const Mesh &mesh;
  AdcircNodes nodes;
  bool needs_mesh = false;
};

class StationFile final : public RecordFiles {
public:
  explicit StationFile(const OutputSettings &settings) : RecordFiles(settings, settings.gauge_times, {"fort.61"}) {}

  void load(const Grid &grid, const SavedState *saved) override {
    probes = Probes(grid, settings.gauges);
    open(settings.adcirc_stations.size(), saved);
  }

private:
  void add_rows(View &view, std::vector<std::string> &texts) override {
    const std::vector<double> values = probes.read(view);
    std::size_t number = 0;
    for (const Index gauge : settings.adcirc_stations) {
      double level = adcirc_dry;
      if (gauge != no_index)
        if (const auto own = probes.of_gauge(values, gauge);
            is_wet_for_adcirc(view.problem, {own[Probes::elevation], own[Probes::depth], {}}))
          level = own[Probes::elevation];
      texts[0] += fmt::format("{:10} {:.10E}\n", ++number, level);
    }
  }

  Probes probes;
};

/// Each file has two records: the greatest value at each node, and its time.
class MaximaFiles final : public Observer {
public:
  MaximaFiles(const OutputSettings &settings, const Mesh &mesh) : settings(settings), mesh(mesh) {}

  Needs needs() const override { return {.places = Places::starting_nodes}; }
  void load(const Grid &grid, const SavedState *saved) override {
    peaks = saved != nullptr ? saved->nodes : Block(grid.n_nodes(), 4, adcirc_dry);
  }
  SavedState save() override { return {peaks, {}, {}, {}}; }

  void observe(View &view) override {
    const auto raise = [&](double *peak, double value) {
      if (value <= peak[0]) return;
      peak[0] = value;
      peak[1] = view.time;
    };
    const std::span<const Water> water = view.nodes();
    for (Index i = 0; i < water.size(); ++i) {
      if (!is_wet_for_adcirc(view.problem, water[i])) continue;
      raise(peaks[i], water[i].elevation);
      raise(peaks[i] + 2, norm(view.problem.equations.velocity(water[i])));
    }
  }

  void finish(View &view) override {
    const AdcircNodes nodes(mesh, view.grid);
    if (!settings.adcirc) nodes.write_mesh(view, settings.directory / "solution.14");
    for (const auto &[name, first] : {std::pair{"maxele.63", 0U}, {"maxvel.63", 2U}}) {
      std::string text = adcirc_header(2, nodes.labels.size(), view.time, 1);
      for (const unsigned column : {first, first + 1}) {
        std::vector<double> values(view.grid.n_owned_nodes);
        for (Index i = 0; i < values.size(); ++i) values[i] = peaks[i][column];
        values = nodes.gathered<double>(view.grid, values);
        text += record_head(view.time, 1);
        for (std::size_t i = 0; i < values.size(); ++i)
          text += fmt::format("{:10} {:.10E}\n", nodes.labels[i], values[i]);
      }
      if (mpi::is_root()) write_file(settings.directory / name, text);
    }
  }

private:
  const OutputSettings &settings;
  const Mesh &mesh;
  /// By node: the level and its time, and the speed and its time.
  Block peaks;
};

std::unique_ptr<Observer> fields_if_wanted(const ObserverSetup &setup) {
  return setup.output.adcirc ? std::make_unique<FieldFiles>(setup.output, setup.fixed_mesh()) : nullptr;
}
const Registration<ObserverKind, PlainKind<fields_if_wanted>> fields_entry("adcirc", "fort.63 and fort.64.");

std::unique_ptr<Observer> maxima_if_wanted(const ObserverSetup &setup) {
  return setup.output.adcirc_maxima ? std::make_unique<MaximaFiles>(setup.output, setup.fixed_mesh()) : nullptr;
}
const Registration<ObserverKind, PlainKind<maxima_if_wanted>> maxima_entry("adcirc maxima", "maxele.63 and maxvel.63.");

std::unique_ptr<Observer> stations_if_wanted(const ObserverSetup &setup) {
  return !setup.output.adcirc_stations.empty() ? std::make_unique<StationFile>(setup.output) : nullptr;
}
const Registration<ObserverKind, PlainKind<stations_if_wanted>> stations_entry("adcirc stations", "fort.61.");

} // namespace
} // namespace shoal
