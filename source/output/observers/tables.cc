#include "output/observers/observers.h"
#include <shoal/base/mpi.h>
#include <shoal/base/text.h>

namespace shoal {

void write_cell_table(const Path &path, View &view) {
  std::vector<std::string> columns{"x", "y", "area", "bed", "elevation", "depth", "discharge_x", "discharge_y"};
  for (const CellField &tracer : view.tracers) columns.push_back(tracer.name);
  const std::vector<Water> &means = view.means();
  write_table(path, columns, view.grid.n_owned_cells, [&](Index cell, std::vector<double> &row) {
    const Water &water = means[cell];
    row = {view.grid.centres[cell].x, view.grid.centres[cell].y,
           view.grid.areas[cell],     water.bed(),
           view.levels()[cell],       water.depth,
           water.discharge.x,         water.discharge.y};
    for (const CellField &tracer : view.tracers) row.push_back(tracer.values[cell]);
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
