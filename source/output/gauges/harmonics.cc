#include "base/dense.h"
#include "output/gauges/harmonic_settings.h"
#include "output/gauges/off_mesh.h"
#include "output/gauges/published_constants.h"
#include "output/observers/observers.h"
#include "output/switched_kind.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/base/text.h>
#include <shoal/output/summary.h>

#include <fmt/format.h>

namespace shoal {
namespace {

/// Fits mean + sum f A cos(w t + V - phase) to the elevation and the velocity by least squares. It keeps only the
/// normal equations.
class Harmonics final : public Observer {
public:
  Harmonics(const OutputSettings &settings, const HarmonicSettings &analysis,
            const std::vector<PublishedConstant> &published)
      : settings(settings), analysis(analysis), published(published), n(1 + 2 * analysis.constituents.size()) {
    constexpr double samples_per_period = 16;
    std::vector<Constituent> all = analysis.constituents;
    all.push_back({"the mean", 0});
    const double record = analysis.end - analysis.start;
    for (auto a = all.begin(); a != all.end(); ++a) {
      spacing = std::min(spacing, 2 * pi / a->frequency / samples_per_period);
      for (auto b = a + 1; b != all.end(); ++b)
        if (const double needed = 2 * pi / std::abs(a->frequency - b->frequency); record < 0.999 * needed)
          log::warn(fmt::format("the harmonic record of {} is too short to separate {} from {}, which takes {}. "
                                "Lengthen it, or drop one.",
                                format_duration(record), a->name, b->name, format_duration(needed)));
    }
  }

  void load(const Grid &grid, const SavedState *saved) override {
    probes = Probes(grid, settings.gauges);
    if (saved == nullptr) {
      node_sums = {grid.n_nodes(), static_cast<unsigned>(3 * n)};
      matrix.assign(n * n, 0);
      sums_at_gauges.assign(3 * n * settings.gauges.size(), 0);
      return;
    }
    node_sums = saved->nodes;
    next_sample = saved->number("next sample");
    for (const auto &[name, values] : {std::pair{"matrix", &matrix}, {"sums at gauges", &sums_at_gauges}})
      values->assign(saved->list(name).begin(), saved->list(name).end());
  }
  SavedState save() override {
    SavedState state{node_sums, {}, {}, {}};
    state.set("next sample", next_sample);
    state.set("matrix", matrix);
    state.set("sums at gauges", sums_at_gauges);
    return state;
  }

  void observe(View &view) override {
    if (view.time < std::max(next_sample, analysis.start) || view.time > analysis.end) return;
    next_sample = (std::floor(view.time / spacing) + 1) * spacing;
    const std::vector<double> basis = analysis.basis(view.time);
    for (std::size_t k = 0; k < n * n; ++k) matrix[k] += basis[k / n] * basis[k % n];
    const auto add = [&](double *sums, std::array<double, 3> values) {
      for (const double value : values)
        for (const double function : basis) *sums++ += value * function;
    };
    const auto nodes = view.nodes();
    for (Index node = 0; node < nodes.size(); ++node) {
      const Vec2 velocity = view.problem.equations.velocity(nodes[node]);
      add(node_sums[node], {nodes[node].elevation, velocity.x, velocity.y});
    }
    const std::vector<double> readings = probes.read(view);
    for (std::size_t g = 0; g < settings.gauges.size(); ++g) {
      const auto reading = probes.of_gauge(readings, g);
      add(gauge_sums(g), {reading[Probes::elevation], reading[Probes::u], reading[Probes::v]});
    }
  }

  void finish(View &view) override {
    record_end = std::min(view.time, analysis.end);
    std::vector<double> inverse = matrix;
    if (!invert(inverse, n))
      return log::warn(
          "the harmonic record has too few samples for its constituents, so none are written. Lengthen it.");
    std::vector<std::string> columns{"x", "y"};
    for (const std::string quantity : {"elevation", "u", "v"}) {
      columns.push_back("mean_" + quantity);
      for (const Constituent &c : analysis.constituents)
        columns.insert(columns.end(), {c.name + "_" + quantity + "_amplitude", c.name + "_" + quantity + "_phase"});
    }
    write_table(
        settings.directory / "harmonics.csv", columns, view.grid.n_owned_nodes,
        [&](Index node, std::vector<double> &row) { row = fitted(inverse, view.grid.points[node], node_sums[node]); });
    std::string text = "name," + csv_header(columns);
    for (std::size_t g = 0; g < settings.gauges.size(); ++g)
      text += csv_escaped(settings.gauges[g].name) + "," +
              csv_row(gauge_fits.emplace_back(fitted(inverse, settings.gauges[g].point, gauge_sums(g))));
    if (mpi::is_root() && !settings.gauges.empty()) write_file(settings.directory / "gauge_harmonics.csv", text);
  }

  void add_to_summary(Summary &summary) const override {
    for (const auto [g, c, amplitude, phase] : published)
      if (!gauge_fits.empty() && !settings.gauges[g].is_far_off)
        summary.tidal_constants.push_back({settings.gauges[g].name, analysis.constituents[c].name,
                                           gauge_fits[g][first_amplitude + 2 * c],
                                           gauge_fits[g][first_amplitude + 2 * c + 1], amplitude, phase});
  }

  void add_to_report(Report &report) const override {
    constexpr std::size_t most_rows = 500;
    constexpr double least_amplitude = 0.0005;
    if (gauge_fits.empty()) return;
    Report::Table &table = report.tables.emplace_back(
        Report::Table{"Gauges: tidal constituents of the elevation",
                      {{"gauge", "constituent", "amplitude [m]", "phase lag [°]"}},
                      "Fitted over " + span_in_words(analysis.start, record_end, report.start_date) +
                          ". While a gauge is dry, the ground's elevation counts."});
    for (std::size_t g = 0; g < gauge_fits.size(); ++g)
      for (std::size_t c = 0; c < analysis.constituents.size() && !settings.gauges[g].is_far_off; ++c) {
        if (table.rows.size() > most_rows) return table.rows.push_back({"the rest are in gauge_harmonics.csv"});
        const double amplitude = gauge_fits[g][first_amplitude + 2 * c];
        const double phase = std::fmod(std::round(10 * gauge_fits[g][first_amplitude + 2 * c + 1]) / 10, 360);
        table.rows.push_back({settings.gauges[g].name, analysis.constituents[c].name, fmt::format("{:.3f}", amplitude),
                              amplitude < least_amplitude ? "-" : fmt::format("{:.1f}", phase)});
      }
  }

private:
  /// A fit begins with x, y and the mean elevation.
  static constexpr std::size_t first_amplitude = 3;

  double *gauge_sums(std::size_t gauge) { return &sums_at_gauges[3 * n * gauge]; }

  std::vector<double> fitted(const std::vector<double> &inverse, Vec2 point, const double *sums) const {
    std::vector<double> row{point.x, point.y};
    for (int quantity = 0; quantity < 3; ++quantity, sums += n) {
      std::vector<double> fit(n);
      for (std::size_t k = 0; k < n * n; ++k) fit[k / n] += inverse[k] * sums[k % n];
      row.push_back(fit[0]);
      for (std::size_t k = 1; k < n; k += 2)
        row.insert(row.end(),
                   {std::hypot(fit[k], fit[k + 1]), std::fmod(360 + std::atan2(fit[k + 1], fit[k]) / degree, 360)});
    }
    return row;
  }

  const OutputSettings &settings;
  const HarmonicSettings &analysis;
  const std::vector<PublishedConstant> &published;
  /// The number of functions: the mean, and a cosine and a sine of each constituent.
  std::size_t n;
  double spacing = infinity;
  Probes probes;
  double next_sample = 0;
  /// The normal equations: their matrix, and their right sides for the level and the two components of the velocity.
  std::vector<double> matrix, sums_at_gauges;
  Block node_sums;
  /// For the report, from finish().
  std::vector<std::vector<double>> gauge_fits;
  double record_end = 0;
};

class HarmonicsKind final : public SwitchedKind, public TideStations {
public:
  using SwitchedKind::SwitchedKind;

  bool has_gauges() const { return is_wanted() && !settings->gauges.empty(); }
  double amplitude_at(std::size_t gauge) const override {
    double sum = 0;
    for (const PublishedConstant &own : published) sum += own.gauge == gauge ? own.amplitude : 0;
    return sum;
  }
  void add_identity(std::map<std::string, std::string> &identity) const override {
    std::vector<std::string> names;
    for (const Constituent &constituent : analysis->constituents) names.push_back(constituent.name);
    identity["list of harmonics"] = join(names);
  }

private:
  bool read_wish() override {
    const Section own = settings->section.subsection("Harmonics");
    const std::vector<Constituent> &fitted = analysis.emplace(own).constituents;
    if (own.is_set("Published") && (fitted.empty() || settings->gauges.empty()))
      own.fail("Published", "has nothing to be compared with. Set 'Constituents' beside it, and 'Output/Gauges'.");
    published = read_published_constants(own, settings->gauges, fitted);
    return !fitted.empty();
  }
  std::unique_ptr<Observer> make(const ObserverSetup & /*setup*/) const override {
    return std::make_unique<Harmonics>(*settings, *analysis, published);
  }

  std::optional<HarmonicSettings> analysis;
  std::vector<PublishedConstant> published;
};

const KindRegistration<HarmonicsKind> entry("harmonics", "harmonics.csv", "x,y,mean_elevation,");
const ResultFileRegistration at_gauges("harmonics", "gauge_harmonics.csv", "x,y,mean_elevation,",
                                       &HarmonicsKind::has_gauges);

} // namespace
} // namespace shoal
