#include "input/netcdf/netcdf_layout.h"
#include "output/formats/ugrid_file.h"
#include "output/observers/observers.h"
#include <shoal/base/mpi.h>
#include <shoal/output/observer_kind.h>

namespace shoal {
namespace {

using Place = UgridFile::Place;

/// A UGRID file that gains a record now and then.
class Records : public Observer {
public:
  Records(const OutputSettings &settings, const std::string &name)
      : settings(settings), path(settings.directory / name) {}
  void load(const Grid & /*grid*/, const SavedState *saved) override {
    if (saved == nullptr) return;
    count = static_cast<std::size_t>(saved->number(path.filename()));
    last_time = saved->number("last time");
    // A run that was killed may have written past its checkpoint, at times that this one does not meet.
    if (const auto layout = count > 0 && !file && mpi::is_root() ? ClassicLayout::of(path) : std::nullopt)
      layout->keep_records(path, count);
  }
  SavedState save() override {
    SavedState state;
    state.set(path.filename(), static_cast<double>(count));
    state.set("last time", last_time);
    return state;
  }

protected:
  template <typename Value> void add(const UgridFile::Variable &variable, std::size_t size, const Value &value) {
    variables.push_back(variable);
    std::vector<double> &values = columns.emplace_back(size);
    for (Index i = 0; i < size; ++i) values[i] = value(i);
  }

  void write(const View &view) {
    const FieldContext &context = settings.section.context();
    if (!file) file.emplace(path, view.grid, variables, context.start_date, count > 0, context.crs);
    for (std::size_t v = 0; v < variables.size(); ++v) file->write(variables[v], count, columns[v]);
    file->write_time(count++, last_time = view.time);
    variables.clear();
    columns.clear();
  }

  const OutputSettings &settings;
  std::size_t count = 0;
  double last_time = 0;

private:
  Path path;
  std::optional<UgridFile> file;
  std::vector<UgridFile::Variable> variables;
  std::vector<std::vector<double>> columns;
};

class Solution final : public Records {
public:
  explicit Solution(const OutputSettings &settings) : Records(settings, "solution.nc") {}
  Needs needs() const override { return {.places = Places::starting_cells}; }
  Schedule schedule() const override { return settings.snapshots; }

  void observe(View &view) override {
    if (!schedule().hits(view.time) && !view.is_last && count > 0) return;
    const std::span<const Water> means = view.means();
    const Place place = view.solver.at_nodes().empty() ? Place::face : Place::node;
    const auto water = place == Place::node ? view.solver.at_nodes() : means;
    const auto velocity = [&](Index i) { return view.problem.equations.velocity(water[i]); };
    add({"bed", "bed elevation", "m", place, false, "altitude"}, water.size(), [&](Index i) { return water[i].bed(); });
    add({"elevation", "water surface elevation", "m", place, true, "water_surface_height_above_reference_datum"},
        water.size(), [&](Index i) { return water[i].elevation; });
    add({"depth", "water depth", "m", place, true, "sea_floor_depth_below_sea_surface"}, water.size(),
        [&](Index i) { return water[i].depth; });
    // QGIS joins components with such long names into a vector.
    add({"u", "velocity, x-component", "m s-1", place, true, "barotropic_sea_water_x_velocity"}, water.size(),
        [&](Index i) { return velocity(i).x; });
    add({"v", "velocity, y-component", "m s-1", place, true, "barotropic_sea_water_y_velocity"}, water.size(),
        [&](Index i) { return velocity(i).y; });
    if (settings.weather) {
      const auto air = weather_at(view, place == Place::node ? view.grid.points : view.grid.centres, water);
      add({"wind_u", "wind, x-component", "m s-1", place, true,
           view.grid.metric.geographic ? "eastward_wind" : "x_wind"},
          water.size(), [&](Index i) { return air[0][i]; });
      add({"wind_v", "wind, y-component", "m s-1", place, true,
           view.grid.metric.geographic ? "northward_wind" : "y_wind"},
          water.size(), [&](Index i) { return air[1][i]; });
      add({"pressure", "air pressure", "Pa", place, true, "air_pressure_at_mean_sea_level"}, water.size(),
          [&](Index i) { return air[2][i]; });
    }
    for (const CellField &tracer : view.tracers) {
      std::string name = "tracer_" + tracer.name;
      std::replace(name.begin(), name.end(), '/', '_');
      add({name, tracer.name, tracer.unit, Place::face}, means.size(), [&](Index i) { return tracer.values[i]; });
    }
    write(view);
  }
};

class EdgeFluxes final : public Records {
public:
  explicit EdgeFluxes(const OutputSettings &settings) : Records(settings, "fluxes.nc") {}

  void observe(View &view) override {
    if (view.face_volumes.empty() && count > 0) return;
    const Grid &grid = view.grid;
    const std::vector<Water> &means = view.means();
    add({"area", "cell area", "m2", Place::face, false, "cell_area"}, means.size(),
        [&](Index i) { return grid.areas[i]; });
    add({"volume", "water in the cell", "m3", Place::face, true, "sea_water_volume"}, means.size(),
        [&](Index i) { return grid.areas[i] * means[i].depth; });
    add({"flux", "mean flux since the record before, out of the edge's first face", "m3 s-1", Place::edge, true,
         "ocean_volume_transport_across_line"},
        grid.n_near_faces, [&](Index i) { return count > 0 ? view.face_volumes[i] / (view.time - last_time) : 0; });
    write(view);
  }
};

std::unique_ptr<Observer> solution_if_wanted(const ObserverSetup &setup) {
  return setup.output.netcdf ? std::make_unique<Solution>(setup.output) : nullptr;
}
const Registration<ObserverKind, PlainKind<solution_if_wanted>> solution_entry("netcdf", "solution.nc.");

std::unique_ptr<Observer> fluxes_if_wanted(const ObserverSetup &setup) {
  return setup.writes_fluxes ? std::make_unique<EdgeFluxes>(setup.output) : nullptr;
}
const Registration<ObserverKind, PlainKind<fluxes_if_wanted>> fluxes_entry("edge fluxes", "fluxes.nc.");

} // namespace
} // namespace shoal
