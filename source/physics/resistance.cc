#include <shoal/base/text.h>
#include <shoal/physics/resistance.h>

namespace shoal {

void Resistance::read_resistance(const Section &physics) {
  read_friction(physics);
  viscosity = physics.field("Eddy viscosity", "0", "Constant in time [m^2/s].").not_negative();
  physics.require_steady("Eddy viscosity", viscosity);
  local_smagorinsky = physics
                          .field("Smagorinsky coefficient", "0",
                                 "Adds this times the cell's area times the strain rate to the eddy viscosity [1].")
                          .not_negative();
  physics.require_steady("Smagorinsky coefficient", local_smagorinsky);
  if (!local_smagorinsky.varies_in_space()) smagorinsky = local_smagorinsky({});
}

void Resistance::read_friction(const Section &physics) {
  // Both are in the order of FrictionLaw::Kind.
  const std::vector<std::string> laws{"none", "linear", "quadratic", "manning", "chezy", "hybrid"};
  const std::array coefficient_units{"", "1/s", "1", "s/m^(1/3)", "m^(1/2)/s", "1"};
  const std::string law = physics.choice("Friction law", "none", laws, "Of the bed.");
  if (physics.is_set("Friction coefficient") && !physics.is_set("Friction law"))
    physics.fail("Friction coefficient",
                 "needs its law. Add 'set Friction law = manning', or one of: " + join(laws) + ".");
  friction.kind = static_cast<FrictionLaw::Kind>(std::find(laws.begin(), laws.end(), law) - laws.begin());
  const auto with = [&](bool condition) { return physics.only_if(condition, "'Friction law' is " + law); };
  friction_coefficient =
      with(law != "none")
          .in_unit(coefficient_units[static_cast<int>(friction.kind)])
          .field(
              "Friction coefficient", "0",
              "A rate [1/s], a drag coefficient (quadratic, hybrid), Manning's n [s/m^(1/3)] or Chezy's C [m^(1/2)/s].")
          .not_negative();
  with(law != "none").require("Friction coefficient");
  if (law == "chezy" && friction_coefficient.is_zero())
    physics.fail("Friction coefficient", "must be above 0 for Chezy's law.");
  const Field least_drag = with(law == "manning")
                               .field("Least drag", "0", "For manning: a floor under the drag coefficient [1].")
                               .not_negative();
  physics.require_steady("Least drag", least_drag);
  if (!least_drag.varies_in_space()) friction.least_drag = least_drag({});
  friction.break_depth =
      with(law == "hybrid").number("Break depth", "1", "For hybrid: drag rises in shallower water [m].", positive);
  friction.theta =
      with(law == "hybrid").number("Hybrid theta", "10", "For hybrid: how sharply it starts to.", {0, 20, true});
  friction.gamma =
      with(law == "hybrid").number("Hybrid gamma", "1/3", "For hybrid: the power of depth with which it does.", {0, 5});
  if (law == "manning" && least_drag.varies_in_space()) local_least_drag = least_drag;
}

} // namespace shoal
