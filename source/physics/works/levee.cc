#include <shoal/base/mpi.h>
#include <shoal/input/vector_layer.h>
#include <shoal/physics/problem.h>
#include <shoal/physics/works/works.h>

namespace shoal {
namespace {

using Crests = std::array<double, std::tuple_size_v<decltype(LeveeStretch::points)>>;

/// The water on one side of a stretch, as integrals along it.
struct Side {
  double length = 0, depth = 0, discharge = 0;
  /// A site's level counts by its depth, so that a dry bank does not.
  double weight = 0, level = 0;

  static double weight_of(const Water &water) { return std::max(water.depth, 0.) + 1e-12; }
  void add(double site_length, const Water &water, Vec2 across) {
    length += site_length;
    depth += site_length * std::max(water.depth, 0.);
    discharge += site_length * dot(water.discharge, across);
    weight += site_length * weight_of(water);
    level += site_length * weight_of(water) * water.elevation;
  }
};

/// From left to right, for each metre. With the head d above the crest and the fall f, which counts up to d / 3,
///   q = C (d - f) sqrt(2 g f),   and so q = C (2 d / 3)^1.5 sqrt(g) in free flow.
/// Under the root, f is the fall between the states on the outgoing characteristics, f + 2 (q_inside - q) / c. That is
/// the same in steady flow, and keeps a drowned weir stable at the scheme's own step.
double overflow(const Side &left, const Side &right, const Crests &crests, double coefficient, double gravity) {
  const std::array levels{left.level / left.weight, right.level / right.weight};
  const std::array depths{left.depth / left.length, right.depth / right.length};
  if (std::max(levels[0], levels[1]) <= *std::min_element(crests.begin(), crests.end()) || depths[0] + depths[1] == 0)
    return 0;
  const double impedance = 2 / std::sqrt(gravity * std::max(depths[0], depths[1]));
  const double push =
      levels[0] - levels[1] + impedance * (left.discharge / left.length + right.discharge / right.length) / 2;
  const std::size_t from = push > 0 ? 0 : 1;
  const double ground = std::max(levels[0] - depths[0], levels[1] - depths[1]);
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
        sides[sites[i].weir - first].add(sites[i].length, inside[i],
                                         stretches[(sites[i].weir - first) / 2].levee->normal);
      mpi::reduce({&sides[0].length, sides.size() * (sizeof(Side) / sizeof(double))}, mpi::Operation::sum);
      std::vector<double> flows(stretches.size(), not_a_number);
      for (std::size_t i = 0; i < sites.size(); ++i) {
        const std::size_t own = sites[i].weir - first;
        const std::size_t s = own / 2;
        if (std::isnan(flows[s])) {
          if (crest.varies_in_time()) crests[s] = crests_at(*stretches[s].levee, time);
          flows[s] =
              stretches[s].levee->length * overflow(sides[2 * s], sides[2 * s + 1], crests[s], coefficient, gravity);
        }
        const double outward = (own % 2 == 0 ? 1 : -1) * flows[s] * Side::weight_of(inside[i]) / sides[own].weight;
        result[i] = {Prescription::Kind::flux, 0, outward * sites[i].normal};
      }
    };
  }

private:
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
