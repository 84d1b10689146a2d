// The conditions that give a discharge: per unit width, in total, or by a rating curve.

#include "input/formula/formula.h"
#include "input/table/table.h"
#include "physics/boundaries/radiating_inflow.h"
#include <shoal/base/mpi.h>
#include <shoal/physics/problem.h>
#include <shoal/physics/sampler.h>

namespace shoal {
namespace {

using Kind = Prescription::Kind;

/// Shares a total inflow among the sites by their conveyance h^(5/3) / n under one level surface. That is the mean
/// level of the wet sites, but no lower than the level at which the inflow would be critical, so dry ground takes it
/// into its lowest part.
class Conveyance {
public:
  Conveyance(const std::vector<BoundarySite> &sites, const Problem &problem)
      : sites(sites), all_sites(mpi::joined(mpi::all_gather(sites))), gravity(problem.equations.gravity) {
    // A bed without friction takes nearly all the flow, but no infinite share.
    constexpr double least_roughness = 1e-6;
    const bool manning = problem.friction.kind == FrictionLaw::Kind::manning;
    for (const BoundarySite &site : sites)
      smoothness.push_back(manning ? 1 / std::max(least_roughness, problem.friction_coefficient(site.point)) : 1);
    for (const BoundarySite &site : all_sites) lowest = std::min(lowest, site.bed);
  }

  /// Weighted by the wetted area. Collective.
  double mean_level(std::span<const Water> inside) const {
    std::array<double, 2> sums{};
    for (std::size_t i = 0; i < sites.size(); ++i) {
      sums[0] += sites[i].length * inside[i].depth * (inside[i].elevation - lowest);
      sums[1] += sites[i].length * inside[i].depth;
    }
    mpi::reduce(sums, mpi::Operation::sum);
    return lowest + (sums[1] > 0 ? sums[0] / sums[1] : 0);
  }

  /// `total` is positive inward [m^3/s]. Collective.
  void share(double total, double level, std::span<Prescription> result) const {
    if (total > critical_discharge(level)) level = critical_level(total, level);
    double sum = 0;
    for (std::size_t i = 0; i < sites.size(); ++i) {
      const double depth = std::max(0., level - sites[i].bed);
      const double weight = smoothness[i] * depth * std::cbrt(depth * depth);
      result[i] = {Kind::flux, 0, -weight * sites[i].normal};
      sum += weight * sites[i].length;
    }
    sum = mpi::sum(sum);
    for (Prescription &one : result) one.discharge = (sum > 0 ? total / sum : 0) * one.discharge;
  }

private:
  /// At which the inflow is critical, by bisection upward from a level that is too low.
  double critical_level(double total, double level) const {
    double rise = 1e-3;
    while (critical_discharge(level + rise) < total) rise *= 2;
    for (int halving = 0; halving < 20; ++halving) {
      rise /= 2;
      level += critical_discharge(level + rise) < total ? rise : 0;
    }
    return level + rise;
  }

  /// The sum of length h sqrt(g h) over the sites of all ranks.
  double critical_discharge(double level) const {
    double sum = 0;
    for (const BoundarySite &site : all_sites)
      if (const double depth = level - site.bed; depth > 0) sum += site.length * depth * std::sqrt(gravity * depth);
    return sum;
  }

  std::vector<BoundarySite> sites;
  std::vector<BoundarySite> all_sites;
  /// By site: 1 / n, or 1 under another law than Manning's.
  std::vector<double> smoothness;
  double gravity;
  double lowest = infinity;
};

class Discharge final : public BoundaryCondition {
public:
  explicit Discharge(const Section &section)
      : per_width(section.field("Discharge", "", "For discharge: per unit width, positive inward [m^2/s].")),
        total(section.optional_field(
            "Total discharge", "",
            "For discharge: a hydrograph for the whole boundary, shared by conveyance [m^3/s].")),
        own_ramp(section, "Ramp", "For discharge and weir: its"), radiation(section) {
    if (!total) section.require("Discharge");
    if (total && section.is_set("Discharge"))
      section.fail("Total discharge", "is set together with 'Discharge'. Keep one.");
    if (total && total->varies_in_space())
      section.fail("Total discharge", "may vary only in time. Use 'Discharge' for a profile.");
  }

  std::vector<Kind> kinds() const override {
    return radiation.is_on() ? std::vector{Kind::flux, Kind::radiating} : std::vector{Kind::flux};
  }
  bool shares_a_total() const override { return total.has_value(); }
  std::vector<Field> data() const override { return {total.value_or(per_width)}; }

  Rule bind(const std::vector<BoundarySite> &sites, const Problem &problem) const override {
    const Ramp ramp = own_ramp.or_else(problem.own_ramp());
    return radiation.added_to(inflow(sites, problem, ramp), sites, problem, ramp, memory);
  }

private:
  Rule inflow(const std::vector<BoundarySite> &sites, const Problem &problem, Ramp ramp) const {
    if (total)
      return [this, ramp, conveyance = Conveyance(sites, problem)](double time, std::span<const Water> inside,
                                                                   std::span<Prescription> result) {
        conveyance.share(ramp(time) * (*total)({}, time), conveyance.mean_level(inside), result);
      };
    return [sites, ramp, given = Sampler(per_width, points_of(sites))](double time, std::span<const Water> /*inside*/,
                                                                       std::span<Prescription> result) mutable {
      const Column &inflow = given.at(time);
      const double part = ramp(time);
      for (std::size_t i = 0; i < sites.size(); ++i) result[i] = {Kind::flux, 0, -part * inflow[i] * sites[i].normal};
    };
  }

  Field per_width;
  std::optional<Field> total;
  OwnRamp own_ramp;
  RadiatingInflow radiation;
};

class RatingCurve final : public BoundaryCondition {
public:
  explicit RatingCurve(const Section &section) {
    const std::string text = section.text(
        "Rating curve", "",
        "For rating curve: the outflow [m^3/s], as a formula in 'level' or a table file:PATH of elevation,discharge.");
    section.require("Rating curve");
    if (text.starts_with("file:")) {
      const Table table(text.substr(5), section.where("Rating curve"), {"elevation", "level", "stage"});
      const std::vector<double> levels = table.numbers(0, "m");
      const std::vector<double> flows = table.numbers(1, "m^3/s");
      table.require_increasing(levels);
      if (levels.size() < 2) throw InputError(table.location(0), "a rating curve needs two rows. Add one.");
      // Above the table, its last slope goes on.
      const double slope = (flows.back() - flows[flows.size() - 2]) / (levels.back() - levels[levels.size() - 2]);
      outflow = [=](double level) {
        return level < levels[0] ? 0 : interpolate(levels, flows, level) + slope * std::max(0., level - levels.back());
      };
    } else if (!text.empty()) {
      outflow = [formula = Formula(text, {"level"}, section.context().constants, section.where("Rating curve"))](
                    double level) { return formula({level}); };
    }
  }

  std::vector<Kind> kinds() const override { return {Kind::flux}; }

  Rule bind(const std::vector<BoundarySite> &sites, const Problem &problem) const override {
    return [this, conveyance = Conveyance(sites, problem)](double /*time*/, std::span<const Water> inside,
                                                           std::span<Prescription> result) {
      const double level = conveyance.mean_level(inside);
      // A formula such as (level - crest)^1.5 is not a number below the crest, where nothing flows.
      conveyance.share(-std::fmax(0., outflow(level)), level, result);
    };
  }

private:
  std::function<double(double)> outflow;
};

const Registration<BoundaryCondition, Discharge> discharge("discharge", "A given flow through it.");
const Registration<BoundaryCondition, RatingCurve> rating("rating curve", "An outflow that depends on the level.");

} // namespace
} // namespace shoal
