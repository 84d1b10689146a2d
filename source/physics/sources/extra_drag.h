#pragma once

#include <shoal/input/parameters.h>
#include <shoal/physics/friction.h>

namespace shoal {

/// Drag beside the bed's law: a floor that varies from place to place, bridge piers, and a linear drag.
class ExtraDrag {
public:
  /// Null if there is none. `least_drag` counts only if it varies.
  static std::shared_ptr<const ExtraDrag> read(const Section &section, const Field &least_drag, const FrictionLaw &law);

  struct Local {
    double least_drag;
    /// Yarnell's K, and the rest of his formula that does not follow the flow.
    double pier_shape, pier_factor;
    /// The tensor K of the force -K U [1/s].
    double xx, yy, xy;
    bool piers_as_adcirc = false;

    bool changes_friction() const { return least_drag > 0 || pier_factor > 0; }
    bool is_linear() const { return xx != 0 || yy != 0 || xy != 0; }
    /// The coefficient with which the law gives the drag of the bed, whose own is `c`, and of the piers together.
    double coefficient(const FrictionLaw &law, double c, double depth, double speed, double gravity) const;
    Vec2 linear_force(Vec2 discharge) const { return -Vec2{dot({xx, xy}, discharge), dot({xy, yy}, discharge)}; }
  };
  Local at(Vec2 point) const;

  bool changes_friction() const { return !least_drag.is_zero() || !pier_blockage.is_zero(); }
  bool is_linear() const { return !xx.is_zero() || !yy.is_zero() || !xy.is_zero(); }

  Field xx, yy, xy;

private:
  Field least_drag, pier_shape, pier_blockage, pier_spacing;
  bool piers_as_adcirc = false;
};

} // namespace shoal
