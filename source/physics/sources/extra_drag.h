#pragma once

#include "physics/sources/implied_term.h"

namespace shoal {

/// Drag beside the bed's law: a floor that varies from place to place, bridge piers, and a linear drag.
class ExtraDrag final : public ImpliedTerm {
public:
  explicit ExtraDrag(const Section &own);

  Traits traits(const Problem &problem) const override;
  Sweep bind(const Sites &sites) const override;
  double rate(const Problem &problem) const override;
  std::optional<std::vector<Field>> data(const Problem & /*problem*/) const override { return std::vector<Field>(); }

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
  Local at(const Resistance &resistance, Vec2 point) const;

private:
  bool is_linear() const { return !xx.is_zero() || !yy.is_zero() || !xy.is_zero(); }

  Section section;
  Field xx, yy, xy, pier_shape, pier_blockage, pier_spacing;
  bool piers_as_adcirc = false;
};

} // namespace shoal
