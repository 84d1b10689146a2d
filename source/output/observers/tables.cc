#include "output/observers/observers.h"
#include "output/switched_kind.h"
#include <shoal/base/mpi.h>
#include <shoal/base/text.h>

namespace shoal {
namespace {

class CellTable final : public Observer {
public:
  static bool is_wanted(const OutputSettings &output) {
    return output.section.flag("Cell table", false, "Writes final.csv.");
  }
  explicit CellTable(const ObserverSetup &setup) : settings(setup.output) {}

  void finish(View &view) override {
    write_cell_table(settings.directory / "final.csv", view, view.tracers, settings.variables);
  }

private:
  const OutputSettings &settings;
};

const KindRegistration<KindOf<CellTable>> entry("cell table", "final.csv", "x,y,area,bed,");

} // namespace

void write_cell_table(const Path &path, View &view, const std::vector<CellField> &fields, const Quantities &variables) {
  std::vector<std::string> names{"x", "y", "area"};
  std::vector<std::vector<double>> columns;
  Samples cells(view);
  const auto add = [&](const Quantities &quantities) {
    for (const OutputQuantity *quantity : quantities) {
      names.push_back(quantity->name);
      columns.push_back(cells(*quantity));
    }
  };
  add(quantities_named("bed elevation depth discharge_x discharge_y"));
  for (const CellField &field : fields) {
    names.push_back(field.name);
    columns.emplace_back(field.values.begin(), field.values.end());
  }
  add(variables);
  write_table(path, names, view.grid.n_owned_cells, [&](Index cell, std::vector<double> &row) {
    row = {view.grid.centres[cell].x, view.grid.centres[cell].y, view.grid.areas[cell]};
    for (const std::vector<double> &column : columns) row.push_back(column[cell]);
  });
}

void write_boundary_flux(const Path &path, View &view) {
  view.solver.recover_flux();
  const std::vector<RecoveredFlux> points = mpi::gather(view.solver.recovered_flux());
  if (points.empty()) return;
  std::string text = "boundary,time,x,y,length,normal_x,normal_y,lambda_x,lambda_y\n";
  for (const RecoveredFlux &p : points)
    text += csv_escaped(view.problem.boundaries.names[p.boundary]) + "," +
            csv_row(std::array{p.time, p.point.x, p.point.y, p.length, p.normal.x, p.normal.y, p.value.x, p.value.y});
  write_file(path, text);
}

} // namespace shoal
