// A CF variable as gridded data: on a rectangular or curved lattice, which may move, on the nodes of triangles, or at a
// station.

#include "input/field/file_notes.h"
#include "input/netcdf/netcdf_lattice.h"
#include "input/netcdf/netcdf_times.h"
#include <shoal/base/text.h>

#include <algorithm>

namespace shoal {
namespace {

class NetcdfGrids final : public GridFile {
public:
  explicit NetcdfGrids(const GridRequest &request)
      : request(request), file(std::make_shared<const NetcdfReader>(request.path, request.cited, request.group)),
        all(file->variables()) {}

  std::optional<GriddedData> named(const std::string &wanted) const override {
    const bool is_level = request.context.meaning == FieldContext::Meaning::level;
    const std::string level = wanted.empty() && is_level ? first_of(level_names) : "";
    const std::optional<std::string> name = pick_variable(*file, level.empty() ? wanted : level, request.cited);
    return name ? data_of(*name, request) : std::nullopt;
  }

  std::optional<GriddedData> known(Known quantity) const override {
    // In the order of Known.
    constexpr std::array lists{
        "u10 10u u10m ugrd_10maboveground x_wind_10m eastward_wind x_wind uwnd uwind windx wind_u "
        "surface_downward_eastward_stress surface_downward_x_stress",
        "v10 10v v10m vgrd_10maboveground y_wind_10m northward_wind y_wind vwnd vwind windy wind_v "
        "surface_downward_northward_stress surface_downward_y_stress",
        "air_pressure_at_mean_sea_level air_pressure_at_sea_level msl prmsl prmsl_meansealevel mslma_meansealevel mslp "
        "slp psl psfc pair pressure air_pressure surface_air_pressure sp ps pres pres_surface",
        "surface_altitude surface_geopotential orog hgt hgt_surface geopotential",
        "t2m t2 2t tmp_2maboveground air_temperature_2m tas"};
    const std::string name = first_of(lists[static_cast<std::size_t>(quantity)]);
    if (name.empty()) return std::nullopt;
    std::optional<GriddedData> data = data_of(name, request);
    if (!data) file->fail("'" + name + "' has no coordinates that are known. Name them in 'Coordinates'.");
    return data;
  }

  std::vector<std::string> names() const override { return all; }

  bool has_any_pressure() const override {
    return std::ranges::any_of(all, [&](const std::string &name) {
      const std::string about = lower_case(name + file->text_attribute(name, "long_name"));
      return file->dimensions(name).size() > 1 && (about.find("pres") != std::string::npos ||
                                                   is_among(lower_case(unit_of(name)), "pa hpa kpa mb mbar millibars"));
    });
  }

private:
  static constexpr std::string_view level_names =
      "slev water_surface_height_above_reference_datum sea_surface_height sea_surface_height_above_geoid "
      "sea_surface_height_above_mean_sea_level";

  /// The variable with the first of these names or standard names that the file has; empty if it has none.
  std::string first_of(std::string_view names) const {
    for (const std::string_view name : words(names))
      for (const std::string &variable : all)
        if (lower_case(variable) == name || file->text_attribute(variable, "standard_name") == name) return variable;
    return "";
  }

  std::string unit_of(const std::string &name) const {
    // The others are not CF's, but they are meant.
    for (const char *key : {"units", "Units", "UNITS", "unit", "Unit"})
      if (std::string unit = file->text_attribute(name, key); !unit.empty()) return unit;
    return "";
  }

  bool is_of_wrf() const { return file->number_attribute("", "MAP_PROJ") || !first_of("cosalpha xlong").empty(); }

  /// The PSFC in Oceanweather's groups is at sea level.
  bool is_at_ground(const std::string &name) const {
    std::string about;
    for (const char *key : {"standard_name", "long_name", "description"})
      about += " " + folded(file->text_attribute(name, key));
    const auto says = [&](const char *word) { return is_among(word, about); };
    const std::string lower = lower_case(name);
    return request.group.empty() && (((says("surface") || says("sfc")) && !says("sea") && !says("msl")) ||
                                     is_among(lower, "sp ps pres_surface") || (lower == "psfc" && is_of_wrf()));
  }

  void read_directions(const std::string &name, GriddedData &data) const {
    const std::string standard = file->text_attribute(name, "standard_name");
    const auto says = [&](const char *part) { return (standard + "_").find(part) != std::string::npos; };
    const std::string positive = folded(file->text_attribute(name, "positive"));
    // NCEP's reanalyses count their fluxes upward.
    if (!positive.empty()) data.stated.is_down = positive == "down";
    else if (says("sea_floor_depth") || says("_downward_")) data.stated.is_down = true;
    else if (says("_upward_") || is_among(lower_case(name).substr(0, 4), "uflx vflx")) data.stated.is_down = false;

    if (const auto flag = file->number_attribute(name, "GRIB_uvRelativeToGrid")) data.is_along_grid = *flag != 0;
    else if (!says("grid_") && (says("eastward") || says("northward"))) data.is_along_grid = false;
    else if (says("grid_") || says("_x_") || says("_y_") || standard.starts_with("x_") || standard.starts_with("y_") ||
             (is_of_wrf() && is_among(lower_case(name), "u10 v10")))
      data.is_along_grid = true;
  }

  /// WRF's cosine and sine of the angle from the east to the rows.
  std::function<Vec2(std::size_t, std::size_t)> stated_axis(bool moves) const {
    const std::array names{first_of("cosalpha"), first_of("sinalpha")};
    if (names[0].empty() || names[1].empty()) return {};
    GridRequest timeless = request;
    timeless.needs_times = false;
    const std::array parts{data_of(names[0], timeless), data_of(names[1], timeless)};
    if (!parts[0] || !parts[1]) return {};
    return [=, held = std::optional<std::size_t>(),
            values = std::array<std::vector<double>, 2>()](std::size_t record, std::size_t point) mutable {
      if (!moves) record = 0;
      if (std::exchange(held, record) != record)
        for (std::size_t c = 0; c < 2; ++c)
          values[c] = parts[c]->read(record, Window::whole(*parts[c]->lattice(record)));
      return Vec2{values[0].at(point), values[1].at(point)};
    };
  }

  /// Copernicus's series come with flags, of which 3 and 4 mark bad values.
  void drop_flagged(const std::string &name, std::vector<double> &values) const {
    if (std::ranges::count(all, name + "_QC") == 0 || !file->is_numeric(name + "_QC")) return;
    const std::vector<double> flags = file->read(name + "_QC");
    for (std::size_t k = 0; k < values.size() && flags.size() == values.size(); ++k)
      if (flags[k] == 3 || flags[k] == 4) values[k] = not_a_number;
  }

  std::optional<GriddedData> data_of(const std::string &name, const GridRequest &asked) const {
    const auto grid = std::make_shared<const NetcdfLattice>(file, name, asked, lattices);
    if (!grid->has_coordinates()) return std::nullopt;
    const NetcdfAxes &axes = grid->axes;
    GriddedData data{{name, {unit_of(name), "'" + name + "'", file->location()}, grid->stated_crs}};
    read_directions(name, data);
    data.is_at_ground = is_at_ground(name);
    data.has_classes = !file->text_attribute(name, "flag_meanings").empty();
    // Components lie along a stated projection, also where its points go by their longitudes.
    if (!data.is_along_grid && axes.is_curved && !file->text_attribute(name, "grid_mapping").empty() &&
        std::ranges::count(all, file->dimensions(name)[axes.x->dimension].name) > 0)
      data.is_along_grid = true;
    if (axes.x) {
      data.lattice = [grid](std::size_t k) { return grid->lattice(k); };
      data.read = [grid, name](std::size_t k, const Window &window) { return grid->read(name, k, window); };
      data.moves = data.glides = grid->moves();
      if (data.is_along_grid == true) data.stated_axis = stated_axis(data.moves);
    } else {
      if (!axes.time) file->fail("'" + name + "' has neither times nor a lattice. Pick another variable.");
      data.series = file->read(name);
      drop_flagged(name, data.series);
    }
    // A bed may be stamped with one time.
    if (axes.time && !(asked.context.is_bed() && grid->n_records() == 1))
      data.times = asked.needs_times ? record_times(*file, name, *axes.time, data, asked.context)
                                     : RecordTimes::at_instants(even_axis(0, 1, grid->n_records()));
    return data;
  }

  GridRequest request;
  std::shared_ptr<const NetcdfReader> file;
  std::vector<std::string> all;
  std::shared_ptr<NetcdfLattice::Shared> lattices = std::make_shared<NetcdfLattice::Shared>();
};

} // namespace

std::shared_ptr<const GridFile> netcdf_grids(const GridRequest &request) {
  return std::make_shared<NetcdfGrids>(request);
}

} // namespace shoal
