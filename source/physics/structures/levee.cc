#include "input/layer/vector_layer.h"
#include "physics/structures/structures.h"
#include <fmt/core.h>
#include <shoal/base/mpi.h>
#include <shoal/physics/problem.h>

namespace shoal {
namespace {

using ByStrip = std::array<double, LeveeStretch::n_strips>;

/// The crest that governs each strip of an edge, and its weir coefficient.
struct Crests {
  ByStrip heights, coefficients;
};

/// The water on one side of a stretch, as integrals along it.
struct Side {
  double length = 0, depth = 0;
  /// The discharge out through the edge, and along it to the left of its outward normal.
  double outward = 0, along = 0;
  /// A site's level counts by its depth, so that a dry bank does not.
  double weight = 0, level = 0;

  static double weight_of(const Water &water) { return std::max(water.depth, 0.) + Water::negligible_depth; }
  void add(const BoundarySite &site, const Water &water) {
    outward += site.length * dot(water.discharge, site.normal);
    along += site.length * cross(site.normal, water.discharge);
    length += site.length;
    depth += site.length * std::max(water.depth, 0.);
    weight += site.length * weight_of(water);
    level += site.length * weight_of(water) * water.elevation;
  }
};

/// The part of the deeper side's depth in which both sides stand over the crest.
double openness_of(const Side &left, const Side &right, const Crests &crests) {
  const double level = std::min(left.level / left.weight, right.level / right.weight);
  const std::array depths{left.depth / left.length, right.depth / right.length};
  double sum = 0;
  for (const double crest : crests.heights)
    sum += std::clamp(level - crest, 0., std::max(std::min(depths[0], depths[1]), 0.));
  return sum > 0 ? sum / (LeveeStretch::n_strips * std::max(depths[0], depths[1])) : 0;
}

/// From left to right, for each metre of the edge. With the head d above the crest and the fall f, which counts up to
/// a third of d,
///   q = C (d - f) sqrt(2 g f),   and so q = C (2 d / 3)^1.5 sqrt(g) in free flow.
/// Under the root, f is the fall between the states on the outgoing characteristics, f + 2 (q_inside - q) / c. That is
/// the same in steady flow, and keeps a drowned weir stable at the scheme's own step.
double overflow(const Side &left, const Side &right, const Crests &crests, double factor, double gravity) {
  const std::array levels{left.level / left.weight, right.level / right.weight};
  const std::array depths{left.depth / left.length, right.depth / right.length};
  if (std::max(levels[0], levels[1]) <= std::ranges::min(crests.heights) || depths[0] + depths[1] == 0) return 0;
  const double impedance = 2 / std::sqrt(gravity * std::max(depths[0], depths[1]));
  const double ground = std::max(levels[0] - depths[0], levels[1] - depths[1]);
  const double push =
      levels[0] - levels[1] + impedance * (left.outward / left.length - right.outward / right.length) / 2;
  // The side that receives water also takes its velocity, so the round-off of two levels must not pick one [m].
  constexpr double round_off = 1e-11;
  if (std::abs(push) < round_off) return 0;
  const std::size_t from = push > 0 ? 0 : 1;
  const double fall = std::max(levels[from] - levels[1 - from], 0.);
  // With s the root of the fall, q is the sum of gain * min(s, limit), and s^2 + impedance q = |push|.
  ByStrip gains{};
  ByStrip limits{};
  for (std::size_t k = 0; k < LeveeStretch::n_strips; ++k) {
    const double head = std::max(levels[from] - std::max(crests.heights[k], ground), 0.);
    gains[k] = factor * crests.coefficients[k] * (head - std::min(fall, head / 3)) * std::sqrt(2 * gravity) /
               LeveeStretch::n_strips;
    limits[k] = std::sqrt(head / 3);
  }
  // Each pass finds more points in free flow, or is the last.
  for (double s = 0;;) {
    double drowned = 0;
    double free = 0;
    double next_limit = infinity;
    for (std::size_t k = 0; k < LeveeStretch::n_strips; ++k) {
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
  std::vector<Prescription::Kind> kinds() const override { return {Prescription::Kind::flux}; }

  Rule bind(const std::vector<BoundarySite> &sites, const Problem &problem) const override {
    // A levee's stretches are numbered in a row, and its two sides may lie on different ranks.
    // Minus the least of their numbers, and the greatest.
    std::array bounds{-infinity, -infinity};
    for (const BoundarySite &site : sites)
      bounds = {std::max<double>(bounds[0], -site.weir), std::max<double>(bounds[1], site.weir)};
    mpi::reduce(bounds, mpi::Operation::max);
    // All its edges may be those of other levees.
    if (bounds[1] < 0)
      return [](double /*time*/, std::span<const Water> /*inside*/, std::span<Prescription> /*result*/) {};
    const auto first = static_cast<int>(-bounds[0]);
    std::vector<Side> sides(static_cast<int>(bounds[1]) + 1 - first);
    const std::span stretches = std::span(problem.weirs).subspan(first / 2, sides.size() / 2);
    const std::span levees(problem.structures->levees);
    std::vector<Crests> crests;
    for (const WeirSegment &segment : stretches)
      crests.push_back(crests_at(levees, *segment.levee, problem.start_time));
    const bool changes = std::ranges::any_of(levees, [](const Levee &levee) { return levee.crest.varies_in_time(); });

    return [=, gravity = problem.equations.gravity](double time, std::span<const Water> inside,
                                                    std::span<Prescription> result) mutable {
      std::fill(sides.begin(), sides.end(), Side());
      for (std::size_t i = 0; i < sites.size(); ++i) sides[sites[i].weir - first].add(sites[i], inside[i]);
      mpi::reduce({&sides[0].length, sides.size() * (sizeof(Side) / sizeof(double))}, mpi::Operation::sum);
      std::vector<std::optional<Crossing>> crossings(stretches.size());
      for (std::size_t i = 0; i < sites.size(); ++i) {
        const std::size_t own = sites[i].weir - first;
        const std::size_t s = own / 2;
        if (!crossings[s]) {
          if (changes) crests[s] = crests_at(levees, *stretches[s].levee, time);
          crossings[s] = crossing(*stretches[s].levee, sides[2 * s], sides[2 * s + 1], crests[s], gravity);
        }
        const double outward =
            (own % 2 == 0 ? 1 : -1) * crossings[s]->flow * Side::weight_of(inside[i]) / sides[own].weight;
        result[i] = {Prescription::Kind::flux, 0, outward * sites[i].normal};
        result[i].along = crossings[s]->along;
      }
    };
  }

private:
  struct Crossing {
    /// From left to right, through the edge [m^3/s].
    double flow;
    /// The velocity along the edge, as Prescription has it for the side that receives the water.
    double along;
  };

  /// The weir's loss of head is cut by the square of the openness. That is Bernoulli's allowance for the velocity with
  /// which the water comes, and leaves no loss where there is no crest.
  static Crossing crossing(const LeveeStretch &stretch, const Side &left, const Side &right, const Crests &crests,
                           double gravity) {
    constexpr double least_loss = 1e-4;
    const double openness = openness_of(left, right, crests);
    // The weir is as long as the line, but open water uses the whole edge.
    const double part = std::max(stretch.length / left.length, square(openness));
    const double allowance = 1 / std::sqrt(std::max(1 - square(openness), least_loss));
    const double flow = left.length * overflow(left, right, crests, part * allowance, gravity);
    if (openness == 0) return {flow, 0};
    const Side &from = flow > 0 ? left : right;
    return {flow, -openness * from.along / from.depth};
  }

  /// Each strip has the highest crest in its way.
  static Crests crests_at(std::span<const Levee> levees, const LeveeStretch &stretch, double time) {
    Crests crests{};
    crests.heights.fill(-infinity);
    for (const auto &[levee, strip, point] : stretch.sills)
      if (const double height = levees[levee].crest.checked(point, time); height > crests.heights[strip]) {
        crests.heights[strip] = height;
        crests.coefficients[strip] = levees[levee].coefficient;
      }
    return crests;
  }
};

} // namespace

Levee::Levee(const Section &section) : section(section), cut{section.name(), {}, section.where("Line")} {
  for (LineFeature &line : read_lines(section, "Line", "The mesh is cut along the nearest edges."))
    cut.lines.push_back(std::move(line.points));
  section.require("Line");
  crest = section.field("Crest", "", "Its elevation, read on the line. One that falls in time is a breach [m].");
  section.require("Crest");
  coefficient = section.number("Weir coefficient", "1",
                               "Multiplies the discharge of an ideal broad crest, 1.705 head^1.5.", positive);
  if (coefficient > 1.35)
    section.fail("Weir coefficient",
                 fmt::format("is more than any crest passes. It multiplies 1.705, so 1 is an ideal broad crest. For "
                             "Q = {:g} L head^1.5, write {:g} / 1.705 in SI units, or {:g} / 3.087 in feet.",
                             coefficient, coefficient, coefficient));
  condition = std::make_shared<const Overflow>();
}

} // namespace shoal
