#pragma once

#include <shoal/base/registry.h>
#include <shoal/input/parameters.h>
#include <shoal/physics/water.h>

#include <span>

namespace shoal {

struct Problem;

/// A point of the boundary, standing for a stretch of it.
struct BoundarySite {
  Vec2 point;
  /// Outward, of length 1.
  Vec2 normal;
  double length;
  double bed;
  /// As in EdgeTag.
  int weir;
};

/// What a condition asks of the flow at one site. Each scheme imposes it in its own way.
struct Prescription {
  enum class Kind {
    wall,
    level,     ///< the elevation
    flux,      ///< the normal part of the discharge
    state,     ///< both, as far as the flow regime allows; inflow has its velocity along the boundary
    exact,     ///< both, from a solution of the equations
    radiating, ///< the far field, into which waves leave
    outflow,   ///< nothing; water leaves as it arrives
    outfall    ///< water leaves at the critical speed or faster
  };
  Kind kind = Kind::wall;
  double elevation = 0;
  Vec2 discharge = {};
  /// With a flux: the velocity of inflow along the boundary, to the left of the outward normal.
  double along = 0;
};

class BoundaryCondition {
public:
  /// Fills in a prescription for each site, given the time and the water there. Every rank calls it together.
  using Rule = std::function<void(double time, std::span<const Water> inside, std::span<Prescription> result)>;

  virtual ~BoundaryCondition() = default;
  /// The rule for these sites, with everything that does not change in time worked out. Collective.
  virtual Rule bind(const std::vector<BoundarySite> &sites, const Problem &problem) const = 0;
  /// The kinds that it may prescribe.
  virtual std::vector<Prescription::Kind> kinds() const = 0;
  /// The fields that it takes. Steps allow for their peaks, and integrate their tables exactly.
  virtual std::vector<Field> data() const { return {}; }

  /// What its rules have noted of the run, the same on every rank. Checkpoints keep it.
  mutable std::vector<double> memory;
};

/// The `Boundaries` section: which condition holds where.
class Boundaries {
public:
  struct Assignment {
    std::string name;
    std::string type;
    Section section;
    std::shared_ptr<const BoundaryCondition> condition;

    bool has_no_slip() const { return type == "no slip"; }
    bool is_wall() const { return type == "wall" || has_no_slip(); }
  };

  explicit Boundaries(const Section &section);
  /// Matches the conditions with the mesh's boundaries. One that is left without is an error.
  void attach(const std::vector<struct BoundaryLabel> &labels);

  /// Boundaries that share a subsection share a group, and so for one a total discharge.
  std::vector<Assignment> groups;
  /// By boundary.
  std::vector<std::size_t> group_of;
  std::vector<std::string> names;

  const Assignment &of(std::size_t boundary) const { return groups[group_of[boundary]]; }
  /// The first boundary that may prescribe this kind, or null.
  const Assignment *with_kind(Prescription::Kind kind) const;
  /// The memories of all conditions; empty if they have none.
  std::vector<double> memories() const;
  void recall(std::span<const double> memories) const;

private:
  Section section;
  std::string fallback;
};

} // namespace shoal
