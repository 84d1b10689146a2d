#include "mesh/sea/coast.h"
#include "input/layer/ogr_shapes.h"
#include "mesh/sea/contour.h"
#include <shoal/base/log.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// The coast is followed in steps of this part of the finest cell.
constexpr double contour_step = 0.25;
/// The most points at which it is sought, and the most cells along it.
constexpr double search_points = 9e6;
constexpr double most_coast_cells = 2e6;
/// A water that is apart from the largest must have this part of its area. Less is a scrap that the rim has cut off.
constexpr double least_water = 0.05;
/// A point is on the rim within this part of that size.
constexpr double rim_tolerance = 0.1;

} // namespace

Coast::Coast(const SeaSettings &settings, const Frame &frame, const std::vector<Frame::Polygon> &region,
             const SizeFunction &size, double finest)
    : still_level(settings.coast_level), settings(settings), frame(frame), size(size) {
  for (const Frame::Polygon &polygon : region)
    for (std::size_t k = 1; k < polygon[0].size(); ++k) {
      const auto [from, to] = rim.emplace_back(std::array{polygon[0][k - 1], polygon[0][k]});
      rim_boxes.add(box_round(from, to, rim_tolerance * std::max(size(from), size(to))));
    }
  sea = frame.local(frame.global(ogr::intersection(below_coast_level(finest), region)));
  if (sea.empty())
    settings.section.fail("Sea", fmt::format("is nowhere below the coast's level of {:g} m. Check the corners, and "
                                             "'Coast level'. If the file holds depths, add 'with down' after its name.",
                                             settings.coast_level));
  const double whole_area = area_of(sea);
  drop_ponds();
  sea = coarsened(sea, size, detail()).polygons;
  if (sea.empty())
    settings.section.fail("Sea", "has no water that is wide enough for the cells. Lower 'Smallest cell'.");
  drop_ponds();
  if (const double lost = 1 - area_of(sea) / whole_area; lost > 0.01)
    log::note(
        fmt::format("The mesh leaves out {:.2g}% of the area below the coast's level, which is cut off from the sea "
                    "or is too narrow for the cells.",
                    100 * lost));
}

double Coast::elevation(Vec2 point) const {
  const Vec2 place = frame.global({std::clamp(point.x, 0., frame.size.x), std::clamp(point.y, 0., frame.size.y)});
  const double value =
      settings.elevation.has_gaps() ? settings.elevation.value_or_gap(place) : settings.elevation.checked(place);
  return std::isnan(value) ? infinity : value;
}

bool Coast::is_on_rim(Vec2 point) const {
  return std::ranges::any_of(rim_boxes.meeting({point, point}), [&](Index k) {
    return distance_to_segment(point, rim[k][0], rim[k][1]) < rim_tolerance * size(point);
  });
}

std::vector<Frame::Polygon> Coast::below_coast_level(double finest) {
  const double step = contour_step * finest;
  // The rings close outside the region, which then cuts them.
  const Extent box = box_round({}, frame.size, 2.5 * step);
  const double pixel = norm(frame.local(frame.global(Vec2{}) + Vec2{settings.elevation.resolution(), 0}));
  const double search = std::max({2 * step, pixel / 2, std::sqrt(box.size().x * box.size().y / search_points)});
  const auto require_short = [&](double length) {
    if (length > most_coast_cells * finest)
      throw InputError(
          settings.section.where("Smallest cell"),
          fmt::format("the outline is over {:.3g} times as long as the finest cell, of {:.3g} m. Raise "
                      "'Mesh/Smallest cell' or 'Mesh/Cell size', which are in metres, or mesh a smaller sea.",
                      most_coast_cells, finest));
  };
  require_short(2 * (frame.size.x + frame.size.y));
  const Contours contours(
      [&](Vec2 point) {
        const double value = elevation(point);
        if (value < 0) still_level = 0;
        return value - settings.coast_level;
      },
      box, step, std::lround(search / step));
  require_short(contours.length());
  std::vector<Frame::Line> rings = contours.rings();
  std::erase_if(rings, [&](const Frame::Line &ring) {
    const Extent extent = extent_of({{ring}});
    return norm(extent.size()) < detail().edge * size(ring[0]);
  });
  return polygons_of(std::move(rings));
}

void Coast::drop_ponds() {
  const auto area = [](const Frame::Polygon &polygon) { return area_of(polygon); };
  std::ranges::iter_swap(sea.begin(), std::ranges::max_element(sea, {}, area));
  const double largest = area(sea[0]);
  const auto is_pond = [&](const Frame::Polygon &polygon) {
    return area(polygon) < least_water * largest ||
           std::ranges::none_of(polygon[0], [&](Vec2 point) { return is_on_rim(point); });
  };
  sea.erase(std::remove_if(sea.begin() + 1, sea.end(), is_pond), sea.end());
}

// Edges then have 0.7 to 1.5 times the size.
Detail Coast::detail() const {
  return {.edge = 0.7, .shift = 0.7, .passage = 0.7, .is_preferred = [this](Vec2 point) { return is_on_rim(point); }};
}

void Coast::coarsen_rim(const SizeFunction &sizes) {
  // The coast has had its passages closed.
  Detail own = detail();
  own.passage /= 2;
  sea = frame.local(frame.global(coarsened(sea, sizes, own).polygons));
}

} // namespace shoal
