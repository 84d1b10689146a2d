#include "physics/sources/extra_drag.h"

namespace shoal {
namespace {

/// Yarnell's afflux is K (K + 5 Fr^2 - 0.6) (a + 15 a^4) Fr^2 H, for the blockage a. A friction Cf raises the water by
/// Cf Fr^2 / (1 - Fr^2) in unit length. So the piers' Cf is H pier_factor times what this returns.
double flow_factor(const ExtraDrag::Local &drag, double squared_froude) {
  if (drag.piers_as_adcirc) return std::max(drag.pier_shape + 5 * square(squared_froude) - 0.6, 0.);
  // The formula is for subcritical flow. In faster flow the piers keep the drag coefficient that they have at this.
  constexpr double fastest = 0.5;
  const double own = std::min(squared_froude, fastest);
  return std::max(drag.pier_shape + 5 * own - 0.6, 0.) * (1 - own);
}

} // namespace

std::shared_ptr<const ExtraDrag> ExtraDrag::read(const Section &section, const Field &least_drag,
                                                 const FrictionLaw &law) {
  const auto steady = [](const Section &own, const char *name, const char *fallback, const char *help) {
    Field field = own.field(name, fallback, help);
    own.require_steady(name, field);
    return field;
  };
  auto drag = std::make_shared<ExtraDrag>();
  if (least_drag.varies_in_space()) drag->least_drag = least_drag;
  drag->xx = steady(section, "Linear xx", "0", "Of the tensor K in a force -K U, as for internal tides [1/s].");
  drag->yy = steady(section, "Linear yy", "0", "Likewise [1/s].").not_negative();
  drag->xy = steady(section, "Linear xy", "0", "Likewise [1/s].");
  drag->xx = drag->xx.not_negative();
  drag->pier_blockage =
      steady(section, "Pier blockage", "0", "The part of the width that bridge piers block [1].").not_negative();
  const Section piers = section.only_if(!drag->pier_blockage.is_zero(), "'Pier blockage' is 0");
  drag->pier_shape =
      steady(piers, "Pier shape", "1", "Yarnell's K, from 0.9 for round piers to 1.25 for square [1].").not_negative();
  drag->pier_spacing =
      steady(piers, "Pier spacing", "", "The length along the flow over which a row's drag is spread [m].")
          .not_negative();
  piers.require("Pier spacing");
  drag->piers_as_adcirc = piers.choice("Pier formula", "yarnell", {"yarnell", "adcirc"},
                                       "With yarnell a row of piers raises the water upstream by his afflux. ADCIRC's "
                                       "form gives at most a quarter of that.") == "adcirc";
  if (piers.is_used() && law.kind == FrictionLaw::Kind::none)
    section.fail("Pier blockage", "adds to the bed's friction, but there is none. Set 'Physics/Friction law'.");
  return drag->changes_friction() || drag->is_linear() ? drag : nullptr;
}

ExtraDrag::Local ExtraDrag::at(Vec2 point) const {
  Local local{
      least_drag.checked(point), 0, 0, xx.checked(point), yy.checked(point), xy.checked(point), piers_as_adcirc};
  const double blockage = pier_blockage.checked(point);
  const double spacing = blockage > 0 ? pier_spacing.checked(point) : 0;
  if (spacing == 0) return local;
  local.pier_shape = pier_shape.checked(point);
  local.pier_factor =
      local.pier_shape * (blockage + 15 * square(square(blockage))) / ((piers_as_adcirc ? 4 : 1) * spacing);
  return local;
}

double ExtraDrag::Local::coefficient(const FrictionLaw &law, double c, double depth, double speed,
                                     double gravity) const {
  using Kind = FrictionLaw::Kind;
  const double piers =
      pier_factor > 0 ? pier_factor * depth * flow_factor(*this, speed * speed / (gravity * depth)) : 0;
  if (law.kind == Kind::linear) return c + piers * speed / depth;
  // At a speed equal to the depth, the law's rate is its Cf.
  if (law.kind != Kind::manning) return c + piers / law.rate(1, depth, depth);
  const double floor = std::max(least_drag, law.least_drag);
  if (piers == 0 && c * c * c >= floor * floor * floor * depth) return c;
  const double root = std::cbrt(depth);
  return std::max(c, floor * root) + piers * root;
}

} // namespace shoal
