#include "output/observers/cell_maxima.h"
#include "output/observers/observers.h"
#include <shoal/output/observer_kind.h>

namespace shoal {
namespace {

class Maxima final : public Observer {
public:
  explicit Maxima(const OutputSettings &settings) : settings(settings) {}

  Needs needs() const override { return {.turn = Turn::gathers}; }
  void load(const Grid &grid, const SavedState *saved) override { maxima.load(grid, saved); }
  /// It has no use for the hazard, which is the last column.
  SavedState save() override { return maxima.save(hazard); }

  void observe(View &view) override {
    maxima.observe(view, settings.arrival_rise);
    if (view.is_last) maxima.gather(view, false);
  }

  void finish(View &view) override {
    write_vtu(settings.directory / "maxima", view.grid, view.problem.equations, {}, {}, fields());
    const std::vector<Water> &means = view.means();
    write_table(
        settings.directory / "maxima.csv",
        {"x", "y", "area", "bed", "max_depth", "max_elevation", "max_speed", "arrival_time"}, view.grid.n_owned_cells,
        [&](Index cell, std::vector<double> &row) {
          row = {view.grid.centres[cell].x, view.grid.centres[cell].y, view.grid.areas[cell], means[cell].bed()};
          for (const auto name : {depth, elevation, speed, arrival}) row.push_back(maxima.columns[name][cell]);
        });
  }

private:
  using enum CellMaxima::Name;
  std::vector<CellField> fields() const {
    std::vector<CellField> all;
    for (const auto &[name, unit, column] : CellMaxima::maps)
      if (column != hazard) all.push_back({name, unit, maxima.columns[column]});
    return all;
  }

  const OutputSettings &settings;
  CellMaxima maxima;
};

std::unique_ptr<Observer> maxima_if_wanted(const ObserverSetup &setup) {
  return setup.output.maxima ? std::make_unique<Maxima>(setup.output) : nullptr;
}
const Registration<ObserverKind, PlainKind<maxima_if_wanted>> maxima_entry("maxima",
                                                                           "The most that each cell has had.");

} // namespace
} // namespace shoal
