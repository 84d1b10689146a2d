#include "input/text/units.h"
#include <array>
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <fmt/core.h>
#include <udunits2.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <utility>

namespace shoal {
namespace {

using Unit = std::unique_ptr<ut_unit, decltype(&ut_free)>;

Unit parsed(const std::string &text) {
  static const ut_system *const system = [] {
    ut_set_error_message_handler(ut_ignore);
    return ut_read_xml(nullptr);
  }();
  if (system == nullptr)
    throw RunError("UDUNITS-2 cannot find its units. Install them, or name udunits2.xml in UDUNITS2_XML_PATH.");
  return {text.empty() ? nullptr : ut_parse(system, text.c_str(), UT_UTF8), ut_free};
}

bool is_letter(char c) { return std::isalpha(static_cast<unsigned char>(c)) != 0; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool is_datum(std::string_view word) {
  std::string name = replaced(lower_case(word), ".", "");
  while (!name.empty() && (is_digit(name.back()) || name.back() == '-')) name.pop_back();
  return is_among(name,
                  "msl amsl asl mllw mlw mhw mhhw mtl navd ngvd igld cgvd stnd ahd aod acd od odn cd lat nap taw nn "
                  "nhn ngf egm wgs datum true");
}

/// "m above MSL", "NAVD88, ft", "mAOD" and "deg N" without what says from where they count.
std::string without_datum(std::string_view text) {
  std::string kept;
  for (const std::string &word : split(replaced(replaced(std::string(text), ",", " , "), "+N", " N"), ' ')) {
    const std::string bare = lower_case(replaced(replaced(word, "(", ""), ")", ""));
    const bool is_aside =
        word == "," || is_datum(bare) || is_among(bare, "above below relative rel rel. re ref wrt to from at positive");
    if (kept.empty() && (is_aside || word.empty() || bare == "decimal")) continue;
    if (is_aside ||
        (is_among(trimmed(lower_case(kept)), "deg degree degrees \u00b0") && is_among(bare, "n e north east gmt utc")))
      break;
    if (kept.empty() && word.starts_with('m') && is_datum(word.substr(1))) return "m";
    kept += word + " ";
  }
  return std::string(trimmed(kept));
}

/// UDUNITS-2 does not know these words, or takes them for others: mb for a millibarn, and mph for a milliphot.
std::string respelt_word(const std::string &word) {
  static const std::map<std::string, std::string> words{{"mb", "mbar"},
                                                        {"hpa", "hPa"},
                                                        {"kpa", "kPa"},
                                                        {"pa", "Pa"},
                                                        {"mph", "(mi/h)"},
                                                        {"kph", "(km/h)"},
                                                        {"mmph", "(mm/h)"},
                                                        {"fms", "fathom"},
                                                        {"kmh", "(km/h)"},
                                                        {"kmph", "(km/h)"},
                                                        {"mps", "(m/s)"},
                                                        {"fps", "(ft/s)"},
                                                        {"kn", "knot"},
                                                        {"cfs", "(ft3/s)"},
                                                        {"kcfs", "(1000 ft3/s)"},
                                                        {"mgd", "(1000000 US_liquid_gallon/d)"},
                                                        {"cusec", "(ft3/s)"},
                                                        {"cusecs", "(ft3/s)"},
                                                        {"cms", "(m3/s)"},
                                                        {"cumec", "(m3/s)"},
                                                        {"cumecs", "(m3/s)"},
                                                        {"deg", "degree"},
                                                        {"degs", "degree"},
                                                        {"degt", "degree"},
                                                        {"hrs", "h"},
                                                        {"mins", "min"},
                                                        {"secs", "s"},
                                                        {"inhg", "inHg"},
                                                        {"nmi", "nautical_mile"},
                                                        {"ftus", "US_survey_foot"},
                                                        {"usft", "US_survey_foot"}};
  const std::string lower = lower_case(word);
  if (word == "kN") return word;
  if (words.contains(lower)) return words.at(lower);
  return is_among(lower, "m mm cm km ft in kg s h hr d kt kts mbar min") ? lower : word;
}

std::string respelt(std::string_view stated) {
  std::string text = without_datum(stated);
  if (text.size() > 1 && text.ends_with('.') && is_letter(text[text.size() - 2])) text.pop_back();
  for (const auto &[typed, meant] : {std::pair{"us survey foot", "usft"},
                                     {"us survey feet", "usft"},
                                     {"foot_us", "usft"},
                                     {"us-ft", "usft"},
                                     {"inches of mercury", "inhg"},
                                     {"millimeters of mercury", "mmHg"},
                                     {" of water equivalent", ""},
                                     {" of water", ""},
                                     {"\u2212", "-"},
                                     {"\u207b\u00b9", "-1"},
                                     {"\u207b\u00b2", "-2"},
                                     {"{", ""},
                                     {"}", ""}})
    for (std::size_t at = 0; (at = lower_case(text).find(typed)) != std::string::npos;)
      text.replace(at, std::string_view(typed).size(), meant);

  std::string result;
  std::string after_word;
  for (std::size_t at = 0; at < text.size();) {
    if (!is_letter(text[at])) {
      // In mm/5min the number belongs to the divisor.
      const bool opens_divisor = text[at] == '/' && is_digit(text[at + 1]) && is_letter(text.back());
      result += opens_divisor ? "/(" : text.substr(at, 1);
      after_word += opens_divisor ? ")" : "";
      ++at;
      continue;
    }
    std::size_t end = at;
    while (is_letter(text[end]) || text[end] == '_') ++end;
    const std::string word = text.substr(at, end - at);
    if (const std::string lower = lower_case(word); lower == "cubic" || lower == "square") {
      after_word = lower == "cubic" ? "^3" : "^2";
      end += text[end] == ' ' ? 1 : 0;
    } else {
      const bool follows_power = at > 0 && is_digit(text[at - 1]) && word != "e" && word != "E";
      result += (follows_power ? " " : "") + respelt_word(word) + std::exchange(after_word, "");
    }
    at = end;
  }
  return result;
}

std::optional<double> plain_ratio(const std::string &from, const std::string &to) {
  const Unit source = parsed(from);
  const Unit target = parsed(to);
  if (!source || !target) return std::nullopt;
  // UDUNITS-2 also converts a unit to its reciprocal, so the quotient is what must have no dimension.
  const Unit quotient{ut_divide(source.get(), target.get()), ut_free};
  if (!quotient || ut_is_dimensionless(quotient.get()) == 0) return std::nullopt;
  const std::unique_ptr<cv_converter, decltype(&cv_free)> converter{ut_get_converter(source.get(), target.get()),
                                                                    cv_free};
  if (!converter || cv_convert_double(converter.get(), 0) != 0) return std::nullopt;
  const double ratio = cv_convert_double(converter.get(), 1);
  return std::abs(ratio - 1) < 1e-14 ? 1 : ratio;
}

/// The units of Manning's n and Chezy's C have roots, which UDUNITS-2 lacks. This gives the powers of the metre and the
/// second in such a unit, however it is spelt: s/m^(1/3) is s m-1/3.
std::optional<std::array<double, 2>> powers_with_root(std::string_view unit) {
  std::string text = replaced(replaced(replaced(lower_case(unit), "1/2", "0.5"), "1/3", "0.3333"), "sec", "s");
  std::erase_if(text, [](char c) { return std::string_view(" ()[]{}^*\u00b7").find(c) != std::string_view::npos; });
  std::array<double, 2> powers{};
  double sign = 1;
  for (std::size_t at = 0, end = 0; at < text.size(); at = end) {
    end = std::min(text.find_first_of("ms/", at + 1), text.size());
    const std::string power = text.substr(at + 1, end - at - 1 - (end > at + 1 && text[end - 1] == '.' ? 1 : 0));
    const auto number = power.empty() ? 1 : to_number(power);
    if (text[at] == '/' && power.empty()) sign = -1;
    else if ((text[at] == 'm' || text[at] == 's') && number) powers[text[at] == 's' ? 1 : 0] += sign * *number;
    else return std::nullopt;
  }
  return powers[0] != std::round(powers[0]) ? std::optional(powers) : std::nullopt;
}

bool is_same_root(std::string_view from, std::string_view to) {
  const auto own = powers_with_root(from);
  const auto wanted = powers_with_root(to);
  return own && wanted && std::abs((*own)[0] - (*wanted)[0]) < 0.005 && (*own)[1] == (*wanted)[1];
}

} // namespace

bool is_unit(std::string_view text) { return parsed(respelt(text)) != nullptr; }

bool states_unit(std::string_view text) {
  const std::string unit = lower_case(without_datum(text));
  return !unit.empty() && !is_among(unit, "- -- ? none unknown unspecified undefined n/a na si");
}

std::optional<double> unit_ratio(std::string_view from, std::string_view to) {
  if (from == to || is_same_root(from, to)) return 1;
  const std::string unit = respelt(from);
  // Second readings, for units that are run together and for the "in" of "(in ft)".
  for (const std::string &reading :
       {unit, replaced(replaced(replaced(unit, "ms-1", "m s-1"), "ms^-1", "m s-1"), "mmh", "mm h"),
        unit.starts_with("in ") ? unit.substr(3) : ""})
    if (const auto ratio = plain_ratio(reading, std::string(to))) return ratio;
  return std::nullopt;
}

bool points_down(std::string_view unit) {
  const std::string text = lower_case(unit);
  return text.find("below") != std::string::npos || text.find("positive down") != std::string::npos;
}

double StatedUnit::factor_to(const std::string &wanted, bool is_water) const {
  if (wanted.empty() || !states_unit(text)) return 1;
  if (wanted == any_si_unit) {
    for (const char *unit : {"m", "m/s", "m^2/s", "m^3/s", "Pa", "s", "1/s"})
      if (const auto ratio = may_be_remark && text == "min" ? std::nullopt : unit_ratio(text, unit)) return *ratio;
    if (const auto ratio = is_water ? unit_ratio(text, "1000 kg/m^3 (m/s)") : std::nullopt) return *ratio;
    if (is_unit(text) || powers_with_root(text)) return 1;
    if (!may_be_remark || text.find('/') != std::string::npos || is_unit(text.substr(0, text.find(' '))))
      throw InputError(where,
                       subject + " is in '" + text +
                           "', which is not a known unit. Name its unit after the file's "
                           "name, as in 'with unit = ft', or add 'with unit = 1' to take the values as they stand.");
    log::warn(where.prefix() + subject + " has '" + text + "' where its unit would stand, and is not converted.");
    return 1;
  }
  const bool is_pure_number = text == "1" || is_among(lower_case(text), "dimensionless unitless nondimensional");
  // Coefficients of friction are mostly listed without their unit.
  if (is_pure_number && (wanted == "1" || wanted.find("(1/") != std::string::npos)) return 1;
  const bool is_label = may_be_remark && (to_number(text) || text == "min");
  if (!is_pure_number && !is_label) {
    if (const auto ratio = unit_ratio(text, wanted)) return *ratio;
    if (const auto ratio = is_water ? unit_ratio(text, "1000 kg/m^3 (" + wanted + ")") : std::nullopt) return *ratio;
  }
  const bool is_known = is_unit(text) || powers_with_root(text);
  const bool is_capital = text.size() == 1 && std::isupper(static_cast<unsigned char>(text[0])) != 0;
  const bool looks_like_unit =
      is_known || text.find('/') != std::string::npos || is_unit(text.substr(0, text.find(' ')));
  // As in "m local datum": the values need no conversion, whatever the rest means.
  const bool starts_as_wanted = !is_known && text.find_first_of("/0123456789") == std::string::npos &&
                                text.find(" per ") == std::string::npos &&
                                unit_ratio(text.substr(0, text.find(' ')), wanted) == 1;
  if (is_pure_number || is_label || starts_as_wanted || (may_be_remark && (is_capital || !looks_like_unit))) {
    log::warn(where.prefix() + fmt::format("{} has '{}' where its unit would stand, and is taken to be in {}. If that "
                                           "is wrong, give its unit there.",
                                           subject, text, wanted));
    return 1;
  }
  if (is_water && !wanted.ends_with(") s") && (unit_ratio(text, "m") || unit_ratio(text, "kg/m^2")))
    throw InputError(
        where, fmt::format(
                   "{} is in '{}', which is a depth of water and not a rate. After the file's name, add 'with per "
                   "interval' if each is the total since the record before, or 'with accumulated' for a running total.",
                   subject, text));
  throw InputError(where, fmt::format("{} is in '{}', which {}. Pick other data, or name the true unit after the "
                                      "file's name, as in 'with unit = {}'.",
                                      subject, text,
                                      is_known ? "cannot be converted to " + wanted : "is not a known unit", wanted));
}

} // namespace shoal
