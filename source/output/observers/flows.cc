#include "discretization/moved_water.h"
#include "output/formats/series.h"
#include "output/observers/step_means.h"
#include "output/switched_kind.h"
#include "physics/structures/structures.h"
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
  explicit Flows(const ObserverSetup &setup) : Series(setup.output, "flows.csv") {
    const Problem &problem = *setup.problem;
    const Boundaries &all = problem.boundaries;
    for (std::size_t b = 0; b < all.names.size(); ++b)
      if (!all.of(b).is_wall() && all.of(b).type != "levee") {
        boundaries.push_back(b);
        add_column(all.names[b], "boundary");
      }
    if (!problem.structures) return;
    for (const Inflow &inflow : problem.structures->inflows) add_column(inflow.section.name(), "inflow");
    for (const Culvert &culvert : problem.structures->culverts) add_column(culvert.section.name(), "culvert");
    for (const Levee &levee : problem.structures->levees) {
      levees.push_back(std::ranges::find(all.names, levee.cut.name + " right") - all.names.begin());
      add_column(levee.cut.name, "levee");
    }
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
    recent.add(view.moved->span, means_of(*view.moved));
    // No step comes before the first record, so it has the one after.
    if (first_time) journal.write(csv_row(mpi::joined<double>({{*std::exchange(first_time, {})}, values(view)})));
    Series::observe(view);
  }

  void add_to_report(Report &report) const override {
    add_curves(report.plots, "Boundaries and structures", "discharge [m³/s]", names.size(), [&](std::size_t k) {
      return curve(names[k], without_round_off(recorded()[1 + k], negligible.discharge));
    });
  }

private:
  /// Things of different kinds may share a name, and the later one's column then says its kind.
  void add_column(const std::string &name, const std::string &kind) {
    names.push_back(std::ranges::count(names, name) > 0 ? name + "_" + kind : name);
    columns.push_back(names.back() + "_discharge");
  }

  std::vector<double> values(View & /*view*/) override { return recent.at_end(); }

  std::vector<double> means_of(const MovedWater &moved) const {
    std::vector<double> entered = moved.boundaries;
    mpi::reduce(entered, mpi::Operation::sum);
    std::vector<double> flows;
    for (const std::size_t b : boundaries) flows.push_back(entered[b]);
    flows.insert(flows.end(), moved.inflows.begin(), moved.inflows.end());
    for (const MovedWater::Culvert &culvert : moved.culverts) flows.push_back(culvert.volume);
    for (const std::size_t b : levees) flows.push_back(entered[b]);
    for (double &flow : flows) flow /= moved.span;
    return flows;
  }

  std::vector<std::string> names;
  /// The open boundaries, and the levees' right sides.
  std::vector<std::size_t> boundaries, levees;
  StepMeans recent;
  std::optional<double> first_time;
};

const KindRegistration<KindOf<Flows>> entry("flows", "flows.csv", "time");

} // namespace
} // namespace shoal
