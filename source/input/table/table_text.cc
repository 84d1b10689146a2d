#include "input/table/table_text.h"
#include "input/text/calendar.h"
#include "input/text/dates.h"
#include "input/text/units.h"
#include <shoal/base/text.h>

#include <algorithm>
#include <array>
#include <map>

namespace shoal {
namespace {

std::string usual_name(const std::string &name) {
  static const std::map<std::string, std::string> synonyms{
      {"time", "t"},       {"date", "t"},          {"datetime", "t"},    {"date time", "t"},      {"date/time", "t"},
      {"date-time", "t"},  {"date and time", "t"}, {"date & time", "t"}, {"timestamp", "t"},      {"time stamp", "t"},
      {"valid time", "t"}, {"lon", "x"},           {"longitude", "x"},   {"easting", "x"},        {"lat", "y"},
      {"latitude", "y"},   {"northing", "y"},      {"station", "name"},  {"date & utc time", "t"}};
  return synonyms.contains(name) ? synonyms.at(name) : name;
}

/// "LevelFt", "stage.ft" and "flow_l_per_s" as words in lower case, without the "per".
std::string plain_words(const std::string &name) {
  std::string words;
  for (std::size_t k = 0; k < name.size(); ++k) {
    // The capitals of hPa and mAOD start no word.
    const bool opens_word = k > 2 && std::isupper(static_cast<unsigned char>(name[k])) != 0 &&
                            std::all_of(&name[k - 3], &name[k], [](unsigned char c) { return std::islower(c) != 0; });
    const bool joins = (name[k] == '.' || name[k] == '-') && std::isalpha(static_cast<unsigned char>(name[k + 1])) != 0;
    words += std::string(opens_word ? " " : "") + (joins ? ' ' : name[k]);
  }
  return replaced(folded(words), " per ", " ");
}

/// The unit that ends a name such as "flow cfs". Few count, since most words that end names are no units.
std::string unit_at_end(const std::string &name) {
  static const std::map<std::string, std::string> run_together{
      {"mmh", "mm/h"}, {"mmhr", "mm/h"}, {"ft3s", "ft3/s"}, {"m3s", "m3/s"}};
  if (const std::vector<std::string> parts = split(name, ' '); parts.size() > 1) {
    const std::string &amount = parts[parts.size() - 2];
    const std::string &time = parts.back();
    if (run_together.contains(time)) return run_together.at(time);
    // No river is measured in millilitres, and "period in s" has no inches.
    if (parts.size() > 2 && is_among(time, "s sec second min h hr hour d day") &&
        (is_among(amount, "mm cm m km ft l ml m2 ft2 m3 ft3") || (amount == "in" && is_among(time, "h hr hour"))))
      return (amount == "ml" ? "ML" : amount) + "/" + time;
  }
  const auto blank = name.rfind(' ');
  const auto mark = blank == std::string::npos ? name.find('/') : blank;
  if (mark == std::string::npos) return "";
  std::string last = name.substr(mark + 1);
  // "level ft NAVD88"
  if (!states_unit(last)) return unit_at_end(name.substr(0, mark));
  const bool is_ratio = last.find('/') != std::string::npos && is_unit(last);
  return is_ratio || is_among(last, "ft feet cm mm km inches fathoms cfs kcfs cusecs mgd cumecs hpa kpa mb mbar knots "
                                    "kt kts mph kmh rad")
             ? last
             : "";
}

/// Each outermost pair of brackets, with its opening one.
std::vector<std::string> bracket_groups(const std::string &title) {
  std::vector<std::string> groups;
  int depth = 0;
  for (const char c : title) {
    if (c == ')' || c == ']') depth = std::max(depth - 1, 0);
    if ((c == '(' || c == '[') && depth++ == 0) groups.emplace_back();
    if (depth > 0) groups.back() += c;
  }
  return groups;
}

bool is_whole_number(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

} // namespace

bool split_cells(std::string_view line, char separator, std::vector<std::string> &cells) {
  cells.assign(1, {});
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const bool separates = line[i] == separator || (separator == ' ' && line[i] == '\t');
    if (line[i] == '"' && quoted && line.substr(i + 1).starts_with('"')) cells.back() += line[i++];
    else if (line[i] == '"' && (quoted || trimmed(cells.back()).empty())) quoted = !quoted;
    else if (!separates || quoted) cells.back() += line[i];
    else if (separator != ' ' || !cells.back().empty()) cells.emplace_back();
  }
  for (std::string &cell : cells)
    if (!cell.empty() && (cell.front() <= ' ' || cell.back() <= ' ')) cell = std::string(trimmed(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return !quoted;
}

ColumnTitle::ColumnTitle(std::string_view title) {
  std::string text(title);
  for (const auto &[wide, plain] :
       {std::pair{"\uff08", "("}, {"\uff09", ")"}, {"\uff3b", "["}, {"\uff3d", "]"}, {" {", " ("}})
    text = replaced(text, wide, plain);
  if (text.ends_with('}') && text.find('{') == std::string::npos) text.back() = ')';
  const std::string before_brackets = text.substr(0, text.find_first_of("(["));
  const std::string words = folded(before_brackets);
  const std::string ending = unit_at_end(plain_words(before_brackets));
  name = usual_name(words);
  // Of "level (observed) (ft) [MLLW]", the part that is a unit.
  const std::vector<std::string> groups = bracket_groups(text);
  for (const std::string &group : groups) {
    const std::string inside(trimmed(group.substr(1)));
    if (!unit.empty() &&
        (is_unit(unit) ? group[0] == '(' || !is_unit(inside) : !is_unit(inside) && !states_unit(inside)))
      continue;
    unit = inside;
    unit_may_be_remark = group[0] == '(';
  }
  if (!groups.empty() && (name == "t" || states_unit(unit) || ending.empty())) return;
  // "time_h", "datetime UTC" and "x_km" still name the time and the place.
  if (const auto blank = words.rfind(' '); blank != std::string::npos) {
    const std::string head = usual_name(replaced(words.substr(0, blank), ",", ""));
    const std::string last = words.substr(blank + 1);
    if (head == "t" ? seconds_in(last) || zone_offset(last) || is_among(last, "ms lst local")
                    : (head == "x" || head == "y") && is_among(last, "m km cm mm ft deg")) {
      name = head;
      unit = last;
      return;
    }
  }
  unit = ending;
}

std::size_t count_date_parts(const std::vector<std::string> &titles, std::size_t first) {
  constexpr std::array names{"year yyyy yy yr", "month mm mo mon",  "day dd dy",
                             "hour hh hr",      "minute mm mn min", "second ss sec"};
  std::size_t count = 0;
  while (count < names.size() && first + count < titles.size() &&
         is_among(lower_case(titles[first + count]), names[count]))
    ++count;
  return count < 3 ? 0 : count;
}

bool is_gap_word(std::string_view cell) {
  if (cell.empty()) return true;
  return (cell.back() < '0' || cell.back() > '9') &&
         is_among(lower_case(cell),
                  "- -- --- nan na n/a #n/a null none mm ice eqp ssn dis rat bkw mnt fld pr zfl dry ***");
}

bool is_rdb_format(const std::vector<std::string> &cells) {
  return cells.size() > 1 && std::all_of(cells.begin(), cells.end(), [](const std::string &cell) {
           return !cell.empty() && is_whole_number(cell.substr(0, cell.size() - 1)) &&
                  is_among(lower_case(cell.substr(cell.size() - 1)), "s d n");
         });
}

UsgsSeries::UsgsSeries(const std::string &title, const std::vector<std::string> &comments) {
  static const std::map<std::string, std::string> units_by_code{
      {"00060", "ft3/s"}, {"00061", "ft3/s"}, {"72137", "ft3/s"}, {"30208", "m3/s"}, {"00065", "ft"},
      {"30207", "m"},     {"00062", "ft"},    {"62614", "ft"},    {"62615", "ft"},   {"62619", "ft"},
      {"62620", "ft"},    {"63160", "ft"},    {"72279", "ft"},    {"00045", "in"},   {"00035", "mph"}};
  const std::vector<std::string> numbers = split(title, '_');
  if (numbers.size() < 2 || numbers[1].size() != 5 || !std::all_of(numbers.begin(), numbers.end(), is_whole_number))
    return;
  code = numbers[1];
  unit = units_by_code.contains(code) ? units_by_code.at(code) : "USGS parameter " + code;
  for (const std::string &comment : comments) {
    // "#  69928  00060  00003  Discharge, cubic feet per second (Mean)"
    const std::vector<std::string_view> parts = words(std::string_view(comment).substr(1));
    if (parts.size() <= numbers.size() || !std::equal(numbers.begin(), numbers.end(), parts.begin())) continue;
    const std::vector<std::string> phrases = split(parts[numbers.size()].data(), ',');
    quantity = phrases[0];
    for (std::size_t k = 1; k < phrases.size(); ++k)
      if (const std::string phrase(trimmed(phrases[k].substr(0, phrases[k].find('('))));
          is_unit(phrase) && !to_number(phrase)) {
        unit = phrase;
        break;
      }
  }
}

} // namespace shoal
