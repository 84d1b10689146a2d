// ADCIRC's netCDF files of snapshots: fort.63.nc and fort.64.nc.

#include "input/netcdf/netcdf_layout.h"
#include "output/observers/adcirc_nodes.h"
#include "output/switched_kind.h"

namespace shoal {
namespace {

const std::array<std::string, 2> file_names{"fort.63.nc", "fort.64.nc"};
const AdcircNetcdf::Variable zeta{"zeta", "water surface elevation above geoid", "sea_surface_height_above_geoid", "m"};
const AdcircNetcdf::Variable u_vel{"u-vel", "depth-averaged velocity along x", "eastward_water_velocity", "m s-1"};
const AdcircNetcdf::Variable v_vel{"v-vel", "depth-averaged velocity along y", "northward_water_velocity", "m s-1"};

class NetcdfFiles final : public Observer {
public:
  NetcdfFiles(const OutputSettings &settings, const Mesh &mesh) : settings(settings), mesh(mesh) {}

  Needs needs() const override { return {.places = Places::starting_nodes}; }
  Schedule schedule() const override { return settings.snapshots; }

  void load(const Grid &grid, const SavedState *saved) override {
    nodes = AdcircNodes(mesh, grid);
    count = saved == nullptr ? 0 : static_cast<std::size_t>(saved->number(file_names[0]));
    // A run that was killed may have written past its checkpoint.
    for (std::size_t f = 0; f < files.size() && count > 0 && mpi::is_root() && !files[f]; ++f) {
      const Path path = settings.directory / file_names[f];
      ClassicLayout::of(path).value().keep_records(path, count);
      files[f].emplace(path);
    }
  }
  SavedState save() override {
    SavedState state;
    for (const std::string &name : file_names) state.set(name, static_cast<double>(count));
    return state;
  }

  void observe(View &view) override {
    if (!schedule().hits(view.time) && !view.is_last && count > 0) return;
    if (count == 0) begin(view);
    std::array<std::vector<double>, 3> columns;
    for (const Water &water : nodes.gathered(view.grid, view.nodes())) {
      const bool is_wet = is_wet_for_adcirc(view.problem, water);
      const Vec2 velocity = is_wet ? view.problem.equations.velocity(water) : Vec2{};
      columns[0].push_back(is_wet ? water.elevation : adcirc_dry);
      columns[1].push_back(velocity.x);
      columns[2].push_back(velocity.y);
    }
    if (mpi::is_root()) {
      files[0]->write(zeta, count, columns[0]);
      files[1]->write(u_vel, count, columns[1]);
      files[1]->write(v_vel, count, columns[2]);
      for (const auto &file : files) file->put_time(count, view.time);
    }
    ++count;
  }

private:
  void begin(View &view) {
    const AdcircNetcdf::Triangles triangles = nodes.triangles(view);
    for (std::size_t f = 0; f < files.size() && mpi::is_root(); ++f)
      files[f].emplace(settings.directory / file_names[f], triangles,
                       f == 0 ? std::vector{zeta} : std::vector{u_vel, v_vel}, settings.section.context(),
                       schedule().interval);
  }

  const OutputSettings &settings;
  const Mesh &mesh;
  AdcircNodes nodes;
  /// On rank 0.
  std::array<std::optional<AdcircNetcdf>, 2> files;
  std::size_t count = 0;
};

class NetcdfKind final : public NodalKind {
public:
  using NodalKind::NodalKind;

private:
  bool read_wish() override { return has_adcirc_netcdf(*settings); }
  std::unique_ptr<Observer> make(const ObserverSetup &setup) const override {
    return std::make_unique<NetcdfFiles>(*settings, setup.fixed_mesh());
  }
};

const KindRegistration<NetcdfKind> entry("adcirc netcdf", "fort.63.nc fort.64.nc", "shoal");

} // namespace
} // namespace shoal
