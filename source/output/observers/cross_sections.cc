#include "output/formats/series.h"
#include "output/meters/cross_section_meters.h"
#include "output/meters/step_means.h"
#include "output/report/lettering.h"
#include "output/switched_kind.h"
#include <shoal/base/mpi.h>
#include <shoal/output/report.h>
#include <shoal/output/summary.h>

namespace shoal {
namespace {

class CrossSections final : public Series {
public:
  static bool is_wanted(const OutputSettings &output) { return !output.cross_sections.empty(); }
  explicit CrossSections(const ObserverSetup &setup) : Series(setup.output, "sections.csv") {
    for (const CrossSection &section : settings.cross_sections) columns.push_back(section.name + "_discharge");
  }

  void load(const Grid &grid, const SavedState *saved) override {
    meters = CrossSectionMeters(grid, settings);
    journal.load(saved, csv_header(columns));
    totals.assign(2 * settings.cross_sections.size(), saved != nullptr ? not_a_number : 0);
    if (saved == nullptr) return;
    std::ranges::copy(saved->list("volumes and peaks"), totals.begin());
    recent.load(*saved);
  }

  SavedState save() override {
    SavedState state = journal.save();
    state.set("volumes and peaks", totals);
    recent.save_to(state);
    state.version = 2;
    return state;
  }

  void observe(View &view) override {
    if (!CrossSectionMeters::has_volumes(view.solver)) std::ranges::fill(totals, not_a_number);
    else if (view.moved != nullptr) add_step(view);
    Series::observe(view);
  }

  void add_to_summary(Summary &summary) const override {
    for (std::size_t s = 0; s < settings.cross_sections.size(); ++s)
      if (!std::isnan(totals[2 * s]))
        summary.sections.push_back({settings.cross_sections[s].name, totals[2 * s], totals[2 * s + 1]});
  }

  void add_to_report(Report &report) const override {
    add_curves(report.plots, "Cross-sections", "discharge [m³/s]", settings.cross_sections.size(),
               [&](std::size_t s) { return curve(settings.cross_sections[s].name, shown_flows(s)); });
    if (recorded()[0].empty()) return;
    Report::Table &table = report.tables.emplace_back(Report::Table{"Cross-sections: largest recorded discharge",
                                                                    {{"section", "discharge [m³/s]", time_header()}},
                                                                    "Records are " + interval_in_words() + " apart."});
    if (has_ended_early) table.rows[0].emplace_back("at the end [m³/s]");
    for (std::size_t s = 0; s < settings.cross_sections.size(); ++s) {
      const std::vector<double> shown = shown_flows(s);
      const auto peak = std::ranges::max_element(shown, {}, [](double flow) { return std::abs(flow); });
      table.rows.push_back({settings.cross_sections[s].name, rounded(*peak), time_of(peak - shown.begin())});
      if (has_ended_early) table.rows.back().push_back(rounded(shown.back()));
    }
  }

private:
  std::vector<double> shown_flows(std::size_t section) const {
    return without_round_off(recorded()[1 + section], negligible.discharge);
  }

  void add_step(View &view) {
    const std::vector<double> flows = meters.discharges(view);
    recent.add(view.moved->span, flows);
    for (std::size_t s = 0; s < flows.size(); ++s) {
      totals[2 * s] += flows[s] * view.moved->span;
      if (std::abs(flows[s]) > std::abs(totals[2 * s + 1])) totals[2 * s + 1] = flows[s];
    }
  }

  std::vector<double> values(View &view) override {
    return view.moved != nullptr && CrossSectionMeters::has_volumes(view.solver) ? recent.at_end()
                                                                                 : meters.discharges(view);
  }

  CrossSectionMeters meters;
  StepMeans recent;
  /// By section, over the run: the net volume, and the discharge of the greatest size. NaN if they are not known.
  std::vector<double> totals;
};

const KindRegistration<KindOf<CrossSections>> entry("cross sections", "sections.csv", "_discharge");

} // namespace

} // namespace shoal
