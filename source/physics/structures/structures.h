#pragma once

#include "physics/structures/culvert.h"
#include "physics/structures/infiltration.h"
#include <shoal/mesh/mesh.h>
#include <shoal/physics/boundary_condition.h>

namespace shoal {

/// Water that is put in, or pumped out, inside the domain.
struct Inflow {
  explicit Inflow(const Section &section);

  Section section;
  std::optional<Vec2> point;
  /// Without a point, the inflow is where this is not 0.
  std::optional<Field> region;
  /// In time alone [m^3/s].
  Field discharge;
};

/// A line with a crest, over which water flows as over a broad-crested weir.
struct Levee {
  explicit Levee(const Section &section);

  Section section;
  Cut cut;
  /// Its elevation on the line [m].
  Field crest;
  /// Multiplies the discharge of an ideal broad crest.
  double coefficient;
  /// Of both sides.
  std::shared_ptr<const BoundaryCondition> condition;
};

/// What adds, takes, moves or holds back water inside the domain, beside the rain.
struct Structures {
  /// Reads Inflows, Culverts, Levees, Physics/Infiltration and Bed/Change. Null if the case has none of them.
  static std::shared_ptr<const Structures> read(const Section &top);

  /// All but levees act between a solver's steps.
  bool act_between_steps() const { return !inflows.empty() || !culverts.empty() || infiltration || bed_change; }
  /// The sections that ask for those.
  std::vector<std::string> names() const;

  std::vector<Inflow> inflows;
  std::vector<Culvert> culverts;
  std::vector<Levee> levees;
  std::optional<Infiltration> infiltration;
  std::optional<Field> bed_change;
};

} // namespace shoal
