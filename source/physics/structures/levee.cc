#include "physics/structures/levee.h"
#include "geometry/line_index.h"
#include "geometry/spatial_index.h"
#include "input/layer/vector_layer.h"

#include <fmt/core.h>

namespace shoal {
namespace {

double length_of(const std::vector<std::vector<Vec2>> &lines, const Metric &metric) {
  double length = 0;
  for (const std::vector<Vec2> &line : lines)
    for (std::size_t k = 1; k < line.size(); ++k) length += norm(metric.displacement(line[k - 1], line[k]));
  return length;
}

} // namespace

std::optional<Breach> Breach::read(const Section &section, const std::vector<std::vector<Vec2>> &lines) {
  const std::array names{"Breach above", "Breach at", "Breach width", "Breach floor", "Breach time"};
  const Section own = section.only_if(
      std::ranges::any_of(names, [&](const char *name) { return section.is_set(name); }), "the levee has no breach");
  const auto trigger =
      own.optional_number("Breach above", "", "A breach starts when the water at 'Breach at' is above this level [m].");
  const std::string place = own.text("Breach at", "", "'x, y': the middle of the breach, on the line.");
  const auto width = own.optional_number("Breach width", "", "The width to which the breach grows [m].", positive);
  const auto floor = own.optional_number("Breach floor", "", "The elevation to which the breach deepens [m].");
  const double duration = own.duration("Breach time", "0", "The time that the breach takes to grow [s].").value_or(0);
  for (const char *name : std::span(names).first(4)) own.require(name);
  if (!trigger || place.empty() || !width || !floor || lines.empty()) return std::nullopt;

  const std::vector<double> numbers = own.numbers_in("Breach at", place, 2);
  const Vec2 given{numbers[0], numbers[1]};
  const Vec2 point = LineIndex(lines, {}).nearest_point(given);
  const Metric metric{section.context().is_geographic};
  if (const double away = norm(metric.displacement(given, point));
      away > std::max(*width, 0.05 * length_of(lines, metric)))
    section.fail("Breach at",
                 fmt::format("is {:.4g} m from the levee's line. Move it onto the line, whose nearest point "
                             "is ({:.9g}, {:.9g}).",
                             away, point.x, point.y));
  return Breach{point, *trigger, *width, *floor, duration};
}

Levee::Levee(const Section &section, Kind kind)
    : section(section), cut{section.name(), {}, section.where("Line"), kind == Kind::bridge ? "bridge" : "levee"},
      condition(overflow_condition()) {
  for (LineFeature &line : read_lines(section, "Line", "The mesh is cut along the nearest edges."))
    cut.lines.push_back(std::move(line.points));
  section.require("Line");
  if (kind == Kind::bridge) {
    bridge.emplace(section, length_of(cut.lines, {section.context().is_geographic}));
    crest = section.field("Deck", "", "The elevation over which water crosses the deck, read on the line [m].");
    section.require("Deck");
    if (section.is_set("Deck") && section.is_set("Soffit") && !cut.lines.empty() &&
        crest.checked(cut.lines[0][0], section.context().start_time) <
            bridge->soffit.checked(cut.lines[0][0], section.context().start_time))
      section.fail("Deck", "is below 'Soffit'. Give both as elevations, with the deck's top as 'Deck'.");
  } else {
    crest = section.field("Crest", "", "Its elevation, read on the line. It may vary in time [m].");
    section.require("Crest");
    breach = Breach::read(section, cut.lines);
  }
  coefficient = section.number("Weir coefficient", "1",
                               "Multiplies the discharge of an ideal broad crest, 1.705 head^1.5.", positive);
  if (coefficient > 1.35)
    section.fail("Weir coefficient",
                 fmt::format("is more than any crest passes. It multiplies 1.705, so 1 is an ideal broad crest. For "
                             "Q = {:g} L head^1.5, write {:g} / 1.705 in SI units, or {:g} / 3.087 in feet.",
                             coefficient, coefficient, coefficient));
}

Levee::Levee(const Section &section, Cut cut, Field crest)
    : section(section), cut(std::move(cut)), crest(std::move(crest)), condition(overflow_condition()) {}

Cut Levee::cut_over(const std::optional<Field> &bed) const {
  Cut own = cut;
  if (bridge)
    own.is_abutment = [bed, levee = *this](Vec2 point) {
      return bed &&
             bed->value_or_gap(point) > levee.bridge->soffit(levee.foot_of(point), levee.section.context().start_time);
    };
  return own;
}

double Levee::opening_area(const Field &bed, const Metric &metric, double time) const {
  constexpr int samples = 256;
  double area = 0;
  double greatest_height = 0;
  for (const std::vector<Vec2> &line : cut.lines)
    for (std::size_t k = 1; k < line.size(); ++k)
      for (int i = 0; i < samples; ++i) {
        const Vec2 point = line[k - 1] + (i + 0.5) / samples * (line[k] - line[k - 1]);
        const double height = std::max(bridge->soffit(point, time) - bed.value_or_gap(point), 0.);
        area += norm(metric.displacement(line[k - 1], line[k])) / samples * height;
        greatest_height = std::max(greatest_height, height);
      }
  // Interpolation between pixels moves a steep abutment into the opening, by up to half a pixel.
  return area + greatest_height * bed.resolution() * metric.scale(cut.lines[0][0]).y;
}

Vec2 Levee::foot_of(Vec2 point) const {
  Vec2 nearest = cut.lines[0][0];
  for (const std::vector<Vec2> &line : cut.lines)
    for (std::size_t k = 1; k < line.size(); ++k)
      if (const Vec2 foot = nearest_on_segment(point, line[k - 1], line[k]); norm(foot - point) < norm(nearest - point))
        nearest = foot;
  return nearest;
}

bool Levee::reaches(Vec2 point) const {
  for (const std::vector<Vec2> &line : cut.lines)
    for (std::size_t k = 1; k < line.size(); ++k)
      if (distance_to_segment(point, line[k - 1], line[k]) < 1e-6 * norm(line[k] - line[k - 1])) return true;
  return false;
}

double Levee::fallen_crest(Vec2 point, const Metric &metric, Interval times) const {
  constexpr int samples = 32;
  double lowest = infinity;
  if (breach && norm(metric.displacement(breach->point, point)) <= breach->width / 2) lowest = breach->floor;
  if (!crest.varies_in_time() || bridge) return lowest;
  const double first = crest(point, times.from);
  for (int k = 1; k <= samples; ++k)
    if (const double height = crest(point, std::lerp(times.from, times.to, 1. * k / samples)); height < first)
      lowest = std::min(lowest, height);
  return lowest;
}

} // namespace shoal
