#include "adcirc/translation.h"
#include "input/grids/lattice.h"
#include <shoal/base/text.h>
#include <shoal/output/observer.h>

namespace shoal::adcirc {
namespace {

bool is_on_mesh(const AdcircDeck &deck, Vec2 point) {
  const MeshFile &mesh = deck.mesh;
  return std::any_of(mesh.cells.begin(), mesh.cells.end(), [&](const CoarseMesh::Cell &cell) {
    const Vec2 near{deck.ics == 1 ? point.x : longitude_near(point.x, mesh.points[cell[0]].x), point.y};
    for (Index k = 0; k < n_corners(cell); ++k)
      if (const Vec2 edge = mesh.points[cell[(k + 1) % n_corners(cell)]] - mesh.points[cell[k]];
          cross(edge, near - mesh.points[cell[k]]) < -0.01 * dot(edge, edge))
        return false;
    return true;
  });
}

void stations(Translation &out) {
  AdcircDeck &deck = out.deck;
  std::string table;
  std::vector<std::string> names;
  for (const auto &[name, point] : deck.stations) {
    names.push_back(is_on_mesh(deck, point) ? name : "-");
    if (names.back() == name) table += name + "," + csv_row(std::array{point.x, point.y});
    else deck.lost_details.push_back("the station " + name + ", which is off the mesh");
  }
  if (table.empty()) return;
  out.set("Output/Gauges", out.add_text("stations.csv", "name,x,y\n" + table));
  if (deck.at_stations.format != 0) out.set("Output/Gauge interval", deck.at_stations.interval, "NSPOOLE");
  std::vector<std::string> rows;
  for (const std::size_t place : deck.level_stations) rows.push_back(names[place]);
  std::erase(names, "-");
  out.set("Output/ADCIRC stations", rows.empty() ? "none" : rows == names ? "all" : join(rows), "the rows of fort.61");
}

void harmonics(Translation &out) {
  AdcircDeck &deck = out.deck;
  if (deck.harmonics.empty()) return;
  const double start = std::max(deck.analysis.start, deck.start_time());
  if (start >= deck.analysis.end) {
    deck.lost_details.emplace_back("THAS: the harmonic analysis, whose window is outside the run");
    return;
  }
  if (start > deck.analysis.start)
    deck.lost_details.emplace_back("THAS: the part of the harmonic analysis before the hot start");
  out.set("Output/Harmonics/Start", start, "THAS");
  out.set("Output/Harmonics/End", deck.analysis.end, "THAF");
  std::vector<std::string> used;
  for (const Constituent &constituent : deck.harmonics) out.add_constituent("Output/Harmonics", constituent, used);
}

} // namespace

void translate_output(Translation &out) {
  const AdcircDeck::Request &global = out.deck.global;
  out.set("Output/Interval", global.interval, "NSPOOLGE; 0 writes no snapshots");
  if (global.format != 0)
    out.set(global.format == 3 || global.format == 5 ? "Output/NetCDF" : "Output/ADCIRC files", "true", "NOUTGE");
  out.set("Output/ADCIRC maxima", "true");
  stations(out);
  harmonics(out);
}

} // namespace shoal::adcirc
