#include "physics/sources/extra_drag.h"
#include "physics/scales.h"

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

const Registration<SourceTerm, ExtraDrag> entry("extra drag", "Piers, a floor under the drag, and a linear drag.");

} // namespace

ExtraDrag::ExtraDrag(const Section &own)
    : ImpliedTerm(own), section(own.top().subsection("Physics").subsection("Extra drag")) {
  const auto steady = [](const Section &from, const char *name, const char *fallback, const char *help) {
    Field field = from.field(name, fallback, help);
    from.require_steady(name, field);
    return field;
  };
  xx = steady(section, "Linear xx", "0",
              "The xx component of the tensor K in a force -K U, as for internal tides [1/s].");
  yy = steady(section, "Linear yy", "0", "The yy component of the linear drag tensor K [1/s].").not_negative();
  xy = steady(section, "Linear xy", "0", "The xy component of the linear drag tensor K [1/s].");
  xx = xx.not_negative();
  pier_blockage =
      steady(section, "Pier blockage", "0", "The part of the width that bridge piers block [1].").not_negative();
  const Section piers = section.only_if(!pier_blockage.is_zero(), "'Pier blockage' is 0");
  pier_shape =
      steady(piers, "Pier shape", "1", "Yarnell's K, from 0.9 for round piers to 1.25 for square [1].").not_negative();
  pier_spacing = steady(piers, "Pier spacing", "", "The length along the flow over which a row's drag is spread [m].")
                     .not_negative();
  piers.require("Pier spacing");
  piers_as_adcirc = piers.choice("Pier formula", "yarnell", {"yarnell", "adcirc"},
                                 "With yarnell a row of piers raises the water upstream by his afflux. ADCIRC's "
                                 "form gives at most a quarter of that.") == "adcirc";
}

SourceTerm::Traits ExtraDrag::traits(const Problem &problem) const {
  if (!pier_blockage.is_zero() && problem.friction.kind == FrictionLaw::Kind::none)
    section.fail("Pier blockage", "adds to the bed's friction, but there is none. Set 'Physics/Friction law'.");
  return {.force = is_linear(),
          .friction = !problem.local_least_drag.is_zero() || !pier_blockage.is_zero(),
          .follows_flow = true};
}

// The linear drag is explicit, and the trace of its tensor bounds its rate.
double ExtraDrag::rate(const Problem &problem) const {
  const auto greatest = [&](const Field &field) {
    return extremes_of(field, *problem.starting_mesh, problem.end_time).greatest;
  };
  return is_linear() ? greatest(xx) + greatest(yy) : 0;
}

SourceTerm::Sweep ExtraDrag::bind(const Sites &sites) const {
  // Most points of a large mesh have none.
  using Site = std::pair<Index, Local>;
  std::vector<Site> dragged;
  for (Index i = 0; i < sites.points.size(); ++i)
    if (const Local drag = at(sites.problem, sites.points[i]); drag.changes_friction() || drag.is_linear())
      dragged.emplace_back(i, drag);
  return [&problem = sites.problem, dragged = std::move(dragged)](const Now &now, const Columns &to) {
    // The piers' Froude number divides by the depth [m].
    constexpr double least_depth = 1e-6;
    for (auto site = std::ranges::lower_bound(dragged, now.points.begin, {}, &Site::first);
         site != dragged.end() && site->first < now.points.end; ++site) {
      const auto &[i, drag] = *site;
      const Flow flow = now.flow(i);
      if (drag.changes_friction())
        to.friction[i] = drag.coefficient(problem.friction, to.friction[i], std::max(flow.depth, least_depth),
                                          norm(flow.velocity), problem.equations.gravity);
      if (!drag.is_linear()) continue;
      const Vec2 force = drag.linear_force(flow.depth * flow.velocity);
      to.force_x[i] += force.x;
      to.force_y[i] += force.y;
    }
  };
}

ExtraDrag::Local ExtraDrag::at(const Resistance &resistance, Vec2 point) const {
  Local local{resistance.local_least_drag.checked(point),
              0,
              0,
              xx.checked(point),
              yy.checked(point),
              xy.checked(point),
              piers_as_adcirc};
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
