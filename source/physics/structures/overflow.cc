// The flow over a levee, and through or over a bridge, as a condition on the two sides of the cut.

#include "physics/structures/structures.h"
#include <shoal/base/mpi.h>
#include <shoal/physics/problem.h>

#include <boost/math/tools/toms748_solve.hpp>

#include <set>

namespace shoal {
namespace {

constexpr std::size_t n_strips = LeveeStretch::n_strips;

/// What stands in the way along one edge.
struct Barrier {
  /// A crest, its weir coefficient, and the part of the edge that it governs.
  struct Crest {
    double height = -infinity, coefficient = 1, part = 0;
  };
  /// Each strip's intact crest, and then each one's where it is breached.
  std::array<Crest, 2 * n_strips> crests;
  /// The bridge that opens some of the strips, the part that it opens, and its mean soffit there.
  const Levee *bridge = nullptr;
  double open_part = 0, soffit = 0;

  /// Returns the barrier within the wet part of its stretch, which is taken to have the lowest crests.
  Barrier within(double wet_part) const {
    Barrier wet = *this;
    if (wet_part >= 1) return wet;
    std::ranges::sort(wet.crests, {}, &Crest::height);
    double left = 1;
    for (Crest &crest : wet.crests) left -= crest.part = std::min(crest.part / wet_part, left);
    wet.open_part = std::min(open_part / wet_part, 1.);
    return wet;
  }
};

/// The water on one side of a stretch, as integrals along it.
struct Side {
  double length = 0, wet_length = 0, depth = 0;
  /// The discharge out through the edge, and along it to the left of its outward normal.
  double outward = 0, along = 0;
  /// A site's level counts by its depth, so that a dry bank does not.
  double weight = 0, weighted_level = 0;
  /// Where the ground is below a bridge's soffit: the length, its wet part, and the opening's area over each.
  double span = 0, wet_span = 0, whole_opening = 0, opening = 0;
  /// The lowest ground. It is no integral, and is set once they have been summed.
  double lowest = 0;

  static double weight_of(const Water &water) { return std::max(water.depth, 0.) + Water::negligible_depth; }
  void add(const BoundarySite &site, const Water &water, const Barrier &barrier) {
    outward += site.length * dot(water.discharge, site.normal);
    along += site.length * cross(site.normal, water.discharge);
    length += site.length;
    wet_length += water.depth > 0 ? site.length : 0;
    depth += site.length * std::max(water.depth, 0.);
    weight += site.length * weight_of(water);
    weighted_level += site.length * std::max(water.depth, 0.) * water.elevation;
    if (barrier.bridge == nullptr || site.bed >= barrier.soffit) return;
    span += site.length;
    whole_opening += site.length * (barrier.soffit - site.bed);
    if (water.depth <= 0) return;
    wet_span += site.length;
    opening += site.length * (barrier.soffit - site.bed);
  }
  double level() const { return depth > 0 ? weighted_level / depth : lowest; }
};

/// The water on both sides of a stretch, for each metre of its wet width.
struct Meeting {
  Meeting(const Side &left, const Side &right, double gravity)
      : width(std::max(left.wet_length, right.wet_length)), levels{left.level(), right.level()},
        depths{left.depth / width, right.depth / width},
        impedance(2 / std::sqrt(gravity * std::max(depths[0], depths[1]))),
        arriving((left.outward - right.outward) / (2 * width)), push(levels[0] - levels[1] + impedance * arriving),
        from(push > 0 ? 0 : 1) {}

  /// Returns the part of the deeper side's depth in which both sides stand over the crest.
  double openness(const Barrier &barrier) const {
    double sum = 0;
    for (const auto &[height, coefficient, part] : barrier.crests)
      if (part > 0) sum += part * std::clamp(std::ranges::min(levels) - height, 0., std::ranges::min(depths));
    return sum / std::ranges::max(depths);
  }

  double width;
  std::array<double, 2> levels, depths;
  /// With the discharge q from left to right, the fall between the states on the outgoing characteristics is
  /// push - impedance q. That is the true fall in steady flow, and keeps a drowned weir stable at the scheme's own
  /// step.
  double impedance, arriving, push;
  std::size_t from;
};

/// With the head d above the crest and the fall f, which counts up to a third of d, each metre passes
///   q = C (d - f) sqrt(2 g f),   and so q = C (2 d / 3)^1.5 sqrt(g) in free flow.
/// With s the root of the fall, that is the sum over the crests of gain * min(s, limit).
class Weirs {
public:
  Weirs(const Meeting &water, const Barrier &barrier, double factor, double gravity) {
    const double ground = std::max(water.levels[0] - water.depths[0], water.levels[1] - water.depths[1]);
    const double fall = std::max(water.levels[water.from] - water.levels[1 - water.from], 0.);
    for (std::size_t k = 0; k < gains.size(); ++k) {
      const auto &[height, coefficient, part] = barrier.crests[k];
      const double head = part > 0 ? std::max(water.levels[water.from] - std::max(height, ground), 0.) : 0;
      gains[k] = factor * part * coefficient * (head - std::min(fall, head / 3)) * std::sqrt(2 * gravity);
      limits[k] = std::sqrt(head / 3);
    }
  }

  double discharge(double root) const {
    double sum = 0;
    for (std::size_t k = 0; k < gains.size(); ++k) sum += gains[k] * std::min(root, limits[k]);
    return sum;
  }

  /// Solves s^2 + impedance q = push. Each pass finds more crests in free flow, or is the last.
  double discharge(double push, double impedance) const {
    for (double s = 0;;) {
      double drowned = 0;
      double free = 0;
      double next_limit = infinity;
      for (std::size_t k = 0; k < gains.size(); ++k) {
        (limits[k] > s ? drowned : free) += limits[k] > s ? gains[k] : gains[k] * limits[k];
        if (limits[k] > s) next_limit = std::min(next_limit, limits[k]);
      }
      const double half = impedance * drowned / 2;
      s = std::sqrt(half * half + std::max(push - impedance * free, 0.)) - half;
      if (!(s > next_limit)) return free + drowned * s;
    }
  }

private:
  std::array<double, 2 * n_strips> gains{}, limits{};
};

/// The whole opening of a bridge.
struct Span {
  /// The length of its line under which there is one [m].
  double length = 0;
  /// Its area on the line, over that at the edges, which may lie on lower ground beside the embankment. At most 1.
  double narrowing = 1;
};

struct Crossing {
  /// From left to right, through the edge [m^3/s].
  double flow = 0;
  /// The velocity along the edge, as Prescription has it for the side that receives the water.
  double along = 0;
  /// The water passes under a bridge with a free surface.
  bool runs_free = false;
};

/// Returns the size of the discharge for each metre of the wet width, of which the part `across` faces the flow. The
/// opening is taken as a rectangle of its own area and width.
double through_bridge(const Meeting &water, const Side &source, const Barrier &barrier, const Weirs &deck,
                      double across, Span span, double gravity) {
  if (source.wet_span == 0) return deck.discharge(std::abs(water.push), water.impedance);
  const double height = source.opening / source.wet_span;
  const double ground = barrier.soffit - height;
  across *= span.narrowing * source.wet_span / water.width;
  const auto [per_root, most] = barrier.bridge->bridge->rating(
      {water.levels[water.from] - ground, std::max(water.levels[1 - water.from] - ground, 0.), height,
       source.depth / source.wet_span, water.arriving / across, barrier.open_part, span.narrowing * span.length},
      gravity);

  const double push = std::abs(water.push);
  if (std::isinf(per_root)) return push / water.impedance;
  const auto discharge = [&, per_root = per_root, most = most](double root) {
    return across * std::min(per_root * root, most) + deck.discharge(root);
  };
  const auto excess = [&](double root) { return root * root + water.impedance * discharge(root) - push; };
  const double greatest_root = 1.001 * std::sqrt(push);
  std::uintmax_t passes = 100;
  return discharge(boost::math::tools::toms748_solve(excess, 0., greatest_root,
                                                     boost::math::tools::eps_tolerance<double>(44), passes)
                       .first);
}

/// The weir's loss of head is cut by the square of the openness. That is Bernoulli's allowance for the velocity with
/// which the water comes, and leaves no loss where there is no crest.
Crossing crossing(const LeveeStretch &stretch, const Side &left, const Side &right, const Barrier &whole, Span span,
                  double gravity) {
  constexpr double least_loss = 1e-4;
  // The side that receives water also takes its velocity, so the round-off of two levels must not pick one [m].
  constexpr double round_off = 1e-11;
  // An edge of a staircase that runs along the flow still passes this part of its length under a bridge.
  constexpr double least_across = 0.05;
  if (left.length == 0 || right.length == 0 || left.depth + right.depth == 0) return {};
  const Meeting water(left, right, gravity);
  const Side &source = water.from == 0 ? left : right;
  if (std::abs(water.push) < round_off || source.depth == 0) return {};
  const Barrier barrier = whole.within(water.width / left.length);
  const double openness = water.openness(barrier);

  // The weir is as long as the line, but open water uses the whole edge.
  const double across = std::min(stretch.length / left.length, 1.);
  const double allowance = 1 / std::sqrt(std::max(1 - square(openness), least_loss));
  const Weirs weirs(water, barrier, std::max(across, square(openness)) * allowance, gravity);
  if (barrier.bridge == nullptr)
    return {std::copysign(water.width * weirs.discharge(std::abs(water.push), water.impedance), water.push),
            -openness * source.along / source.depth};
  const double discharge = through_bridge(water, source, barrier, weirs, std::max(across, least_across), span, gravity);
  return {std::copysign(water.width * discharge, water.push), -source.along / source.depth,
          water.levels[water.from] < barrier.soffit};
}

/// Returns the part of a strip that a levee's breach has opened, and the height to which it has cut that crest.
std::array<double, 2> breach_at(const Levee &levee, Vec2 point, double crest, double strip_length,
                                const Problem &problem, double time) {
  if (!levee.breach || levee.condition->memory.empty()) return {0, crest};
  const Breach &breach = *levee.breach;
  const double growth = breach.growth(time - levee.condition->memory[0]);
  const double away = norm(problem.metric.displacement(breach.point, point));
  const double half = growth * breach.width / 2;
  const double covered = std::min(away + strip_length / 2, half) - std::max(away - strip_length / 2, -half);
  return {covered > 0 ? covered / strip_length : 0, std::min(crest, std::lerp(crest, breach.floor, growth))};
}

/// Beyond a bridge's ends, water crosses its abutments where they are higher than the soffit.
double crest_at(const Problem &problem, const Levee &levee, Vec2 point, double time) {
  if (!levee.bridge || levee.reaches(point)) return levee.crest.checked(point, time);
  const Vec2 end = levee.foot_of(point);
  const double ground = problem.bed ? problem.bed->value_or_gap(point) : not_a_number;
  return ground > levee.bridge->soffit.checked(end, time) ? ground : levee.crest.checked(end, time);
}

/// Each strip has the highest crest in its way. A bridge opens it, unless the bridge only ends there beside a levee.
Barrier barrier_at(const Problem &problem, const LeveeStretch &stretch, double time) {
  Barrier barrier;
  std::array<double, n_strips> breached{};
  std::array<const LeveeStretch::Sill *, n_strips> bridges{};
  std::array<bool, n_strips> has_levee{};
  for (const LeveeStretch::Sill &sill : stretch.sills) {
    const Levee &levee = problem.structures->levees[sill.levee];
    const double height = crest_at(problem, levee, sill.point, time);
    const auto [part, floor] = breach_at(levee, sill.point, height, stretch.length / n_strips, problem, time);
    breached[sill.strip] = std::max(breached[sill.strip], part);
    for (const auto &[k, own] : {std::pair{sill.strip, height}, {n_strips + sill.strip, part > 0 ? floor : height}})
      if (own > barrier.crests[k].height) barrier.crests[k] = {own, levee.coefficient};
    if (levee.bridge) bridges[sill.strip] = &sill;
    else has_levee[sill.strip] = true;
  }
  for (std::size_t strip = 0; strip < n_strips; ++strip) {
    barrier.crests[strip].part = (1 - breached[strip]) / n_strips;
    barrier.crests[n_strips + strip].part = breached[strip] / n_strips;
    const LeveeStretch::Sill *sill = bridges[strip];
    if (sill == nullptr || (has_levee[strip] && !problem.structures->levees[sill->levee].reaches(sill->point)))
      continue;
    const Levee &levee = problem.structures->levees[sill->levee];
    barrier.bridge = &levee;
    barrier.open_part += 1. / n_strips;
    barrier.soffit += levee.bridge->soffit.checked(levee.foot_of(sill->point), time) / n_strips;
  }
  if (barrier.bridge != nullptr) barrier.soffit /= barrier.open_part;
  return barrier;
}

/// The rule for one levee's sites. Its stretches are numbered in a row, and its two sides may lie on different ranks.
class OverflowRule {
public:
  OverflowRule(const Problem &problem, std::vector<BoundarySite> own_sites, int first, int count)
      : problem(problem), sites(std::move(own_sites)), first(first), sides(count),
        stretches(std::span(problem.weirs).subspan(first / 2, count / 2)), crossings(stretches.size()) {
    for (std::size_t s = 0; s < stretches.size(); ++s) {
      barriers.push_back(barrier_at(problem, *stretches[s].levee, problem.start_time));
      changes.push_back(std::ranges::any_of(stretches[s].levee->sills, [&](const LeveeStretch::Sill &sill) {
        const Levee &levee = problem.structures->levees[sill.levee];
        return levee.breach || levee.crest.varies_in_time() || (levee.bridge && levee.bridge->soffit.varies_in_time());
      }));
      find_triggers(s);
    }
  }

  void operator()(double time, std::span<const Water> inside, std::span<Prescription> result) {
    measure_sides(time, inside);
    const Span span = measure_span(time);
    for (const auto &[levee, s] : triggers)
      for (const Side &side : {sides[2 * s], sides[2 * s + 1]})
        if (levee->condition->memory.empty() && side.depth > problem.dry_depth * side.wet_length &&
            side.level() > levee->breach->trigger_level)
          levee->condition->memory = {time};
    std::ranges::fill(crossings, std::nullopt);
    for (std::size_t i = 0; i < sites.size(); ++i) {
      const std::size_t own = sites[i].weir - first;
      const std::size_t s = own / 2;
      if (!crossings[s]) {
        if (changes[s] && barriers[s].bridge == nullptr) barriers[s] = barrier_at(problem, *stretches[s].levee, time);
        crossings[s] =
            crossing(*stretches[s].levee, sides[2 * s], sides[2 * s + 1], barriers[s], span, problem.equations.gravity);
      }
      result[i] = prescription(sites[i], inside[i], own, *crossings[s]);
    }
  }

private:
  void measure_sides(double time, std::span<const Water> inside) {
    for (std::size_t s = 0; s < stretches.size(); ++s)
      if (changes[s] && barriers[s].bridge != nullptr) barriers[s] = barrier_at(problem, *stretches[s].levee, time);
    std::ranges::fill(sides, Side());
    std::vector<double> lowest(sides.size(), infinity);
    for (std::size_t i = 0; i < sites.size(); ++i) {
      const std::size_t own = sites[i].weir - first;
      sides[own].add(sites[i], inside[i], barriers[own / 2]);
      lowest[own] = std::min(lowest[own], inside[i].elevation - inside[i].depth);
    }
    mpi::reduce({&sides[0].length, sides.size() * (sizeof(Side) / sizeof(double))}, mpi::Operation::sum);
    mpi::reduce(lowest, mpi::Operation::min);
    for (std::size_t own = 0; own < sides.size(); ++own) sides[own].lowest = lowest[own];
  }

  Span measure_span(double time) {
    Span span;
    double at_edges = 0;
    const Levee *bridge = nullptr;
    for (std::size_t own = 0; own < sides.size(); ++own) {
      if (sides[own].span == 0) continue;
      const double part = stretches[own / 2].levee->length / sides[own].length / 2;
      span.length += part * sides[own].span;
      at_edges += part * sides[own].whole_opening;
      bridge = barriers[own / 2].bridge;
    }
    if (bridge == nullptr || !problem.bed) return span;
    if (!area_on_line || bridge->bridge->soffit.varies_in_time())
      area_on_line = bridge->opening_area(*problem.bed, problem.metric, time);
    if (*area_on_line < at_edges) span.narrowing = std::max(*area_on_line / at_edges, 1e-6);
    return span;
  }

  /// A breach watches the stretches that come within half an edge of its point.
  void find_triggers(std::size_t s) {
    const LeveeStretch &stretch = *stretches[s].levee;
    const double reach = norm(stretch.sills.back().point - stretch.sills[0].point) / 2;
    for (const LeveeStretch::Sill &sill : stretch.sills)
      if (const Levee &levee = problem.structures->levees[sill.levee];
          levee.breach && norm(levee.breach->point - sill.point) <= reach)
        triggers.insert({&levee, s});
  }

  Prescription prescription(const BoundarySite &site, const Water &inside, std::size_t own,
                            const Crossing &crossed) const {
    const Side &side = sides[own];
    const double flow = (own % 2 == 0 ? 1 : -1) * crossed.flow;
    double share = Side::weight_of(inside) / side.weight;
    // Under a bridge the water keeps its spread across the stream.
    if (const double outward = dot(inside.discharge, site.normal);
        crossed.runs_free && outward * flow >= 0 && side.outward * flow > 0)
      share += std::min(side.outward / flow, 1.) * (outward / side.outward - share);
    Prescription given{Prescription::Kind::flux, 0, flow * share * site.normal};
    given.along = crossed.along;
    return given;
  }

  const Problem &problem;
  std::vector<BoundarySite> sites;
  int first;
  std::vector<Side> sides;
  std::span<const WeirSegment> stretches;
  /// By stretch.
  std::vector<Barrier> barriers;
  std::vector<bool> changes;
  std::optional<double> area_on_line;
  std::vector<std::optional<Crossing>> crossings;
  /// Each levee that may breach, with a stretch whose water can start that.
  std::set<std::pair<const Levee *, std::size_t>> triggers;
};

class Overflow final : public BoundaryCondition {
public:
  std::vector<Prescription::Kind> kinds() const override { return {Prescription::Kind::flux}; }

  Rule bind(const std::vector<BoundarySite> &sites, const Problem &problem) const override {
    // Minus the least number of a stretch, and the greatest.
    std::array bounds{-infinity, -infinity};
    for (const BoundarySite &site : sites) {
      const int stretch = site.weir / 2;
      bounds = {std::max<double>(bounds[0], -stretch), std::max<double>(bounds[1], stretch)};
    }
    mpi::reduce(bounds, mpi::Operation::max);
    // All its edges may be those of other levees.
    if (bounds[1] < 0)
      return [](double /*time*/, std::span<const Water> /*inside*/, std::span<Prescription> /*result*/) {};
    return OverflowRule(problem, sites, 2 * static_cast<int>(-bounds[0]),
                        2 * static_cast<int>(bounds[1] + bounds[0] + 1));
  }
};

} // namespace

std::shared_ptr<const BoundaryCondition> overflow_condition() { return std::make_shared<const Overflow>(); }

} // namespace shoal
