// One more force: the thrust of a field of tidal turbines.
#include <shoal/physics/source_term.h>

namespace {

using namespace shoal;

/// A rotor of area A feels the thrust rho C_T A |u| u / 2. Spread over the bed, that is a quadratic drag.
class Turbines final : public SourceTerm {
public:
  explicit Turbines(const Section &section)
      : density(section.field("Density", "0", "The rotors' area for each unit of the bed's area [1].").not_negative()),
        thrust(section.number("Thrust coefficient", "0.8", "C_T of one rotor [1].", positive)) {}

  Traits traits(const Problem & /*problem*/) const override {
    return {.quadratic_drag = true, .is_steady = !density.varies_in_time()};
  }

  Sweep bind(const Sites &sites) const override {
    return [this, rotors = Sampler(density, sites.points, sites.time)](const Now &now, const Columns &to) mutable {
      now.add(rotors, thrust / 2, to.quadratic_drag);
    };
  }

private:
  Field density;
  double thrust;
};

const Registration<SourceTerm, Turbines> entry("turbines", "The thrust of tidal turbines.");

} // namespace
