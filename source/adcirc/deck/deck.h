/// Reads ADCIRC's input files.
#pragma once

#include <shoal/mesh/coarse_mesh.h>
#include <shoal/physics/tides.h>

#include <map>

namespace shoal {

/// What a 2-D barotropic ADCIRC deck says. Members have the names of the ADCIRC manual, and times are in seconds.
struct AdcircDeck {
  /// With `settings`, it reads fort.13 to fort.15 and leaves the rest to read_data().
  enum class Reading { all, settings };
  /// A file that the folder lacks is looked for in the one above, since decks often share a mesh.
  explicit AdcircDeck(const Path &folder, Reading reading = Reading::all);
  /// The deck's file of that name, in its folder or the one above. If neither has it, the path in its folder.
  Path find(const std::string &name) const;

  /// A constituent with its amplitude and phase at each node of the open or the flux boundaries, in their order.
  struct Wave {
    /// Its name, frequency, nodal factor and argument.
    Constituent constituent;
    /// By node: x is the amplitude, and y the phase [degrees].
    std::vector<Vec2> values;
    /// On flux boundaries: those of the level outside, which only type 32 has.
    std::vector<Vec2> levels = {};
  };
  /// fort.19 or fort.20: by time and node.
  struct Series {
    /// Between records [s].
    double interval = 0;
    /// By record, then by node.
    std::vector<std::vector<double>> records;
    /// As in a Wave.
    std::vector<std::vector<double>> levels = {};
    /// The time of the first record [s].
    double start = 0;
  };
  /// A recording station of fort.15.
  struct Station {
    /// For its gauge.
    std::string name;
    /// In the mesh's coordinates.
    Vec2 point;
  };
  /// What fort.15 asks of one kind of output.
  struct Request {
    /// ADCIRC's switch; 0 for none.
    int format = 0;
    /// In seconds.
    double start = 0, end = 0, interval = 0;
  };
  /// By node. `settled` is the level about which radiating rivers swing. The level of a dry node is its bed.
  struct HotStart {
    /// From STATIM [s].
    double time = 0;
    /// Levels [m] and velocities [m/s].
    std::vector<double> levels, settled, u, v;
  };
  /// The entries of one namelist. Names are in lower case, and values have lost their quotes.
  struct Namelist {
    /// Without its ampersand.
    std::string name;
    /// By name: the value, and where it stands.
    std::map<std::string, std::pair<std::string, Location>> entries;
  };

  /// True for an IBTYPE whose normal flux is given.
  static bool is_flux_code(int code);
  /// NWS without its sign, its ice and its waves.
  int weather_type() const { return std::abs(nws) % 100; }
  /// The hundreds of NWS, which ADCIRC calls NRS.
  int wave_type() const { return std::abs(nws) % 1000 / 100; }
  /// Times of the case count from STATIM, and so does this.
  double start_time() const { return hot_start.time; }
  /// Reads the hot start, fort.19, fort.20 and fort.24, as far as the deck uses them. Only after Reading::settings.
  void read_data();

  /// That holds the deck.
  Path folder;
  /// fort.14.
  MeshFile mesh;
  /// RUNDES.
  std::string title;
  /// The switches of fort.15.
  int ics = 1, im = 0, nolibf = 0, nolifa = 0, nolica = 0, nolicat = 0, ncor = 0, ntip = 0, nramp = 0;
  /// The numbers of fort.15. `step` is DTDP, and `run_time` is RNDAY in seconds.
  double gravity = 0, tau0 = 0, step = 0, statim = 0, reftim = 0, run_time = 0, h0 = 0, eslm = 0, cori = 0;
  /// DRAMP, and the numbers that follow it on its line [s].
  std::vector<double> ramps;
  /// The numbers on the line of the friction law.
  std::vector<double> friction;
  /// The first value at each node, of the attributes that fort.15 names.
  std::map<std::string, std::vector<double>> attributes;
  /// The constituents of the tidal potential, and of the harmonic analysis.
  std::vector<Constituent> potential, harmonics;
  /// On the open boundaries, and on the flux boundaries.
  std::vector<Wave> tides, rivers;
  /// fort.19 and fort.20.
  Series levels, fluxes;
  /// Those that become gauges.
  std::vector<Station> stations;
  /// Output at the stations, over the whole mesh, and of the harmonic analysis.
  Request at_stations, global, analysis;

  /// More switches of fort.15.
  int ihot = 0, nws = 0, nffr = 0;
  /// A00, B00 and C00.
  std::vector<double> time_weights;
  /// The numbers between REFTIM and RNDAY.
  std::vector<double> weather_timing;
  /// Where they stand.
  Location weather_where;
  /// The other values at each node, of attributes that have several: by value, then by node.
  std::map<std::string, std::vector<std::vector<double>>> further_values;
  /// The default of the attribute for tau0, which picks the rule where a node's value is negative.
  double default_tau0 = 0;
  /// One for each constituent of the potential, at all nodes.
  std::vector<Wave> loads;
  /// Its lists are empty on a cold start.
  HotStart hot_start;
  /// For each row of fort.61, its place in `stations`.
  std::vector<std::size_t> level_stations;
  /// That of the netCDF files, if the deck has one.
  std::optional<double> base_date;
  /// Those at the end of fort.15, by name.
  std::map<std::string, Namelist> namelists;

  /// What cannot be carried over: that which changes the physics, and that which does not.
  std::vector<std::string> lost_physics, lost_details;

private:
  void read_switches(class TextFile &file);
  void read_model(TextFile &file);
  void read_weather_timing(TextFile &file);
  void read_forcing(TextFile &file);
  void read_output(TextFile &file);
  std::vector<std::size_t> read_stations(TextFile &control, bool keep, const std::string &list);
  void read_tail(TextFile &file);
  void read_attributes();
  void read_hot_start();
  void read_loads();
  void prepare_mesh();
  Constituent read_wave_head(TextFile &file, bool is_potential) const;
  /// The type of each node of the open boundaries, or of the flux boundaries.
  std::vector<int> node_codes(bool open) const;
  Series read_series(const std::string &name, const std::vector<int> &codes, double start) const;
};

} // namespace shoal
