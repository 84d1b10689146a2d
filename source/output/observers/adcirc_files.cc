// ADCIRC's text files fort.63, fort.64 and fort.61, and its files of maxima in both forms.

#include "output/observers/adcirc_nodes.h"
#include "output/observers/observers.h"
#include "output/switched_kind.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>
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
  StationFile(const OutputSettings &settings, const std::vector<Index> &stations)
      : RecordFiles(settings, settings.gauge_times, {"fort.61"}), stations(stations) {}

  void load(const Grid &grid, const SavedState *saved) override {
    probes = Probes(grid, settings.gauges);
    open(stations.size(), saved);
  }

private:
  void add_rows(View &view, std::vector<std::string> &texts) override {
    const std::vector<double> values = probes.read(view);
    std::size_t number = 0;
    for (const Index gauge : stations) {
      double level = adcirc_dry;
      if (gauge != no_index)
        if (const auto own = probes.of_gauge(values, gauge);
            is_wet_for_adcirc(view.problem, {own[Probes::elevation], own[Probes::depth], {}}))
          level = own[Probes::elevation];
      texts[0] += fmt::format("{:10} {:.10E}\n", ++number, level);
    }
  }

  /// The gauge of each station, or no_index.
  const std::vector<Index> &stations;
  Probes probes;
};

/// Each file has two records: the greatest value at each node, and its time.
class MaximaFiles final : public Observer {
public:
  enum class Form { text, text_and_mesh, netcdf };
  MaximaFiles(const OutputSettings &settings, const Mesh &mesh, Form form)
      : settings(settings), mesh(mesh), form(form) {}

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
    std::array<std::vector<double>, 4> columns;
    for (unsigned column = 0; column < columns.size(); ++column) {
      std::vector<double> values(view.grid.n_owned_nodes);
      for (Index i = 0; i < values.size(); ++i) values[i] = peaks[i][column];
      columns[column] = nodes.gathered<double>(view.grid, values);
    }
    if (form == Form::text_and_mesh) nodes.write_mesh(view, settings.directory / "solution.14");
    if (form == Form::netcdf) write_netcdf(nodes.triangles(view), columns, view.time);
    else write_text(nodes.labels, columns, view.time);
  }

private:
  void write_text(const std::vector<long> &labels, const std::array<std::vector<double>, 4> &columns,
                  double time) const {
    for (const auto &[name, first] : {std::pair{"maxele.63", 0U}, {"maxvel.63", 2U}}) {
      std::string text = adcirc_header(2, labels.size(), time, 1);
      for (const unsigned column : {first, first + 1}) {
        text += record_head(time, 1);
        for (std::size_t i = 0; i < labels.size(); ++i)
          text += fmt::format("{:10} {:.10E}\n", labels[i], columns[column][i]);
      }
      if (mpi::is_root()) write_file(settings.directory / name, text);
    }
  }

  void write_netcdf(const AdcircNetcdf::Triangles &triangles, const std::array<std::vector<double>, 4> &columns,
                    double time) const {
    const std::vector<AdcircNetcdf::Variable> all{
        {"zeta_max", "maximum water surface elevation above geoid", "maximum_sea_surface_height_above_geoid", "m",
         false},
        {"time_of_zeta_max", "time of the maximum water surface elevation", "", "sec", false},
        {"vel_max", "maximum water velocity", "maximum_water_velocity", "m s-1", false},
        {"time_of_vel_max", "time of the maximum water velocity", "", "sec", false}};
    for (const auto &[name, first] : {std::pair{"maxele.63.nc", 0U}, {"maxvel.63.nc", 2U}}) {
      if (!mpi::is_root()) return;
      const AdcircNetcdf file(settings.directory / name, triangles, {all[first], all[first + 1]},
                              settings.section.context(), time);
      for (const unsigned column : {first, first + 1}) file.write(all[column], 0, columns[column]);
      file.put_time(0, time);
    }
  }

  const OutputSettings &settings;
  const Mesh &mesh;
  Form form;
  /// By node: the level and its time, and the speed and its time.
  Block peaks;
};

/// 'ADCIRC files' is the default of the other files too.
bool has_field_files(const OutputSettings &output) {
  return snapshot_flag(output, "ADCIRC files", "Writes the snapshots to fort.63 and fort.64.");
}

class FieldsKind final : public NodalKind {
public:
  using NodalKind::NodalKind;

private:
  bool read_wish() override { return has_field_files(*settings); }
  std::unique_ptr<Observer> make(const ObserverSetup &setup) const override {
    return std::make_unique<FieldFiles>(*settings, setup.fixed_mesh());
  }
};

class MaximaKind final : public NodalKind {
public:
  using NodalKind::NodalKind;

private:
  bool read_wish() override {
    has_fields = has_field_files(*settings);
    return settings->section.flag("ADCIRC maxima", has_fields,
                                  "Writes maxele.63 and maxvel.63; by default with 'ADCIRC files'.");
  }
  std::unique_ptr<Observer> make(const ObserverSetup &setup) const override {
    return std::make_unique<MaximaFiles>(*settings, setup.fixed_mesh(),
                                         has_fields ? MaximaFiles::Form::text : MaximaFiles::Form::text_and_mesh);
  }

  bool has_fields = false;
};

class NetcdfMaximaKind final : public NodalKind {
public:
  using NodalKind::NodalKind;

private:
  bool read_wish() override { return has_adcirc_netcdf(*settings); }
  std::unique_ptr<Observer> make(const ObserverSetup &setup) const override {
    return std::make_unique<MaximaFiles>(*settings, setup.fixed_mesh(), MaximaFiles::Form::netcdf);
  }
};

class StationsKind final : public SwitchedKind {
public:
  using SwitchedKind::SwitchedKind;

private:
  bool read_wish() override {
    const Section &section = settings->section;
    const std::vector<Gauge> &gauges = settings->gauges;
    const bool adcirc = has_field_files(*settings);
    const std::string names =
        section.text("ADCIRC stations", "auto",
                     "The gauges whose levels go to fort.61, or all or none; by default all with "
                     "'ADCIRC files'. A '-' holds the place of a station that is not on the mesh.");
    if (names == "all" || names == "auto" || names == "none") {
      for (Index g = 0; g < gauges.size() && (names == "all" || (names == "auto" && adcirc)); ++g)
        stations.push_back(g);
      return !stations.empty();
    }
    for (const std::string &name : split(names, ',')) {
      const auto gauge = std::find_if(gauges.begin(), gauges.end(), [&](const Gauge &own) { return own.name == name; });
      if (gauge == gauges.end() && name != "-")
        section.fail("ADCIRC stations",
                     "has '" + name + "', which is no gauge. Add it to 'Gauges', or remove it here.");
      stations.push_back(gauge == gauges.end() ? no_index : static_cast<Index>(gauge - gauges.begin()));
    }
    return !stations.empty();
  }

  std::unique_ptr<Observer> make(const ObserverSetup & /*setup*/) const override {
    return std::make_unique<StationFile>(*settings, stations);
  }

  std::vector<Index> stations;
};

constexpr const char *mark = "Written by shoal";
const KindRegistration<FieldsKind> fields_entry("adcirc", "fort.63 fort.64 solution.14", mark);
const KindRegistration<MaximaKind> maxima_entry("adcirc maxima", "maxele.63 maxvel.63 solution.14", mark);
const KindRegistration<NetcdfMaximaKind> netcdf_entry("adcirc netcdf maxima", "maxele.63.nc maxvel.63.nc", "shoal");
const KindRegistration<StationsKind> stations_entry("adcirc stations", "fort.61", mark);

} // namespace
} // namespace shoal
