#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/input/vector_layer.h>
#include <shoal/physics/problem.h>
#include <shoal/physics/works/works.h>

namespace shoal {
namespace {

using Crests = std::array<double, std::tuple_size_v<decltype(LeveeStretch::points)>>;

/// The water on one side of a stretch, as integrals along it.
struct Side {
  double length = 0, depth = 0;
  /// Across the levee, and along it.
  double discharge = 0, along = 0;
  /// The part of its outward normal that points along the levee.
  double skew = 0;
  /// A site's level counts by its depth, so that a dry bank does not.
  double weight = 0, level = 0;

  static double weight_of(const Water &water) { return std::max(water.depth, 0.) + 1e-12; }
  void add(const BoundarySite &site, const Water &water, Vec2 across) {
    const double site_length = site.length;
    along += site_length * cross(across, water.discharge);
    skew += site_length * cross(across, site.normal);
    length += site_length;
    depth += site_length * std::max(water.depth, 0.);
    discharge += site_length * dot(water.discharge, across);
    weight += site_length * weight_of(water);
    level += site_length * weight_of(water) * water.elevation;
  }
};

/// The velocity of the water that comes to the levee, which counts up to the critical one.
double approach_speed(const Side &side, double discharge, double gravity) {
  if (side.depth <= 0) return 0;
  const double critical = std::sqrt(gravity * side.depth / side.length);
  return std::clamp(discharge / side.depth, -critical, critical);
}

/// The depth in which both sides stand over the crest.
double drowned_depth(const Side &left, const Side &right, const Crests &crests) {
  const double level = std::min(left.level / left.weight, right.level / right.weight);
  const double most = std::min(left.depth / left.length, right.depth / right.length);
  double sum = 0;
  for (const double crest : crests) sum += std::clamp(level - crest, 0., most);
  return sum / static_cast<double>(crests.size());
}

/// From left to right, for each metre. With the energy head d above the crest and its fall f, which counts up to d / 3,
///   q = C (d - f) sqrt(2 g f),   and so q = C (2 d / 3)^1.5 sqrt(g) in free flow.
/// Under the root, f is the fall between the states on the outgoing characteristics, f + 2 (q_inside - q) / c. That is
/// the same in steady flow, and keeps a drowned weir stable at the scheme's own step.
double overflow(const Side &left, const Side &right, const Crests &crests, double coefficient, double gravity) {
  std::array levels{left.level / left.weight, right.level / right.weight};
  const std::array depths{left.depth / left.length, right.depth / right.length};
  if (std::max(levels[0], levels[1]) <= *std::min_element(crests.begin(), crests.end()) || depths[0] + depths[1] == 0)
    return 0;
  const double impedance = 2 / std::sqrt(gravity * std::max(depths[0], depths[1]));
  const double ground = std::max(levels[0] - depths[0], levels[1] - depths[1]);
  levels[0] += square(std::max(approach_speed(left, left.discharge, gravity), 0.)) / (2 * gravity);
  levels[1] += square(std::min(approach_speed(right, right.discharge, gravity), 0.)) / (2 * gravity);
  const double push =
      levels[0] - levels[1] + impedance * (left.discharge / left.length + right.discharge / right.length) / 2;
  const std::size_t from = push > 0 ? 0 : 1;
  const double fall = std::max(levels[from] - levels[1 - from], 0.);
  // With s the root of the fall, q is the sum of gain * min(s, limit), and s^2 + impedance q = |push|.
  Crests gains{};
  Crests limits{};
  for (std::size_t k = 0; k < crests.size(); ++k) {
    const double head = std::max(levels[from] - std::max(crests[k], ground), 0.);
    gains[k] = coefficient * (head - std::min(fall, head / 3)) * std::sqrt(2 * gravity) / crests.size();
    limits[k] = std::sqrt(head / 3);
  }
  // Each pass finds more points in free flow, or is the last.
  for (double s = 0;;) {
    double drowned = 0;
    double free = 0;
    double next_limit = infinity;
    for (std::size_t k = 0; k < crests.size(); ++k) {
      (limits[k] > s ? drowned : free) += limits[k] > s ? gains[k] : gains[k] * limits[k];
      if (limits[k] > s) next_limit = std::min(next_limit, limits[k]);
    }
    const double half = impedance * drowned / 2;
    s = std::sqrt(half * half + std::max(std::abs(push) - impedance * free, 0.)) - half;
    if (!(s > next_limit)) return std::copysign(free + drowned * s, push);
  }
}

class Overflow final : public BoundaryCondition {
public:
  explicit Overflow(const Section &section)
      : crest(section.field("Crest", "", "Its elevation, read on the line. One that falls in time is a breach [m].")),
        coefficient(section.number("Weir coefficient", "1",
                                   "Multiplies the discharge of an ideal broad crest, 1.705 head^1.5.", positive)) {
    section.require("Crest");
    if (coefficient > 1.35)
      log::warn(section.where("Weir coefficient").prefix() +
                "no crest passes that much. The 'Weir coefficient' multiplies 1.705, so 1 is an ideal broad crest.");
  }

  std::vector<Prescription::Kind> kinds() const override { return {Prescription::Kind::flux}; }

  Rule bind(const std::vector<BoundarySite> &sites, const Problem &problem) const override {
    // A levee's stretches are numbered in a row, and its two sides may lie on different ranks.
    std::array bounds{-infinity, -infinity};
    for (const BoundarySite &site : sites)
      bounds = {std::max<double>(bounds[0], -site.weir), std::max<double>(bounds[1], site.weir)};
    mpi::reduce(bounds, mpi::Operation::max);
    const auto first = static_cast<int>(-bounds[0]);
    std::vector<Side> sides(static_cast<int>(bounds[1]) + 1 - first);
    const std::span stretches = std::span(problem.weirs).subspan(first / 2, sides.size() / 2);
    std::vector<Crests> crests;
    for (const WeirSegment &segment : stretches) crests.push_back(crests_at(*segment.levee, problem.start_time));

    return [=, this, gravity = problem.equations.gravity](double time, std::span<const Water> inside,
                                                          std::span<Prescription> result) mutable {
      std::fill(sides.begin(), sides.end(), Side());
      for (std::size_t i = 0; i < sites.size(); ++i)
        sides[sites[i].weir - first].add(sites[i], inside[i], stretches[(sites[i].weir - first) / 2].levee->normal);
      mpi::reduce({&sides[0].length, sides.size() * (sizeof(Side) / sizeof(double))}, mpi::Operation::sum);
      std::vector<std::optional<Crossing>> crossings(stretches.size());
      for (std::size_t i = 0; i < sites.size(); ++i) {
        const std::size_t own = sites[i].weir - first;
        const std::size_t s = own / 2;
        if (!crossings[s]) {
          if (crest.varies_in_time()) crests[s] = crests_at(*stretches[s].levee, time);
          crossings[s] = crossing(*stretches[s].levee, sides[2 * s], sides[2 * s + 1], crests[s], gravity);
        }
        const double outward =
            (own % 2 == 0 ? 1 : -1) * crossings[s]->flow * Side::weight_of(inside[i]) / sides[own].weight;
        result[i] = {Prescription::Kind::flux, 0, outward * sites[i].normal};
        result[i].along = cross(sites[i].normal, crossings[s]->velocity);
      }
    };
  }

private:
  struct Crossing {
    /// From left to right, through the edge [m^3/s].
    double flow;
    Vec2 velocity;
  };

  /// Water that runs along a drowned levee goes in and out through a staircase of edges, as if they were not there.
  Crossing crossing(const LeveeStretch &stretch, const Side &left, const Side &right, const Crests &crests,
                    double gravity) const {
    const double across = overflow(left, right, crests, coefficient, gravity);
    const double depth = drowned_depth(left, right, crests);
    if (depth == 0) return {stretch.length * across, {}};
    const Side &from =
        stretch.length * across + left.skew * (left.along / left.length + right.along / right.length) / 2 > 0 ? left
                                                                                                              : right;
    const double along = approach_speed(from, from.along, gravity);
    const double share = depth * from.length / from.depth;
    // Where there is next to no crest, the levels drive it through the steps of the staircase too.
    const double openness = square(depth / std::max(left.depth / left.length, right.depth / right.length));
    const double fall = left.level / left.weight - right.level / right.weight;
    const double driven =
        openness * (left.length - std::min(stretch.length, left.length)) * std::sqrt(gravity * depth) / 2 * fall;
    return {stretch.length * across + left.skew * depth * along + driven,
            share * (approach_speed(from, across * from.length, gravity) * stretch.normal +
                     along * turn_left(stretch.normal))};
  }

  Crests crests_at(const LeveeStretch &stretch, double time) const {
    Crests crests{};
    for (std::size_t k = 0; k < crests.size(); ++k)
      crests[k] = k == 0 || crest.varies_in_space() ? crest.checked(stretch.points[k], time) : crests[0];
    return crests;
  }

  Field crest;
  double coefficient;
};

} // namespace

Levee::Levee(const Section &section) : section(section), cut{section.name(), {}, section.where("Line")} {
  for (LineFeature &line : read_lines(section, "Line", "The mesh is cut along the nearest edges."))
    cut.lines.push_back(std::move(line.points));
  section.require("Line");
  condition = std::make_shared<const Overflow>(section);
}

} // namespace shoal
