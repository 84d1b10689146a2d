#pragma once

#include <shoal/mesh/coarse_mesh.h>
#include <shoal/physics/tides.h>

#include <map>

namespace shoal {

/// What a 2-D barotropic ADCIRC deck says. Members have the names of the ADCIRC manual, and times are in seconds.
struct AdcircDeck {
  /// A file that the folder lacks is looked for in the one above, since decks often share a mesh.
  explicit AdcircDeck(const Path &folder);
  Path find(const std::string &name) const;

  /// A constituent with its amplitude and phase at each node of the open or the flux boundaries, in their order.
  struct Wave {
    Constituent constituent;
    std::vector<Vec2> values;
  };
  /// fort.19 or fort.20: by time and node.
  struct Series {
    double interval = 0;
    std::vector<std::vector<double>> records;
  };
  struct Station {
    std::string name;
    Vec2 point;
  };
  struct Request {
    int format = 0;
    double start = 0, end = 0, interval = 0;
  };

  static bool is_flux_code(int code);

  Path folder;
  MeshFile mesh;
  std::string title;
  int ics = 1, im = 0, nolibf = 0, nolifa = 0, nolica = 0, nolicat = 0, ncor = 0, ntip = 0, nramp = 0;
  double gravity = 0, tau0 = 0, step = 0, statim = 0, reftim = 0, run_time = 0, h0 = 0, eslm = 0, cori = 0;
  /// DRAMP, and the ramps that follow it on its line.
  std::vector<double> ramps;
  std::vector<double> friction;
  /// The first value at each node, of the attributes that fort.15 names.
  std::map<std::string, std::vector<double>> attributes;
  std::vector<Constituent> potential, harmonics;
  std::vector<Wave> tides, rivers;
  Series levels, fluxes;
  std::vector<Station> stations;
  Request at_stations, global, analysis;

  /// What cannot be carried over: that which changes the physics, and that which does not.
  std::vector<std::string> lost_physics, lost_details;

private:
  void read_model(class TextFile &file);
  void read_forcing(TextFile &file);
  void read_output(TextFile &file);
  void read_stations(TextFile &control, bool keep, const std::string &list);
  void read_attributes();
  Constituent read_wave_head(TextFile &file, bool is_potential) const;
  Series read_series(const std::string &name, std::size_t nodes) const;

  int nws = 0;
};

} // namespace shoal
