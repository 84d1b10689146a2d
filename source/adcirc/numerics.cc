// How the case steps: as is quickest, or as the deck does.

#include "adcirc/translation.h"

#include <fmt/format.h>

namespace shoal::adcirc {
namespace {

/// The last digit of IM says so.
bool has_lumped_mass(const AdcircDeck &deck) { return deck.im % 10 == 2; }

/// ADCIRC's tau0 [1/s] where a negative value asks for one by the depth [m].
double tau0_by_rule(double rule, double depth) {
  if (rule == -2) return std::max(0.005, 1 / std::max(depth, 1.));
  return depth > 10 ? 0.005 : 0.02;
}

void tau0(Translation &out) {
  AdcircDeck &deck = out.deck;
  if (deck.tau0 <= -3 && std::trunc(deck.tau0) != -4) {
    deck.lost_details.emplace_back("TAU0: its rule in time; the automatic one follows the flow too");
    return out.set("Scheme/gwce/Tau0", "auto", "TAU0");
  }
  std::vector<double> values = out.attribute("primitive_weighting_in_continuity_equation");
  const double rule = values.empty() ? deck.tau0 : deck.default_tau0;
  values.resize(deck.mesh.bed.size(), deck.tau0);
  for (std::size_t i = 0; i < values.size(); ++i)
    if (values[i] < 0) values[i] = tau0_by_rule(rule, -deck.mesh.bed[i]);
  out.set("Scheme/gwce/Tau0", out.nodal_field("tau0", values), "TAU0");
}

void own_steps(Translation &out) {
  AdcircDeck &deck = out.deck;
  out.set("Scheme/Time step", deck.step, "DTDP");
  out.set("Scheme/gwce/Mass matrix", has_lumped_mass(deck) ? "lumped" : "consistent", "IM");
  const double ahead = deck.time_weights[0];
  const double weight = ahead > 0 ? std::clamp(ahead, 0.25, 0.5) : 0;
  if (ahead != weight || deck.time_weights[2] != weight)
    deck.lost_details.push_back(fmt::format("A00 and C00: both become {:g}", weight));
  if (weight == 0) return;
  out.set("Scheme/gwce/Gravity waves", "implicit");
  out.set("Scheme/gwce/Implicit weight", weight, "A00");
}

} // namespace

void translate_numerics(Translation &out, bool keep_numerics) {
  out.set("Scheme/Name", "gwce");
  if (keep_numerics) {
    own_steps(out);
  } else {
    out.set("Scheme/Time step", "auto", fmt::format("DTDP was {:g} s", out.deck.step));
    out.set("Scheme/gwce/Mass matrix", "lumped",
            has_lumped_mass(out.deck) ? "IM" : "IM has consistent mass, which is several times slower");
  }
  tau0(out);
}

} // namespace shoal::adcirc
