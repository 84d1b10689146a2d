#include "output/formats/series.h"
#include "output/gauges/missed_motion.h"
#include "output/gauges/skill.h"
#include "output/observers/observers.h"
#include "output/report/lettering.h"
#include "output/switched_kind.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/base/text.h>
#include <shoal/output/report.h>

#include <fmt/format.h>

namespace shoal {
namespace {

constexpr const char *far_off = "far off the mesh";

class Gauges final : public Series {
public:
  Gauges(const OutputSettings &settings, const std::vector<Observation> &observations)
      : Series(settings, "gauges.csv"), observations(observations), motion(settings.gauge_times) {
    for (const auto &[name, unit] : gauge_columns(settings)) {
      quantities.push_back(name);
      units[name] = unit;
    }
    for (const Gauge &gauge : settings.gauges)
      for (const std::string &quantity : quantities) columns.push_back(gauge.name + "_" + quantity);
  }

  void load(const Grid &grid, const SavedState *saved) override {
    probes = Probes(grid, settings.gauges);
    const bool had_weather = saved != nullptr && saved->number("has weather") != 0;
    const std::size_t n_stored =
        1 + settings.gauges.size() * (quantities.size() + (had_weather ? weather_quantities.size() : 0));
    if (!has_weather && (!settings.weather.empty() || had_weather)) add_weather_columns();
    journal.load_table(saved, columns, n_stored);
    if (saved != nullptr) motion.load(*saved);
  }

  SavedState save() override {
    SavedState state = journal.save();
    motion.save_to(state);
    state.set("has weather", has_weather ? 1 : 0);
    state.version = 2;
    return state;
  }

  void finish(View &view) override {
    Series::finish(view);
    if (mpi::is_root() && !observations.empty()) {
      for (const Observation &observation : observations) skill.push_back(skill_at(observation));
      write_file(settings.directory / "skill.csv", skill_csv(skill));
    }
    const std::vector<std::size_t> missed = motion.missed(std::pow(10, -decimals()));
    // The way to a steady state is not its result.
    if (missed.empty() || has_ended_early) return;
    log::warn(
        fmt::format("the records, {} apart, miss much of the level's motion at '{}'{}, so plots, peaks and RMS errors "
                    "mislead. Shorten 'Output/Gauge interval'.",
                    interval_in_words(), settings.gauges[missed[0]].name,
                    missed.size() > 1 ? fmt::format(" and at {} more", missed.size() - 1) : ""));
  }

  void add_to_summary(Summary &summary) const override {
    summary.skill = skill;
    for (const Gauge &gauge : settings.gauges)
      if (gauge.distance > 0)
        summary.gauges_off_mesh.push_back(
            {gauge.name, gauge.distance, gauge.is_far_off ? std::nullopt : std::optional(gauge.point)});
  }

  void add_to_report(Report &report) const override {
    if (recorded()[0].empty()) return;
    add_plots(report.plots);
    const bool in_degrees = settings.section.context().is_geographic;
    if (has_ended_early)
      report.tables.push_back(table_of({"Gauges: at the end", {{"gauge", "elevation [m]", "depth [m]", "speed [m/s]"}}},
                                       &Gauges::last_row));
    report.tables.push_back(table_of(
        {"Gauges: highest recorded values",
         {{"gauge", "highest elevation [m]", "reached " + time_header(), "greatest depth [m]", "greatest speed [m/s]",
           in_degrees ? "longitude [°]" : "x [m]", in_degrees ? "latitude [°]" : "y [m]"}},
         "Records are " + interval_in_words() + " apart. The greatest speed may come at another time."},
        &Gauges::peak_row));
  }

private:
  using enum Probes::Quantity;
  using Row = std::vector<std::string>;

  /// A resumed run may gain these. It never loses them.
  void add_weather_columns() {
    for (const Gauge &gauge : settings.gauges)
      for (const OutputQuantity *quantity : weather_quantities) columns.push_back(gauge.name + "_" + quantity->name);
    for (const OutputQuantity *quantity : weather_quantities) units.emplace(quantity->name, quantity->unit);
    has_weather = true;
  }

  void add_plots(std::vector<Plot> &plots) const {
    for (const Observation &observation : observations)
      if (const Summary::Skill score = skill_at(observation); score.remark != far_off)
        plots.push_back(comparison(observation, score));
    for (std::size_t q = 0; q < quantities.size(); ++q)
      if ((q != u && q != v) || moves_along(q))
        add_curves(plots,
                   "Gauges: " + (q == u   ? "velocity along x"
                                 : q == v ? "velocity along y"
                                          : quantities[q]),
                   with_unit(quantities[q]), settings.gauges.size(), [&](std::size_t g) { return shown_curve(g, q); });
    if (!settings.weather.empty()) add_weather_plots(plots);
  }

  Report::Table table_of(Report::Table table, Row (Gauges::*row_of)(std::size_t) const) const {
    constexpr std::size_t most_rows = 500;
    for (std::size_t g = 0; g < std::min(settings.gauges.size(), most_rows); ++g)
      if (!settings.gauges[g].is_far_off) table.rows.push_back((this->*row_of)(g));
    if (settings.gauges.size() > most_rows) table.rows.push_back({"the rest are in gauges.csv"});
    return table;
  }

  Row peak_row(std::size_t g) const {
    std::vector<double> levels = shown(g, elevation);
    std::ranges::replace_if(
        levels, [](double level) { return std::isnan(level); }, -infinity);
    const auto peak = std::ranges::max_element(levels);
    const bool has_been_wet = *peak > -infinity;
    double fastest = 0;
    for (std::size_t row = 0; row < levels.size(); ++row) fastest = std::max(fastest, speed(g, row));
    const auto [x, y] = settings.gauges[g].point;
    const bool in_degrees = settings.section.context().is_geographic;
    const auto coordinate = [&](double value) {
      return in_degrees ? fmt::format("{:.4f}", std::remainder(value, 360))
                        : fmt::format("{:.10g}", std::round(1000 * value) / 1000);
    };
    return {settings.gauges[g].name,
            has_been_wet ? measure(*peak) : "dry",
            has_been_wet ? time_of(peak - levels.begin()) : "",
            measure(std::ranges::max(series(g, depth))),
            measure(fastest),
            coordinate(x),
            coordinate(y)};
  }

  Row last_row(std::size_t g) const {
    const std::size_t last = recorded()[0].size() - 1;
    return {settings.gauges[g].name, is_dry(g, last) ? "dry" : measure(series(g, elevation)[last]),
            measure(series(g, depth)[last]), measure(speed(g, last))};
  }

  /// Millimetres, or tenths of them in a flume.
  int decimals() const { return is_flume ? 4 : 3; }
  std::string measure(double value) const {
    constexpr double most_in_full = 1e6;
    const double scale = std::pow(10, decimals());
    return std::abs(value) < most_in_full ? fmt::format("{:.{}f}", std::round(scale * value) / scale + 0., decimals())
                                          : rounded(value, 3);
  }

  double speed(std::size_t gauge, std::size_t row) const {
    return is_dry(gauge, row) ? 0 : std::hypot(series(gauge, u)[row], series(gauge, v)[row]);
  }

  /// The water at some gauge moves along this axis.
  bool moves_along(std::size_t axis) const {
    for (std::size_t g = 0; g < settings.gauges.size(); ++g)
      if (std::ranges::any_of(shown(g, axis), [](double value) { return std::abs(value) > 0; })) return true;
    return false;
  }

  const std::vector<double> &series(std::size_t gauge, std::size_t quantity) const {
    return recorded()[1 + gauge * quantities.size() + quantity];
  }

  void note_scales(View &view) override {
    Series::note_scales(view);
    constexpr double deepest_flume = 0.5;
    is_flume = view.problem.greatest_depth > 0 && view.problem.greatest_depth < deepest_flume;
    for (const CellField &tracer : view.tracers) units[tracer.name] = tracer.unit;
  }

  bool is_dry(std::size_t gauge, std::size_t row) const {
    return negligible.is_dry({series(gauge, elevation)[row], series(gauge, depth)[row], {}});
  }

  /// Without round-off. While the gauge is dry, it has only a depth, and the rest is NaN.
  std::vector<double> shown(std::size_t gauge, std::size_t quantity) const {
    std::vector<double> round_off{negligible.level, negligible.level, negligible.speed, negligible.speed};
    round_off.insert(round_off.end(), negligible.concentrations.begin(), negligible.concentrations.end());
    round_off.resize(quantities.size());
    std::vector<double> numbers = without_round_off(series(gauge, quantity), round_off[quantity]);
    for (std::size_t row = 0; row < numbers.size() && quantity != depth; ++row)
      if (is_dry(gauge, row)) numbers[row] = not_a_number;
    return numbers;
  }

  Plot::Curve shown_curve(std::size_t gauge, std::size_t quantity) const {
    const std::vector<double> numbers = shown(gauge, quantity);
    const auto gaps = std::ranges::count_if(numbers, [](double number) { return std::isnan(number); });
    const char *remark = settings.gauges[gauge].is_far_off ? " (off the mesh)"
                         : gaps == std::ssize(numbers)     ? " (dry)"
                         : gaps > 0                        ? " (dry in the gaps)"
                                                           : "";
    return curve(settings.gauges[gauge].name + remark, numbers);
  }

  const std::string &unit_of(const std::string &quantity) const { return units.at(quantity); }

  std::string with_unit(const std::string &quantity) const {
    return unit_of(quantity).empty() ? quantity : quantity + " [" + unit_of(quantity) + "]";
  }

  /// The names of the gauge and the quantity in a column other than the time's.
  std::pair<std::string, std::string> subject_of(std::size_t column) const {
    const std::size_t k = column - 1;
    const std::size_t first_weather = settings.gauges.size() * quantities.size();
    if (k < first_weather) return {settings.gauges[k / quantities.size()].name, quantities[k % quantities.size()]};
    return {settings.gauges[(k - first_weather) / weather_quantities.size()].name,
            weather_quantities[(k - first_weather) % weather_quantities.size()]->name};
  }

  std::size_t column_of(const Observation &observation) const {
    return std::ranges::find(columns, observation.column) - columns.begin();
  }

  std::vector<double> computed(std::size_t column) const {
    const std::size_t gauge = (column - 1) / quantities.size();
    return gauge < settings.gauges.size() ? shown(gauge, (column - 1) % quantities.size()) : recorded()[column];
  }

  Summary::Skill skill_at(const Observation &observation) const {
    const std::size_t column = column_of(observation);
    Summary::Skill own = skill_of(recorded()[0], computed(column), observation);
    std::tie(own.gauge, own.quantity) = subject_of(column);
    own.unit = unit_of(own.quantity);
    if (std::ranges::find(settings.gauges, own.gauge, &Gauge::name)->is_far_off) own.remark = far_off;
    return own;
  }

  /// The observations are shown with their datum's offset.
  Plot comparison(const Observation &observation, const Summary::Skill &score) const {
    Plot::Curve observed{"observed", {}, false, true};
    for (const auto [time, value] : observation.values)
      if (time >= recorded()[0].front() && time <= recorded()[0].back())
        observed.points.push_back({time, value + score.offset});
    std::vector<std::string> remarks;
    if (score.count > 0) remarks.emplace_back(trimmed("RMS error " + rounded(score.rms, 2) + " " + score.unit));
    if (!score.remark.empty()) remarks.push_back(score.remark);
    Plot plot = empty_plot(score.gauge + ", " + score.quantity + ": " + join(remarks, "; "), with_unit(score.quantity));
    plot.curves = {curve("computed", computed(column_of(observation))), observed};
    return plot;
  }

  std::vector<double> values(View &view) override {
    const std::vector<double> readings = probes.read(view, settings.variables);
    motion.add_record(view.time, levels_in(readings));
    return has_weather ? mpi::joined<double>({readings, probes.read_weather(view, weather_quantities)}) : readings;
  }

  void between_records(View &view) override {
    if (motion.wants_look(view.time)) motion.add_look(view.time, levels_in(probes.read(view)));
  }

  std::vector<double> levels_in(const std::vector<double> &readings) const {
    std::vector<double> levels(settings.gauges.size());
    for (std::size_t g = 0; g < levels.size(); ++g) levels[g] = probes.of_gauge(readings, g)[elevation];
    return levels;
  }

  void add_weather_plots(std::vector<Plot> &plots) const {
    for (const bool is_wind : {true, false})
      add_curves(plots, is_wind ? "Gauges: wind" : "Gauges: pressure", is_wind ? "wind speed [m/s]" : "pressure [hPa]",
                 settings.gauges.size(), [&](std::size_t g) {
                   const auto *air = &recorded()[1 + settings.gauges.size() * quantities.size() + 3 * g];
                   std::vector<double> numbers(recorded()[0].size());
                   for (std::size_t i = 0; i < numbers.size(); ++i)
                     numbers[i] = is_wind ? std::hypot(air[0][i], air[1][i]) : air[2][i] / 100;
                   return curve(settings.gauges[g].name, numbers);
                 });
  }

  const std::vector<Observation> &observations;
  const Quantities weather_quantities = quantities_named("wind_u wind_v pressure");
  std::vector<std::string> quantities;
  std::map<std::string, std::string> units;
  /// On rank 0, from finish().
  std::vector<Summary::Skill> skill;
  Probes probes;
  MissedMotion motion;
  bool is_flume = false, has_weather = false;
};

class GaugesKind final : public SwitchedKind {
public:
  using SwitchedKind::SwitchedKind;
  Schedule schedule() const override { return is_wanted() ? settings->gauge_times : Schedule(); }
  bool has_observations() const { return !observations.empty(); }

private:
  bool read_wish() override {
    observations = read_observations(*settings);
    return !settings->gauges.empty();
  }
  std::unique_ptr<Observer> make(const ObserverSetup & /*setup*/) const override {
    return std::make_unique<Gauges>(*settings, observations);
  }

  std::vector<Observation> observations;
};

const KindRegistration<GaugesKind> entry("gauges", "gauges.csv", "_elevation");
const ResultFileRegistration of_skill("gauges", "skill.csv", "peak_time_error", &GaugesKind::has_observations);

} // namespace
} // namespace shoal
