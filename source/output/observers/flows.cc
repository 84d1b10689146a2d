#include "output/formats/series.h"
#include "output/meters/flow_meter.h"
#include "output/meters/step_means.h"
#include "output/switched_kind.h"
#include <shoal/base/mpi.h>
#include <shoal/output/report.h>

namespace shoal {
namespace {

/// The hydrographs of the open boundaries, inflows, culverts and levees.
class Flows final : public Series {
public:
  static bool is_wanted(const OutputSettings &output) {
    return output.section.flag("Flows", false,
                               "Writes flows.csv, with the discharge of each open boundary, inflow and structure.");
  }
  explicit Flows(const ObserverSetup &setup) : Series(setup.output, "flows.csv"), meter(*setup.problem) {
    for (const std::string &name : meter.names) columns.push_back(name + "_discharge");
  }

  void load(const Grid & /*grid*/, const SavedState *saved) override {
    journal.load(saved, csv_header(columns));
    if (saved != nullptr) recent.load(*saved);
  }

  SavedState save() override {
    SavedState state = journal.save();
    recent.save_to(state);
    return state;
  }

  void observe(View &view) override {
    if (view.moved == nullptr) {
      if (view.time <= 0 || schedule().hits(view.time)) first_time = view.time;
      return;
    }
    recent.add(view.moved->span, meter.discharges(*view.moved));
    // No step comes before the first record, so it has the one after.
    if (first_time) journal.write(csv_row(mpi::joined<double>({{*std::exchange(first_time, {})}, values(view)})));
    Series::observe(view);
  }

  void add_to_report(Report &report) const override {
    add_curves(report.plots, "Boundaries and structures", "discharge [m³/s]", meter.names.size(), [&](std::size_t k) {
      return curve(meter.names[k], without_round_off(recorded()[1 + k], negligible.discharge));
    });
  }

private:
  std::vector<double> values(View & /*view*/) override { return recent.at_end(); }

  FlowMeter meter;
  StepMeans recent;
  std::optional<double> first_time;
};

const KindRegistration<KindOf<Flows>> entry("flows", "flows.csv", "time");

} // namespace
} // namespace shoal
