#include "adcirc/import.h"
#include "adcirc/translation.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

namespace shoal {

void import_adcirc(const Path &folder, const Path &target, bool force, bool keep_numerics) {
  using namespace adcirc;
  AdcircDeck deck(folder, AdcircDeck::Reading::settings);
  for (const auto check : {check_weather, check_namelists, check_attributes, check_boundaries}) check(deck);
  if (!deck.lost_physics.empty() && !force)
    throw InputError({(folder / "fort.15").string()}, "these cannot be carried over, and change the physics:\n  " +
                                                          join(deck.lost_physics, "\n  ") +
                                                          "\nAdd --force to go on without them.");
  deck.read_data();
  Translation out(deck);
  translate_numerics(out, keep_numerics);
  for (const auto translate :
       {translate_physics, translate_weather, translate_attributes, translate_boundaries, translate_output})
    translate(out);

  std::vector<std::string> remarks;
  if (!keep_numerics)
    remarks.emplace_back("It has lumped mass and automatic, explicit steps, which are quickest. --keep-numerics "
                         "imports the deck's own.");
  for (const auto *list : {&deck.lost_physics, &deck.lost_details})
    for (const std::string &item : *list) {
      remarks.push_back("Not carried over: " + item + ".");
      log::warn("not carried over: " + item + ".");
    }
  out.write(target, deck.title, remarks, force);
  log::note("Now run: shoal run " + (target / "case.prm").string());
}

} // namespace shoal
