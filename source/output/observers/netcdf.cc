#include "input/netcdf/netcdf_layout.h"
#include "output/formats/ugrid_file.h"
#include "output/observers/observers.h"
#include "output/switched_kind.h"
#include <shoal/base/mpi.h>
#include <shoal/base/text.h>

namespace shoal {
namespace {

using Place = UgridFile::Place;

/// Returns a unit as CF's own tables spell it.
std::string cf_unit(const std::string &unit) {
  if (unit == "1/s") return "s-1";
  return unit.ends_with("/s") ? unit.substr(0, unit.size() - 2) + " s-1" : unit;
}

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
  static bool is_wanted(const OutputSettings &output) {
    return snapshot_flag(output, "NetCDF", "Writes the snapshots to solution.nc, in UGRID form.");
  }
  explicit Solution(const ObserverSetup &setup) : Records(setup.output, "solution.nc") {}
  Needs needs() const override { return {.places = Places::starting_cells}; }
  Schedule schedule() const override { return settings.snapshots; }

  void observe(View &view) override {
    if (!schedule().hits(view.time) && !view.is_last && count > 0) return;
    Samples cells(view);
    Samples nodes(view.problem, view.time, view.grid.points, view.solver.at_nodes());
    const auto add_all = [&](const Quantities &quantities, Place place) {
      for (const OutputQuantity *quantity : quantities) {
        const bool is_geographic = view.grid.metric.geographic && !quantity->geographic_name.empty();
        const std::vector<double> values = (place == Place::node ? nodes : cells)(*quantity);
        add({quantity->name, quantity->title, cf_unit(quantity->unit), place, quantity->name != "bed",
             is_geographic ? quantity->geographic_name : quantity->standard_name},
            values.size(), [&](Index i) { return values[i]; });
      }
    };
    const Place of_water = mpi::any(nodes.size() > 0) ? Place::node : Place::face;
    add_all(quantities_named("bed elevation depth u v"), of_water);
    add_all(settings.weather, of_water);
    add_all(settings.variables, Place::face);
    for (const CellField &tracer : view.tracers) {
      std::string name = "tracer_" + tracer.name;
      std::replace(name.begin(), name.end(), '/', '_');
      add({name, tracer.name, tracer.unit, Place::face}, cells.size(), [&](Index i) { return tracer.values[i]; });
    }
    write(view);
  }
};

class EdgeFluxes final : public Records {
public:
  static bool is_wanted(const OutputSettings &output) { return output.writes_fluxes; }
  explicit EdgeFluxes(const ObserverSetup &setup) : Records(setup.output, "fluxes.nc") {}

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

const KindRegistration<KindOf<Solution>> solution_entry("netcdf", "solution.nc", "shoal");

const KindRegistration<KindOf<EdgeFluxes>> fluxes_entry("edge fluxes", "fluxes.nc", "shoal");

} // namespace
} // namespace shoal
