// What the namelists of fort.15 mean. Those of the weather are read with it.

#include "adcirc/translation.h"
#include <shoal/base/text.h>

namespace shoal::adcirc {
namespace {

/// An entry that turns on something that we lack.
struct Switch {
  const char *list, *key, *subject;
  bool is_physics = true;
};

// clang-format off
constexpr std::array switches{
    Switch{"densitycontrol", "densityruntype", "density"},
    Switch{"subgridcontrol", "level0", "subgrid tables"},
    Switch{"subgridcontrol", "level1", "subgrid tables for friction and advection"},
    Switch{"timebathycontrol", "nddt", "a bed that changes"},
    Switch{"tvwcontrol", "use_tvw", "weirs that change"},
    Switch{"subdomainmodeling", "subdomainon", "subdomain modelling"},
    Switch{"dynamicwaterlevelcorrectioncontrol", "dynamicwaterlevelcorrectionfilename", "the correction of the level"},
    Switch{"tidalpotentialcontrol", "usefulltipformula", "the tidal potential from the places of the sun and the moon"},
    Switch{"alidispersioncontrol", "calidisp", "the correction for dispersion"},
    Switch{"vew1dchannelcontrol", "activatevew1dchannelwetperimeter", "the friction of channel walls"},
    Switch{"interpinset", "useinterpinset", "insets in the weather"},
    Switch{"smag_control", "smag_comp_flag", "Smagorinsky's viscosity within limits"},
    Switch{"wetdrycontrol", "windlim", "the limit on the wind's stress in thin water"},
    Switch{"wetdrycontrol", "slim", "ADCIRC's limit on slopes in thin water", false},
    Switch{"wetdrycontrol", "directvelwd", "ADCIRC's rule for wetting", false},
    Switch{"wetdrycontrol", "usehf", "ADCIRC's rule for wetting", false},
    Switch{"inundationoutputcontrol", "inundationoutput", "the files of inundation; set Output/Maxima", false}};
// clang-format on

/// Beside those with a switch. The rest of a namelist that is switched off does nothing.
constexpr std::string_view other_lists =
    "metcontrol nws08control owiwindnetcdf warnelevcontrol windgrib2netcdf wavecoupling swanoutputcontrol";

std::string without_dots(const std::string &value) { return lower_case(replaced(value, ".", "")); }

bool is_on(const std::string &value) {
  return !value.empty() && to_number(value) != 0. && !is_among(without_dots(value), "f false none null");
}

} // namespace

std::optional<std::string> NamelistReader::text(const std::string &key) const {
  const auto found = deck.namelists.find(list);
  if (found == deck.namelists.end() || !found->second.entries.contains(lower_case(key))) return std::nullopt;
  return found->second.entries.at(lower_case(key)).first;
}

std::optional<double> NamelistReader::number(const std::string &key) const {
  const auto value = text(key);
  if (value && to_number(*value).value_or(0) <= 0) fail(key, "a number above 0");
  return value ? to_number(*value) : std::nullopt;
}

bool NamelistReader::flag(const std::string &key) const {
  const std::string value = without_dots(text(key).value_or("f"));
  if (!value.starts_with('t') && !value.starts_with('f')) fail(key, "T or F");
  return value.starts_with('t');
}

std::string NamelistReader::choice(const std::string &key, const std::vector<std::string> &allowed) const {
  std::string value = lower_case(text(key).value_or(allowed[0]));
  if (std::none_of(allowed.begin(), allowed.end(), [&](const std::string &own) { return lower_case(own) == value; }))
    fail(key, "one of " + join(allowed));
  return value;
}

void NamelistReader::fail(const std::string &key, const std::string &wanted) const {
  const auto &[value, where] = deck.namelists.at(list).entries.at(lower_case(key));
  throw InputError(where, key + " is '" + value + "', but must be " + wanted + ". Correct it.");
}

void check_namelists(AdcircDeck &deck) {
  for (const auto &[name, list] : deck.namelists) {
    bool is_known = is_among(name, other_lists);
    for (const Switch &own : switches) {
      is_known = is_known || name == own.list;
      if (name == own.list && is_on(NamelistReader{deck, name}.text(own.key).value_or("")))
        (own.is_physics ? deck.lost_physics : deck.lost_details).push_back(list.name + ": " + own.subject);
    }
    if (!is_known && !list.entries.empty())
      deck.lost_details.push_back("the namelist " + list.name + ", which ADCIRC 56.2 does not read either");
  }
}

} // namespace shoal::adcirc
