#include <shoal/adcirc/deck.h>
#include <shoal/adcirc/import.h>
#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/output/observer.h>
#include <shoal/simulation/output_folder.h>

#include <fmt/format.h>

#include <fstream>
#include <numeric>

namespace shoal {
namespace {

/// Words a deck as a case, in memory.
class Translator {
public:
  explicit Translator(AdcircDeck &deck) : deck(deck), attributes(deck.attributes) {
    set("End time", deck.run_time);
    scheme();
    mesh();
    physics();
    initial_condition();
    boundaries();
    output();
    for (const auto &[name, values] : attributes) deck.lost_physics.push_back("the nodal attribute " + name);
  }

  std::string text;
  std::map<std::string, std::string> files;

private:
  void line(const std::string &content) { text += std::string(2 * depth, ' ') + content + "\n"; }
  void open(const std::string &name) {
    line("subsection " + name);
    ++depth;
  }
  void close() {
    --depth;
    line("end");
  }
  void set(const std::string &name, const std::string &value, const std::string &source = "") {
    line("set " + name + " = " + value + (source.empty() ? "" : "   # " + source));
  }
  void set(const std::string &name, double value, const std::string &source = "") {
    set(name, fmt::format("{:.12g}", value), source);
  }

  /// A number if the values are all alike, and otherwise a table of the points.
  std::string field(const std::string &name, const std::vector<Index> &points, const std::vector<double> &values) {
    if (std::equal(values.begin() + 1, values.end(), values.begin())) return fmt::format("{}", values[0]);
    std::string &table = files[name + ".csv"] = "x,y,value\n";
    for (std::size_t i = 0; i < points.size(); ++i)
      table += csv_row(std::array{deck.mesh.points[points[i]].x, deck.mesh.points[points[i]].y, values[i]});
    return "file:" + name + ".csv";
  }
  std::string nodal_field(const std::string &name, const std::vector<double> &values) {
    std::vector<Index> all(values.size());
    std::iota(all.begin(), all.end(), 0);
    return field(name, all, values);
  }
  std::string series(const std::string &name, const std::vector<Index> &points, const AdcircDeck::Series &given,
                     std::size_t first, double offset) {
    std::string &table = files[name + ".csv"] = "t,x,y,value\n";
    for (std::size_t r = 0; r < given.records.size(); ++r)
      for (std::size_t i = 0; i < points.size(); ++i)
        table += csv_row(std::array{given.interval * static_cast<double>(r), deck.mesh.points[points[i]].x,
                                    deck.mesh.points[points[i]].y, given.records[r][first + i] + offset});
    return "file:" + name + ".csv";
  }
  /// Empty if the deck has no such attribute.
  std::vector<double> take(const std::string &name) {
    auto node = attributes.extract(name);
    return node ? std::move(node.mapped()) : std::vector<double>();
  }

  void constituent(const Constituent &c, std::vector<std::string> &used) {
    used.push_back(c.name +
                   (std::count(used.begin(), used.end(), c.name) > 0 ? "_" + std::to_string(used.size()) : ""));
    open(used.back());
    set("Frequency", c.frequency);
    if (c.nodal_factor != 1) set("Nodal factor", c.nodal_factor);
    if (c.argument != 0) set("Equilibrium argument", c.argument / degree);
  }

  void scheme() {
    open("Scheme");
    set("Time step", "auto", fmt::format("DTDP was {:g} s", deck.step));
    open("gwce");
    set("Mass matrix", deck.im % 10 == 2 ? "lumped" : "consistent", "IM; lumped is several times faster");
    std::vector<double> tau0 = take("primitive_weighting_in_continuity_equation");
    for (std::size_t i = tau0.size(); i < deck.mesh.bed.size() && deck.tau0 > -3; ++i) {
      const double h = -deck.mesh.bed[i];
      tau0.push_back(deck.tau0 >= 0   ? deck.tau0
                     : deck.tau0 > -2 ? (h > 10 ? 0.005 : 0.02)
                                      : std::max(0.005, 1 / std::max(h, 1.)));
    }
    if (deck.tau0 <= -3)
      deck.lost_details.emplace_back("TAU0: its rule in time; the automatic one follows the flow too");
    set("Tau0", deck.tau0 <= -3 ? "auto" : nodal_field("tau0", tau0), "TAU0");
    close();
    close();
  }

  void mesh() {
    open("Mesh");
    set("File", "fort.14");
    if (deck.ics != 1) set("Coordinates", "geographic", "ICS");
    close();
    if (deck.nolifa == 2 || *std::max_element(deck.mesh.bed.begin(), deck.mesh.bed.end()) <= -deck.h0) return;
    for (double &bed : deck.mesh.bed) bed = std::min(bed, -deck.h0);
    open("Bed");
    set("Elevation", nodal_field("bed", deck.mesh.bed), "without wetting and drying, ADCIRC deepens the mesh to H0");
    close();
  }

  void friction() {
    std::string law = std::array{"linear", "quadratic", "hybrid"}[deck.nolibf];
    std::string coefficient = fmt::format("{}", deck.friction[0]);
    for (const auto &[name, own] : {std::pair{"quadratic_friction_coefficient_at_sea_floor", law},
                                    {"chezy_friction_coefficient_at_sea_floor", "chezy"},
                                    {"mannings_n_at_sea_floor", "manning"}})
      if (const std::vector<double> values = take(name); !values.empty()) {
        law = own;
        coefficient = nodal_field("friction", values);
      }
    set("Friction law", law, "NOLIBF");
    set("Friction coefficient", coefficient);
    if (law == "manning") set("Least drag", deck.friction[0], "CF");
    for (std::size_t k = 1; k < 4 && law == "hybrid"; ++k)
      set(std::array{"Break depth", "Hybrid theta", "Hybrid gamma"}[k - 1], deck.friction[k]);
  }

  void physics() {
    open("Physics");
    set("Gravity", deck.gravity);
    friction();
    if (const auto values = take("average_horizontal_eddy_viscosity_in_sea_water_wrt_depth"); !values.empty())
      set("Eddy viscosity", nodal_field("viscosity", values));
    else if (deck.eslm != 0)
      set(deck.eslm > 0 ? "Eddy viscosity" : "Smagorinsky coefficient", std::abs(deck.eslm), "ESLM");
    if (deck.ncor == 1)
      set("Coriolis parameter", deck.ics == 1 ? "2 * 7.29212e-5 * sin(y / 6378206.4)" : "latitude", "NCOR");
    else if (deck.cori != 0) set("Coriolis parameter", deck.cori, "CORI");
    if (deck.nolica == 0) set("Advection", "false", "NOLICA");
    if (deck.nolifa == 0) set("Finite amplitude", "false", "NOLIFA");
    if (deck.nolifa == 2) set("Dry depth", deck.h0, "H0");
    if (deck.nramp > 0) set("Ramp time", deck.ramps[deck.nramp >= 4 ? 4 : 0], "DRAMP");
    if (!deck.potential.empty()) open("Tidal potential");
    std::vector<std::string> used;
    for (const Constituent &c : deck.potential) {
      constituent(c, used);
      set("Amplitude", c.potential);
      set("Earth tide factor", c.earth_factor);
      close();
    }
    if (!deck.potential.empty()) close();
    close();
  }

  void initial_condition() {
    std::vector<double> levels = take("sea_surface_height_above_geoid");
    levels.resize(deck.mesh.points.size());
    offsets = levels;
    const std::vector<double> rivers = take("initial_river_elevation");
    const std::vector<double> dry = take("surface_submergence_state");
    for (std::size_t i = 0; i < levels.size(); ++i) {
      if (!rivers.empty() && rivers[i] > -9999) levels[i] = rivers[i];
      if (!dry.empty() && dry[i] == 1) levels[i] = std::min(levels[i], deck.mesh.bed[i]);
    }
    if (std::all_of(levels.begin(), levels.end(), [](double level) { return level == 0; })) return;
    open("Initial condition");
    set("Elevation", nodal_field("initial_elevation", levels));
    close();
  }

  void open_boundary(const std::string &name, const std::vector<Index> &points, std::size_t first) {
    set("Type", deck.tides.empty() ? "elevation" : "tide");
    if (deck.tides.empty()) set("Elevation", series(name, points, deck.levels, first, offsets[points[0]]), "fort.19");
    else if (offsets[points[0]] != 0) set("Mean level", offsets[points[0]]);
    std::vector<std::string> used;
    for (const AdcircDeck::Wave &wave : deck.tides) {
      constituent(wave.constituent, used);
      for (const auto &[parameter, part] : {std::pair{"Amplitude", &Vec2::x}, {"Phase", &Vec2::y}}) {
        std::vector<double> values(points.size());
        for (std::size_t i = 0; i < points.size(); ++i) values[i] = wave.values[first + i].*part;
        set(parameter, field(name + "_" + used.back() + "_" + lower_case(parameter), points, values));
      }
      close();
    }
  }

  void river(const std::string &name, const std::vector<Index> &points, std::size_t first) {
    set("Type", "discharge");
    if (deck.nramp >= 2) set("Ramp time", deck.ramps[1], "DRampExtFlux");
    if (deck.rivers.empty()) return set("Discharge", series(name, points, deck.fluxes, first, 0), "fort.20");
    AdcircDeck::Series sampled{deck.run_time, {}};
    for (const AdcircDeck::Wave &wave : deck.rivers)
      sampled.interval = std::min(sampled.interval, 2 * pi / wave.constituent.frequency / 96);
    for (std::size_t r = 0; r < 2 || sampled.interval * static_cast<double>(r - 1) < deck.run_time; ++r) {
      std::vector<double> &record = sampled.records.emplace_back(points.size());
      for (const auto &[c, values] : deck.rivers)
        for (std::size_t i = 0; i < points.size(); ++i)
          record[i] += c.nodal_factor * values[first + i].x *
                       std::cos(c.frequency * sampled.interval * static_cast<double>(r) + c.argument -
                                degree * values[first + i].y);
    }
    const bool steady = sampled.records.size() == 2 && sampled.records[0] == sampled.records[1];
    set("Discharge", steady ? field(name, points, sampled.records[0]) : series(name, points, sampled, 0, 0), "NFFR");
  }

  void boundaries() {
    open("Boundaries");
    set("Default", "wall");
    std::size_t open_nodes = 0;
    std::size_t flux_nodes = 0;
    for (std::size_t b = 0; b < deck.mesh.boundary_codes.size(); ++b) {
      const int code = deck.mesh.boundary_codes[b];
      const std::vector<Index> &points = deck.mesh.boundary_points[b];
      const std::string &name = deck.mesh.boundaries[b].name;
      if (deck.mesh.boundaries[b].aliases[0] == "other")
        deck.lost_physics.push_back(fmt::format("the boundary {} of type {}, which becomes a wall", name, code));
      if (code >= 0 && code != 30 && !AdcircDeck::is_flux_code(code)) continue;
      if (points.size() > 1) {
        open(name);
        if (code < 0) open_boundary(name, points, open_nodes);
        else if (code == 30) set("Type", "absorbing");
        else river(name, points, flux_nodes);
        close();
      }
      if (code != 30) (code < 0 ? open_nodes : flux_nodes) += points.size();
    }
    close();
  }

  bool is_on_mesh(Vec2 point) const {
    return std::any_of(deck.mesh.cells.begin(), deck.mesh.cells.end(), [&](const CoarseMesh::Cell &cell) {
      for (Index k = 0; k < n_corners(cell); ++k)
        if (const Vec2 edge = deck.mesh.points[cell[(k + 1) % n_corners(cell)]] - deck.mesh.points[cell[k]];
            cross(edge, point - deck.mesh.points[cell[k]]) < -0.01 * dot(edge, edge))
          return false;
      return true;
    });
  }

  void output() {
    open("Output");
    set("Interval", deck.global.interval, "NSPOOLGE; 0 writes no snapshots");
    if (deck.global.format != 0)
      set(deck.global.format == 3 || deck.global.format == 5 ? "NetCDF" : "ADCIRC files", "true", "NOUTGE");
    std::string table;
    for (const auto &[name, point] : deck.stations) {
      if (is_on_mesh(point)) table += name + "," + csv_row(std::array{point.x, point.y});
      else deck.lost_details.push_back("the station " + name + ", which is off the mesh");
    }
    if (!table.empty()) {
      files["stations.csv"] = "name,x,y\n" + table;
      set("Gauges", "file:stations.csv");
      if (deck.at_stations.format != 0) set("Gauge interval", deck.at_stations.interval, "NSPOOLE");
    }
    if (!deck.harmonics.empty()) {
      open("Harmonics");
      set("Start", deck.analysis.start, "THAS");
      set("End", deck.analysis.end, "THAF");
      std::vector<std::string> used;
      for (const Constituent &c : deck.harmonics) {
        constituent(c, used);
        close();
      }
      close();
    }
    close();
  }

  AdcircDeck &deck;
  /// Those that are not yet used.
  std::map<std::string, std::vector<double>> attributes;
  std::vector<double> offsets;
  std::size_t depth = 0;
};

std::string contents(const Path &path) {
  if (!std::filesystem::is_regular_file(path)) return "";
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

constexpr std::string_view case_start = "# From the ADCIRC deck: ";

/// With `force`, the files of an earlier case that would change are moved to a folder inside. Other files stay.
void write_case(const Path &target, std::map<std::string, std::string> files, bool force) {
  namespace fs = std::filesystem;
  const std::string earlier = contents(target / "case.prm");
  std::erase_if(files, [&](const auto &file) {
    return fs::is_regular_file(target / file.first) && contents(target / file.first) == file.second;
  });
  std::vector<std::string> in_the_way;
  for (const auto &[name, text] : files) {
    if (!fs::exists(fs::symlink_status(target / name))) continue;
    const bool is_of_case =
        name == "case.prm" || (earlier.starts_with(case_start) && earlier.find(name) != std::string::npos);
    if (!force || !is_of_case)
      throw InputError({(target / name).string()},
                       std::string("this file exists, and would change. Choose another folder, or ") +
                           (is_of_case ? "add --force." : "move it away."));
    in_the_way.push_back(name);
  }
  require_output_folder(target);
  if (!in_the_way.empty()) {
    const Path keep = make_numbered_folder(target / "earlier-case");
    for (const std::string &name : in_the_way) fs::rename(target / name, keep / name);
    log::warn(keep.string() + " now holds the earlier " + join(in_the_way) + ".");
  }
  for (const auto &[name, text] : files) write_file(target / name, text);
}

} // namespace

void import_adcirc(const Path &folder, const Path &target, bool force) {
  AdcircDeck deck(folder);
  Translator translator(deck);
  if (!deck.lost_physics.empty() && !force)
    throw InputError({(folder / "fort.15").string()}, "these cannot be carried over, and change the physics:\n  " +
                                                          join(deck.lost_physics, "\n  ") +
                                                          "\nAdd --force to go on without them.");
  std::string head = std::string(case_start) + deck.title + "\n";
  for (const auto *list : {&deck.lost_physics, &deck.lost_details})
    for (const std::string &item : *list) {
      head += "# Not carried over: " + item + ".\n";
      log::warn("not carried over: " + item + ".");
    }
  translator.files["case.prm"] = head + translator.text;
  translator.files["fort.14"] = contents(deck.find("fort.14"));
  write_case(target, translator.files, force);
  log::note("Now run: shoal run " + (target / "case.prm").string());
}

} // namespace shoal
