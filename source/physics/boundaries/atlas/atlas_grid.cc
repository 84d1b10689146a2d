#include "physics/boundaries/atlas/atlas_grid.h"

#include <algorithm>
#include <set>

namespace shoal {
namespace {

/// The points along each side of a tile.
constexpr long tile_size = 32;

double mean_spacing(const std::vector<double> &axis) {
  return std::abs(axis.back() - axis.front()) / static_cast<double>(axis.size() - 1);
}

/// The place of a value on an axis that rises or falls, with its fraction. It goes on beyond the ends.
double index_on(const std::vector<double> &axis, double value) {
  const bool rises = axis.back() > axis.front();
  const auto next =
      std::partition_point(axis.begin() + 1, axis.end() - 1, [&](double own) { return (own < value) == rises; });
  return static_cast<double>(next - axis.begin()) + (value - *next) / (*next - *(next - 1));
}

} // namespace

// An atlas's land reaches a few points out to sea, and it lacks the inlets that are narrower than that.
double AtlasGrid::default_reach(double metres_apart) {
  constexpr double least_reach = 50e3, reach_in_spacings = 3;
  return std::max(least_reach, reach_in_spacings * metres_apart);
}

AtlasGrid::AtlasGrid(std::shared_ptr<const AtlasFile> own, std::size_t constituent, std::optional<double> given_reach)
    : file(std::move(own)), constituent(constituent), width(std::ssize(file->longitudes)),
      height(std::ssize(file->latitudes)), spacing{mean_spacing(file->longitudes), mean_spacing(file->latitudes)} {
  reach = given_reach.value_or(default_reach(earth_radius * degree * spacing.y));
  const long whole_turn = std::lround(360 / spacing.x);
  goes_round = width >= whole_turn;
  width = std::min(width, whole_turn);
}

Vec2 AtlasGrid::position(Vec2 place) const {
  const std::vector<double> &longitudes = file->longitudes;
  return {index_on(longitudes, longitude_near(place.x, (longitudes.front() + longitudes.back()) / 2)),
          index_on(file->latitudes, place.y)};
}

bool AtlasGrid::covers(Vec2 place) const {
  const auto [column, row] = position(place);
  return row >= -1 && row <= static_cast<double>(height) &&
         (goes_round || (column >= -1 && column <= static_cast<double>(width)));
}

Vec2 AtlasGrid::spacing_at(long row) const {
  return earth_radius * degree * Vec2{spacing.x * std::abs(std::cos(degree * file->latitudes[row])), spacing.y};
}

AtlasGrid::Block AtlasGrid::around(Point point) const {
  const Vec2 metres = spacing_at(point[1]);
  const auto columns = static_cast<long>(std::min(reach / metres.x, static_cast<double>(width)));
  const auto rows = static_cast<long>(std::min(reach / metres.y, static_cast<double>(height)));
  Block block{{point[0] - columns, std::max(point[1] - rows, 0L)},
              {point[0] + columns, std::min(point[1] + rows, height - 1)}};
  if (!goes_round)
    block = {{std::max(block.first[0], 0L), block.first[1]}, {std::min(block.last[0], width - 1), block.last[1]}};
  return block;
}

long AtlasGrid::wrapped(long column) const { return (column % width + width) % width; }

// A compressed file is unpacked anew for each window, so all tiles on one side of the seam are read as one.
void AtlasGrid::load_tiles(const std::vector<Point> &points) const {
  std::array<std::set<Point>, 2> halves;
  for (const Point point : points) {
    const auto [first, last] = around(point);
    for (long column = first[0]; column <= last[0]; ++column)
      for (long row = first[1] / tile_size; row <= last[1] / tile_size; ++row)
        if (const Point tile{wrapped(column) / tile_size, row}; !tiles.contains(tile))
          halves[goes_round && 2 * tile[0] * tile_size > width ? 1 : 0].insert(tile);
  }
  for (const std::set<Point> &wanted : halves) {
    if (wanted.empty()) continue;
    const auto [lowest, highest] = std::ranges::minmax(wanted, {}, [](Point tile) { return tile[1]; });
    const Point first{tile_size * wanted.begin()->front(), tile_size * lowest[1]};
    const Point size{std::min(tile_size * (wanted.rbegin()->front() + 1), width) - first[0],
                     std::min(tile_size * (highest[1] + 1), height) - first[1]};
    const std::vector<Vec2> window =
        file->read(constituent, {static_cast<std::size_t>(first[0]), static_cast<std::size_t>(first[1]),
                                 static_cast<std::size_t>(size[0]), static_cast<std::size_t>(size[1])});
    for (const Point tile : wanted) {
      std::vector<Vec2> &values = tiles[tile] = std::vector<Vec2>(tile_size * tile_size);
      const Point corner{tile_size * tile[0] - first[0], tile_size * tile[1] - first[1]};
      for (long row = 0; row < std::min(tile_size, size[1] - corner[1]); ++row)
        std::copy_n(&window[(corner[1] + row) * size[0] + corner[0]], std::min(tile_size, size[0] - corner[0]),
                    &values[row * tile_size]);
    }
  }
}

Vec2 AtlasGrid::stored(Point point) const {
  const long column = wrapped(point[0]);
  return tiles.at({column / tile_size, point[1] / tile_size})[point[1] % tile_size * tile_size + column % tile_size];
}

// Points that are equally near count alike, so that the result does not depend on the order of the file's axes.
Vec2 AtlasGrid::nearest_at_sea(Point point) const {
  if (const Vec2 own = stored(point); !std::isnan(own.x)) return own;
  const Vec2 metres = spacing_at(point[1]);
  const auto [first, last] = around(point);
  double nearest = reach;
  Vec2 sum;
  double count = 0;
  for (long row = first[1]; row <= last[1]; ++row)
    for (long column = first[0]; column <= last[0]; ++column) {
      const double distance =
          norm(scaled({static_cast<double>(column - point[0]), static_cast<double>(row - point[1])}, metres));
      if (distance > nearest || std::isnan(stored({column, row}).x)) continue;
      if (distance < nearest) std::tie(nearest, sum, count) = std::tuple(distance, Vec2{}, 0.);
      sum += stored({column, row});
      ++count;
    }
  return count > 0 ? sum / count : Vec2{not_a_number, not_a_number};
}

std::vector<Vec2> AtlasGrid::at(const std::vector<Vec2> &places) const {
  struct Share {
    std::size_t place;
    double weight;
  };
  std::map<Point, std::vector<Share>> corners;
  for (std::size_t p = 0; p < places.size(); ++p) {
    if (!covers(places[p])) continue;
    auto [x, y] = position(places[p]);
    if (!goes_round) x = std::clamp(x, 0., static_cast<double>(width - 1));
    y = std::clamp(y, 0., static_cast<double>(height - 1));
    for (const double column : {std::floor(x), std::floor(x) + 1})
      for (const double row : {std::floor(y), std::floor(y) + 1})
        if (const double weight = (1 - std::abs(x - column)) * (1 - std::abs(y - row)); weight > 0)
          corners[{std::lround(column), std::lround(row)}].push_back({p, weight});
  }
  std::vector<Point> points;
  points.reserve(corners.size());
  for (const auto &corner : corners) points.push_back(corner.first);
  load_tiles(points);

  std::vector<Vec2> values(places.size());
  std::vector<double> weights(places.size());
  for (const auto &[point, shares] : corners) {
    const Vec2 value = nearest_at_sea(point);
    if (std::isnan(value.x)) continue;
    for (const auto [place, weight] : shares) {
      values[place] += weight * value;
      weights[place] += weight;
    }
  }
  for (std::size_t p = 0; p < places.size(); ++p)
    values[p] = weights[p] > 0 ? values[p] / weights[p] : Vec2{not_a_number, not_a_number};
  return values;
}

} // namespace shoal
