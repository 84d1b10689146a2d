// fort.15, from its top to the Coriolis parameter.

#include "adcirc/deck/deck.h"
#include "adcirc/deck/records.h"
#include <shoal/base/text.h>

#include <fmt/format.h>

namespace shoal {

using adcirc::need_count;
using adcirc::need_integer;

namespace {

// The thousands of NWS ask for ice.
bool has_ice(int nws) { return std::abs(nws) >= 1000; }

} // namespace

Path AdcircDeck::find(const std::string &name) const {
  const Path above = folder / ".." / name;
  return !std::filesystem::exists(folder / name) && std::filesystem::exists(above) ? above : folder / name;
}

AdcircDeck::AdcircDeck(const Path &folder, Reading reading) : folder(folder) {
  TextFile file(folder / "fort.15");
  mesh = read_mesh(find("fort.14"), {});
  read_switches(file);
  read_model(file);
  prepare_mesh();
  read_forcing(file);
  read_output(file);
  read_tail(file);
  if (!attributes.empty()) read_attributes();
  if (reading == Reading::all) read_data();
}

void AdcircDeck::read_switches(TextFile &file) {
  std::string line;
  file.next_line(title);
  title = trimmed(title.substr(0, title.find('!')));
  file.next_line(line);
  for (const char *name : {"NFOVER", "NABOUT", "NSCREEN"}) file.need_number(name);
  ihot = need_integer(file, "IHOT", {0, 17, 67, 68, 367, 368, 567, 568});
  // The sign turns the sphere within ADCIRC, and changes neither its input nor its output.
  ics = std::abs(need_integer(file, "ICS", {1, 2, 20, 21, 22, 23, 24, -2, -20, -21, -22, -23, -24}));
  im = need_integer(file, "IM");
  if (im != 0 && im != 10 && (im < 111111 || im > 599999))
    file.fail(fmt::format("IM = {} is a 3-D or baroclinic model. Only 2-D barotropic decks can be imported.", im));
  if (im == 10) lost_physics.emplace_back("IM = 10: the transported scalar; add it under Tracers");
  nolibf = need_integer(file, "NOLIBF", {0, 1, 2, 3});
  if (nolibf == 3) lost_physics.emplace_back("NOLIBF = 3: friction that follows the density; it becomes quadratic");
  nolifa = std::min(need_integer(file, "NOLIFA", {0, 1, 2, 3}), 2);
  nolica = need_integer(file, "NOLICA", {0, 1});
  nolicat = need_integer(file, "NOLICAT", {0, 1});
  if (nolica != nolicat) lost_details.emplace_back("NOLICAT: it differs from NOLICA, which decides");
  for (std::size_t left = need_count(file, "NWP"); left > 0; --left)
    attributes[lower_case(adcirc::need_name(file, "the name of a nodal attribute"))] = {};
  ncor = need_integer(file, "NCOR", {0, 1});
  ntip = need_integer(file, "NTIP", {0, 1, 2});
  if (ntip > 0 && ics == 1) lost_physics.emplace_back("NTIP: the tidal potential on a Cartesian mesh");
  nws = need_integer(file, "NWS");
  if (has_ice(nws)) lost_physics.push_back(fmt::format("NWS = {}: ice", nws));
  nramp = need_integer(file, "NRAMP", {0, 1, 2, 3, 4, 5, 6, 7, 8});
}

void AdcircDeck::read_model(TextFile &file) {
  gravity = adcirc::need_positive(file, "G");
  tau0 = file.need_number("TAU0");
  if (tau0 <= -5 && tau0 > -6) file.need_numbers(2, "the bounds of TAU0");
  step = std::abs(file.need_number("DTDP"));
  if (step == 0) file.fail("DTDP cannot be 0. Is a line above missing, or one too many?");
  statim = seconds_per_day * file.need_number("STATIM");
  reftim = seconds_per_day * file.need_number("REFTIM");
  if (statim != 0) lost_details.emplace_back("STATIM: the times of the results count from it");
  read_weather_timing(file);
  run_time = seconds_per_day * adcirc::need_positive(file, "RNDAY");
  ramps = file.need_numbers(nramp < 2 ? 1 : nramp + 1, "DRAMP");
  for (double &ramp : ramps) ramp *= seconds_per_day;
  time_weights = file.need_numbers(3, "A00, B00 and C00");
  h0 = file.need_number("H0");
  file.need_numbers(2, "SLAM0 and SFEA0");
  friction = file.need_numbers(nolibf == 2 ? 4 : 1, "the friction coefficients");
  eslm = file.need_number("ESLM");
  cori = file.need_number("CORI");
}

void AdcircDeck::read_weather_timing(TextFile &file) {
  const int type = weather_type();
  if (type == 3) weather_timing = file.need_numbers(6, "the date at which the weather's clock starts");
  if ((type <= 1 && wave_type() == 0) || std::abs(nws) == 11) return;
  // Each type checks that it has its own. Those of waves and ice follow them.
  for (const double number : file.need_row(1, 16, "the weather's timing")) weather_timing.push_back(number);
  weather_where = file.location();
}

void AdcircDeck::prepare_mesh() {
  for (double &bed : mesh.bed) bed = nolifa < 2 ? std::min(bed, -h0) : bed;
  if (ics == 1) return;
  if (CoarseMesh unwrapped = mesh; unwrap_longitudes(unwrapped)) {
    mesh.points = unwrapped.points;
    orient_cells(mesh);
  } else {
    lost_physics.emplace_back("the whole globe: the mesh holds a pole, or goes round it, and cannot be run");
  }
}

void AdcircDeck::read_data() {
  if (ihot != 0) read_hot_start();
  // ADCIRC adds fort.19 to the constituents wherever it finds that file.
  const Path given_levels = tides.empty() ? find("fort.19") : folder / "fort.19";
  if (const std::vector<int> codes = node_codes(true); !codes.empty() && std::filesystem::exists(given_levels))
    levels = read_series("fort.19", codes, 0);
  if (const std::vector<int> codes = node_codes(false); !codes.empty() && rivers.empty())
    fluxes = read_series("fort.20", codes, nffr < 0 ? start_time() : 0);
  if (ntip == 2 && !potential.empty()) read_loads();
}

} // namespace shoal
