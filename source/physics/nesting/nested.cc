// A boundary that lies within another run's domain.

#include "physics/nesting/nested.h"
#include "input/field/file_notes.h"
#include "physics/nesting/parent_run.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/physics/problem.h>

#include <fmt/core.h>

namespace shoal {
namespace {

using Kind = Prescription::Kind;

/// Flather's condition: the parent's water is the far field, so only the waves that the nest adds leave.
class Nested final : public BoundaryCondition {
public:
  explicit Nested(const Section &section) : section(section) {
    const Path named =
        section.file("Parent", "For nested: the folder of a run on a larger domain, a UGRID file, or fort.63.nc.");
    section.require("Parent");
    if (named.empty()) return;
    const NamedFile file(named.string(), section.where("Parent"), section.context());
    parent.emplace(file.path, section.where("Parent"), file.context);
    if (!parent->has_velocity())
      log::warn(section.where("Parent").prefix() + parent->path.string() +
                " has no velocities where its level lies, so this boundary takes only its level, and reflects waves. "
                "For ADCIRC, put "
                "fort.64.nc beside it.");
  }

  std::vector<Kind> kinds() const override {
    return {!parent || parent->has_velocity() ? Kind::radiating : Kind::level};
  }

  Rule bind(const std::vector<BoundarySite> &sites, const Problem &problem) const override {
    const std::vector<ParentRun::Series> series = parent->series_at(points_of(sites));
    require_resolved_in_time(series);
    return [this, sites, series, &problem](double time, std::span<const Water> inside, std::span<Prescription> result) {
      for (std::size_t i = 0; i < sites.size(); ++i)
        result[i] = prescription(parent->at_time(series[i], time), inside[i], problem.equations);
    };
  }

  std::optional<ParentRun> parent;

private:
  Prescription prescription(const ParentRun::Sample &far, const Water &inside, const Equations &equations) const {
    // Where the nest is far shallower than its parent, the whole discharge would make a jet.
    constexpr double greatest_speeding = 2;
    const Kind kind = parent->has_velocity() ? Kind::radiating : Kind::level;
    // The parent's dry land is a wall, up to its own height.
    if (!far.is_wet())
      return inside.elevation > far.level && inside.depth > 0 ? Prescription{kind, far.level} : Prescription{};
    const double depth = std::max(far.level - inside.bed(), 0.);
    const double carried = std::max(equations.flow_depth({far.level, far.depth, {}}), 0.);
    return {kind, far.level, std::min(carried, greatest_speeding * depth) / far.depth * far.discharge};
  }

  /// Each record is foretold by the cubic through its four neighbours. For a sine with four records to its period, that
  /// misses by two thirds of the level.
  void require_resolved_in_time(const std::vector<ParentRun::Series> &series) const {
    constexpr double greatest_miss = 2. / 3;
    // Smaller waves are noise [m].
    constexpr double least_wave = 1e-4;
    const std::vector<double> &times = parent->times;
    std::array<double, 2> sums{};
    auto &[misses, allowed] = sums;
    for (const ParentRun::Series &own : series) {
      if (!std::ranges::all_of(own, &ParentRun::Sample::is_wet)) continue;
      double mean = 0;
      double variance = 0;
      for (const ParentRun::Sample &sample : own) mean += sample.level / std::ssize(own);
      for (const ParentRun::Sample &sample : own) variance += square(sample.level - mean) / std::ssize(own);
      for (std::size_t k = 2; k + 2 < own.size(); ++k) {
        const std::array around{k - 2, k - 1, k + 1, k + 2};
        double miss = own[k].level;
        for (const std::size_t record : around) miss -= parent->weight_of(record, around, times[k]) * own[record].level;
        misses += square(miss);
        allowed += square(greatest_miss) * variance + square(least_wave);
      }
    }
    mpi::reduce(sums, mpi::Operation::sum);
    if (misses > allowed)
      section.fail("Parent", fmt::format("has records every {:g} s, which are too few for its waves at this boundary. "
                                         "Run it again, with twelve or more to their period ('Output/Interval').",
                                         times[1] - times[0]));
  }

  Section section;
};

const Registration<BoundaryCondition, Nested> entry("nested", "The level and discharge of a parent run; waves leave.");

} // namespace

std::optional<std::array<Field, 3>> parent_state(const Boundaries &boundaries, double time) {
  for (const Boundaries::Assignment &group : boundaries.groups)
    if (const auto *nested = dynamic_cast<const Nested *>(group.condition.get()); nested != nullptr && nested->parent)
      return nested->parent->state_at(time);
  return std::nullopt;
}

} // namespace shoal
