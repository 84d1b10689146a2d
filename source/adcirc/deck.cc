#include <shoal/adcirc/deck.h>
#include <shoal/base/text.h>
#include <shoal/input/formula.h>
#include <shoal/input/text_file.h>

#include <fmt/format.h>

namespace shoal {
namespace {

int need_integer(TextFile &file, const char *name, std::initializer_list<int> allowed = {}) {
  const double value = file.need_number(name);
  if (value != std::floor(value) || std::abs(value) > 1e9 ||
      (allowed.size() > 0 && std::count(allowed.begin(), allowed.end(), value) == 0))
    file.fail(fmt::format("{} cannot be {:g}. Is a line above missing, or one too many?", name, value));
  return static_cast<int>(value);
}

std::size_t need_count(TextFile &file, const char *name) { return file.checked_count(file.need_number(name), name); }

/// The first word of a line, as far as it can stand in a .prm file.
std::string need_name(TextFile &file, const char *what) {
  const std::string line = file.need_line(what);
  const auto parts = words(line);
  std::string name(parts.empty() ? "" : parts[0].substr(0, parts[0].find('!')));
  std::replace_if(
      name.begin(), name.end(), [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
  return name.empty() ? "unnamed" : name;
}

} // namespace

bool AdcircDeck::is_flux_code(int code) {
  return code % 10 == 2 && (code <= 32 || code == 52 || (code >= 102 && code <= 122));
}

Path AdcircDeck::find(const std::string &name) const {
  const Path above = folder / ".." / name;
  return !std::filesystem::exists(folder / name) && std::filesystem::exists(above) ? above : folder / name;
}

AdcircDeck::AdcircDeck(const Path &folder) : folder(folder) {
  TextFile file(folder / "fort.15");
  mesh = read_mesh(find("fort.14"), {});
  read_model(file);
  read_forcing(file);
  read_output(file);
  if (!attributes.empty()) read_attributes();
}

void AdcircDeck::read_model(TextFile &file) {
  std::string line;
  file.next_line(title);
  title = trimmed(title.substr(0, title.find('!')));
  file.next_line(line);
  for (const char *name : {"NFOVER", "NABOUT", "NSCREEN"}) file.need_number(name);
  if (need_integer(file, "IHOT") != 0) lost_physics.emplace_back("IHOT: the hot start; the run starts cold");
  ics = need_integer(file, "ICS");
  if (ics != 1 && ics != 2) lost_details.emplace_back("ICS: the curvature terms of the full spherical equations");
  im = need_integer(file, "IM");
  if (im != 0 && im != 10 && (im < 111111 || im > 699999))
    file.fail(fmt::format("IM = {} is a 3-D or baroclinic model. Only 2-D barotropic decks can be imported.", im));
  if (im == 10) lost_physics.emplace_back("IM = 10: the transported scalar; add it under Tracers");
  nolibf = need_integer(file, "NOLIBF", {0, 1, 2});
  nolifa = need_integer(file, "NOLIFA", {0, 1, 2});
  nolica = need_integer(file, "NOLICA", {0, 1});
  nolicat = need_integer(file, "NOLICAT", {0, 1});
  if (nolica != nolicat) lost_details.emplace_back("NOLICAT: it differs from NOLICA, which decides");
  for (std::size_t left = need_count(file, "NWP"); left > 0; --left)
    attributes[lower_case(need_name(file, "the name of a nodal attribute"))] = {};
  ncor = need_integer(file, "NCOR", {0, 1});
  ntip = need_integer(file, "NTIP", {0, 1, 2});
  if (ntip == 2) lost_physics.emplace_back("NTIP = 2: the load tide of fort.24");
  if (ntip > 0 && ics == 1) lost_physics.emplace_back("NTIP: the tidal potential on a Cartesian mesh");
  nws = need_integer(file, "NWS");
  if (nws != 0)
    lost_physics.push_back(fmt::format("NWS = {}: wind and pressure; give them as netCDF fields under Physics", nws));
  nramp = need_integer(file, "NRAMP", {0, 1, 2, 3, 4, 5, 6, 7, 8});
  gravity = file.need_number("G");
  tau0 = file.need_number("TAU0");
  if (tau0 <= -5 && tau0 > -6) file.need_numbers(2, "the bounds of TAU0");
  step = std::abs(file.need_number("DTDP"));
  statim = seconds_per_day * file.need_number("STATIM");
  reftim = seconds_per_day * file.need_number("REFTIM");
  if (nws != 0 && nws != 1) file.need_line("the weather's timing");
  run_time = seconds_per_day * file.need_number("RNDAY");
  ramps = file.need_numbers(nramp < 2 ? 1 : nramp + 1, "DRAMP");
  for (double &ramp : ramps) ramp *= seconds_per_day;
  if (nramp >= 2 && ramps[2] > 0) lost_physics.emplace_back("FluxSettlingTime: all forcing starts together");
  if (nramp >= 5 && ntip > 0 && ramps[5] != ramps[4])
    lost_physics.emplace_back("DRampTip: the tidal potential takes the ramp of the elevation");
  if (nramp > 0 && statim != 0) lost_details.emplace_back("STATIM: times and ramps count from the start of the run");
  file.need_numbers(3, "A00, B00 and C00");
  h0 = file.need_number("H0");
  file.need_numbers(2, "SLAM0 and SFEA0");
  friction = file.need_numbers(nolibf == 2 ? 4 : 1, "the friction coefficients");
  eslm = file.need_number("ESLM");
  cori = file.need_number("CORI");
}

Constituent AdcircDeck::read_wave_head(TextFile &file, bool is_potential) const {
  Constituent result{need_name(file, "the name of a constituent")};
  std::vector<double> row =
      file.need_numbers(is_potential ? 5 : 3, "a constituent's frequency, nodal factor and argument");
  if (is_potential) {
    result.potential = row[0];
    result.earth_factor = row[2];
    row = {row[1], row[3], row[4]};
  }
  result.frequency = row[0];
  result.nodal_factor = row[1];
  result.argument = degree * row[2] + row[0] * (statim - reftim);
  return result;
}

AdcircDeck::Series AdcircDeck::read_series(const std::string &name, std::size_t nodes) const {
  TextFile file(find(name));
  Series series{file.need_number("the interval"), {}};
  if (series.interval <= 0) file.fail("the interval must be above 0. Correct it.");
  while (series.interval * (static_cast<double>(series.records.size()) - 1) < run_time * (1 - 1e-9)) {
    std::vector<double> &record = series.records.emplace_back();
    for (std::size_t i = 0; i < nodes; ++i)
      record.push_back(file.need_number("a value for each boundary node, to the end of the run"));
  }
  return series;
}

void AdcircDeck::read_forcing(TextFile &file) {
  for (std::size_t left = need_count(file, "NTIF"); left > 0; --left) potential.push_back(read_wave_head(file, true));
  if (ntip == 0 || ics == 1) potential.clear();
  std::size_t open_nodes = 0;
  std::size_t flux_nodes = 0;
  for (std::size_t b = 0; b < mesh.boundary_codes.size(); ++b) {
    const int code = mesh.boundary_codes[b];
    open_nodes += code < 0 ? mesh.boundary_points[b].size() : 0;
    flux_nodes += is_flux_code(code) ? mesh.boundary_points[b].size() : 0;
    const std::string segment = fmt::format("boundary {} of type {}: ", b + 1, code);
    if (code == 32 || code == 52) lost_physics.push_back(segment + "its radiation; its flux is kept");
    if (code == 5 || code == 25) lost_physics.push_back(segment + "its pipes; its weir is kept");
    if (code == 10 || code == 11) lost_physics.push_back(segment + "no slip; it becomes a free-slip wall");
  }
  const auto read_waves = [&](std::vector<Wave> &waves, const char *count, std::size_t nodes) {
    for (std::size_t left = need_count(file, count); left > 0; --left)
      waves.push_back({read_wave_head(file, false), {}});
    for (Wave &wave : waves) {
      file.need_line("the name of a constituent");
      for (std::size_t i = 0; i < nodes; ++i) {
        const std::vector<double> row = file.need_numbers(2, "the amplitude and phase at a boundary node");
        wave.values.push_back({row[0], row[1]});
      }
    }
  };
  read_waves(tides, "NBFR", open_nodes);
  if (tides.empty() && open_nodes > 0) levels = read_series("fort.19", open_nodes);
  file.need_number("ANGINN");
  if (flux_nodes > 0) read_waves(rivers, "NFFR", flux_nodes);
  if (rivers.empty() && flux_nodes > 0) fluxes = read_series("fort.20", flux_nodes);
}

void AdcircDeck::read_stations(TextFile &control, bool keep, const std::string &list) {
  const double given = control.need_number("the number of stations");
  std::optional<TextFile> separate;
  if (given < 0) separate.emplace(find(list), control.location());
  TextFile &file = separate ? *separate : control;
  for (std::size_t left = separate ? need_count(file, "stations") : file.checked_count(given, "stations"); left > 0;
       --left) {
    const std::string line = file.need_line("a station");
    const auto parts = words(std::string_view(line).substr(0, line.find('!')));
    if (parts.size() < 2 || !to_number(parts[0]) || !to_number(parts[1]))
      file.fail("a station needs x and y. Correct this line, or the count above.");
    const Vec2 point{*to_number(parts[0]), *to_number(parts[1])};
    std::string name(line.find('!') == std::string::npos ? ""
                                                         : trimmed(std::string_view(line).substr(line.find('!') + 1)));
    if (!Formula::is_name(name) ||
        std::any_of(stations.begin(), stations.end(), [&](const Station &s) { return s.name == name; }))
      name = fmt::format("station_{}", stations.size() + 1);
    if (keep && std::none_of(stations.begin(), stations.end(), [&](const Station &s) { return s.point == point; }))
      stations.push_back({name, point});
  }
}

void AdcircDeck::read_output(TextFile &file) {
  const auto request = [&](const char *name, Request &kept) {
    const std::vector<double> row = file.need_numbers(4, name);
    const Request own{static_cast<int>(std::min(std::abs(row[0]), 9.)), seconds_per_day * row[1] - statim,
                      seconds_per_day * row[2] - statim, step * row[3]};
    if (own.format == 0 || own.interval <= 0) return;
    if (own.start > 0 || own.end < run_time || (kept.format != 0 && kept.interval != own.interval))
      lost_details.push_back(std::string(name) + ": its own window or interval; output covers the whole run");
    if (kept.format == 0) kept = own;
  };
  Request other;
  const bool weather = nws != 0;
  for (const auto &[name, list, present] : {std::tuple{"NOUTE", "elev_stat.151", true},
                                            {"NOUTV", "vel_stat.151", true},
                                            {"NOUTC", "conc_stat.151", im == 10},
                                            {"NOUTM", "met_stat.151", weather}}) {
    if (!present) continue;
    const bool keep = name[4] == 'E' || name[4] == 'V';
    request(name, keep ? at_stations : other);
    read_stations(file, keep, list);
  }
  request("NOUTGE", global);
  request("NOUTGV", global);
  if (im == 10) request("NOUTGC", other);
  if (weather) request("NOUTGW", other);
  for (std::size_t left = need_count(file, "NFREQ"); left > 0; --left)
    if (const Constituent constituent = read_wave_head(file, false); constituent.frequency > 0)
      harmonics.push_back(constituent);
  const std::vector<double> window = file.need_numbers(4, "THAS, THAF, NHAINC and FMV");
  analysis = {1, std::max(seconds_per_day * window[0] - statim, 0.),
              std::min(seconds_per_day * window[1] - statim, run_time), 0};
  if (analysis.start >= analysis.end && !harmonics.empty())
    lost_details.emplace_back("THAS: the harmonic analysis, whose window is outside the run");
  if (analysis.start >= analysis.end) harmonics.clear();
  file.need_numbers(4, "the switches of the harmonic analysis");
  if (file.need_number("NHSTAR") != 0)
    lost_details.emplace_back("NHSTAR: hot-start files; set Checkpoint/Interval for checkpoints");
  for (std::string line; file.next_line(line);)
    if (trimmed(line).starts_with('&')) lost_physics.push_back("the namelist " + std::string(words(line)[0]));
}

void AdcircDeck::read_attributes() {
  TextFile file(find("fort.13"));
  std::string line;
  file.next_line(line);
  if (file.need_number("the number of nodes") != static_cast<double>(mesh.points.size()))
    file.fail(fmt::format("fort.14 has {} nodes. Use the fort.13 of that mesh.", mesh.points.size()));
  const std::size_t count = need_count(file, "attributes");
  std::map<std::string, std::size_t> widths;
  for (std::size_t a = 0; a < count; ++a) {
    const std::string name = lower_case(need_name(file, "the name of an attribute"));
    file.next_line(line);
    widths[name] = std::max<std::size_t>(need_count(file, "values per node"), 1);
    const double fallback = file.need_numbers(widths[name], "the default values")[0];
    if (attributes.contains(name)) attributes[name].assign(mesh.points.size(), fallback);
  }
  for (std::size_t a = 0; a < count; ++a) {
    const std::string name = lower_case(need_name(file, "the name of an attribute"));
    if (!widths.contains(name))
      file.fail("'" + name + "' is not among the attributes at the top. Correct it, or the count above.");
    for (std::size_t left = need_count(file, "nodes"); left > 0; --left) {
      const std::vector<double> row = file.need_numbers(1 + widths[name], "a node and its values");
      if (attributes.contains(name)) attributes[name][mesh.point_index(row[0], file.location())] = row[1];
    }
  }
  for (const auto &[name, values] : attributes)
    if (values.empty())
      file.fail("fort.15 names the attribute '" + name + "', which this file lacks. Add it, or remove it there.");
}

} // namespace shoal
