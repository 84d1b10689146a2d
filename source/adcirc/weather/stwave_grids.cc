#include "adcirc/weather/stwave_grids.h"
#include "adcirc/deck/records.h"
#include "input/coordinates/georeference.h"

#include <fmt/core.h>

namespace shoal::adcirc {
namespace {

/// Rows of pairs of numbers, each of which starts a line.
std::vector<Vec2> need_pairs(TextFile &file, std::size_t width, std::size_t height, const char *what) {
  std::vector<Vec2> pairs;
  for (std::size_t row = 0; row < height; ++row) {
    const std::vector<double> numbers = file.need_numbers(2 * width, what);
    for (std::size_t i = 0; i < width; ++i) pairs.push_back({numbers[2 * i], numbers[2 * i + 1]});
  }
  return pairs;
}

/// Two for each cell. A longitude of 0 marks a point that is not in use.
std::vector<std::array<std::size_t, 3>> triangles_of(const std::vector<Vec2> &points, std::size_t width) {
  std::vector<std::array<std::size_t, 3>> triangles;
  for (std::size_t k = 0; k + width + 1 < points.size(); ++k) {
    const std::array corners{k, k + 1, k + width + 1, k + width};
    if (k % width + 1 == width || std::ranges::any_of(corners, [&](std::size_t c) { return points[c].x == 0; }))
      continue;
    triangles.insert(triangles.end(), {{corners[0], corners[1], corners[2]}, {corners[2], corners[3], corners[0]}});
  }
  return triangles;
}

} // namespace

StwaveGrids::StwaveGrids(TextFile &list, const AdcircDeck &deck) {
  need_integer(list, "the type of fort.23", {2});
  const std::size_t count = need_count(list, "the number of STWAVE's grids");
  if (count == 0) list.fail("there must be a grid of STWAVE's. Add one, or take the waves from NWS.");
  while (grids.size() < count) grids.emplace_back(list, deck);
}

StwaveGrids::Grid::Grid(TextFile &list, const AdcircDeck &deck) {
  // A heading, which may be blank, and the name of a file that ADCIRC does not read.
  std::string ignored;
  list.next_line(ignored);
  list.next_line(ignored);
  const Path path = deck.find(need_texts(list, 1, "the name of the file of radiation stress")[0]);
  results.emplace(path, list.location());
  blanks = need_integer(list, "the number of blank records");
  const double azimuth = degree * list.need_numbers(3, "the grid's origin and azimuth")[2];
  first_axis = {std::cos(azimuth), std::sin(azimuth)};
  const std::size_t n_sizes = need_integer(list, "0 for a half plane, or 1 for a full one", {0, 1}) == 1 ? 4 : 3;
  const std::vector<double> sizes = list.need_numbers(n_sizes, "the grid's columns, rows and spacing");
  width = list.checked_count(sizes[0], "columns");
  height = list.checked_count(sizes[1], "rows");
  if (results->need_numbers(n_sizes, "the grid's columns, rows and spacing") != sizes)
    results->fail(fmt::format("this grid is not that of fort.23, line {}. Correct one of the two.", list.line()));
  const std::vector<Vec2> points = need_pairs(list, width, height, "the longitudes and latitudes of a row of the grid");
  const auto triangles = triangles_of(points, width);
  if (triangles.empty()) list.fail("this grid has no cell. Give it two rows and two columns or more.");
  const Lattice::Pointer lattice = Lattice::triangular(points, triangles, {});
  const double middle = points[triangles[0][0]].x;
  for (const Vec2 node : deck.mesh.points)
    stencils.push_back(lattice->find({deck.ics == 1 ? node.x : longitude_near(node.x, middle), node.y}, 0));
  for (; blanks < 0 && !results->at_end(); ++blanks) read_record();
}

// A record has a line that names it, and then its rows from the last to the first.
std::vector<Vec2> StwaveGrids::Grid::read_record() {
  results->need_line("the name of a record");
  std::vector<Vec2> forces;
  for (std::size_t row = 0; row < height; ++row) {
    const std::vector<Vec2> own = need_pairs(*results, width, 1, "a row of radiation stresses");
    forces.insert(forces.end(), own.rbegin(), own.rend());
  }
  std::ranges::reverse(forces);
  return forces;
}

std::vector<Vec2> StwaveGrids::next_record() {
  std::vector<Vec2> forces(grids.front().stencils.size());
  for (Grid &grid : grids) {
    if (grid.blanks-- > 0 || grid.results->at_end()) continue;
    const std::vector<Vec2> values = grid.read_record();
    for (std::size_t node = 0; node < forces.size(); ++node) {
      if (!grid.stencils[node]) continue;
      const Vec2 own = grid.stencils[node]->of([&](std::size_t k) { return values[k]; });
      if (norm(own) > norm(forces[node])) forces[node] = from_axis(grid.first_axis, own);
    }
  }
  return forces;
}

} // namespace shoal::adcirc
