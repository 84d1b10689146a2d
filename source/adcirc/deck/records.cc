#include "adcirc/deck/records.h"
#include "input/text/calendar.h"
#include <shoal/base/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace shoal::adcirc {

int need_integer(TextFile &file, const char *name, std::initializer_list<int> allowed) {
  const double value = file.need_number(name);
  if (value != std::floor(value) || std::abs(value) > 1e9 ||
      (allowed.size() > 0 && std::count(allowed.begin(), allowed.end(), value) == 0))
    file.fail(fmt::format("{} cannot be {:g}. Is a line above missing, or one too many?", name, value));
  return static_cast<int>(value);
}

std::size_t need_count(TextFile &file, const char *name) { return file.checked_count(file.need_number(name), name); }

double need_positive(TextFile &file, const char *name) {
  const double value = file.need_number(name);
  if (value <= 0) file.fail(fmt::format("{} must be above 0. Correct it, or the lines above.", name));
  return value;
}

std::string need_name(TextFile &file, const char *what) {
  const std::string line = file.need_line(what);
  const auto parts = words(line);
  std::string name(parts.empty() ? "" : parts[0].substr(0, parts[0].find('!')));
  std::replace_if(
      name.begin(), name.end(), [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
  return name.empty() ? "unnamed" : name;
}

std::vector<std::string> need_texts(TextFile &file, std::size_t count, const char *what) {
  const std::string line = file.need_line(what);
  std::vector<std::string> texts;
  for (std::size_t at = 0; texts.size() < count;) {
    at = line.find_first_not_of(" \t,", at);
    if (at == std::string::npos || line[at] == '!') file.fail(fmt::format("expected {}. Complete this line.", what));
    const bool is_quoted = line[at] == '\'' || line[at] == '"';
    const std::size_t first = at + (is_quoted ? 1 : 0);
    const std::size_t end =
        std::min(is_quoted ? line.find(line[at], first) : line.find_first_of(" \t,", at), line.size());
    texts.push_back(line.substr(first, end - first));
    at = end + 1;
  }
  return texts;
}

double date_of(std::vector<double> parts, const Location &where) {
  parts.resize(6);
  const bool are_sound = std::all_of(parts.begin(), parts.end(), [](double part) { return part >= 0 && part < 1e4; });
  const auto whole = [&](std::size_t k) { return static_cast<int>(parts[k]); };
  const auto midnight = are_sound ? utc_seconds({whole(0), whole(1), whole(2)}) : std::nullopt;
  if (!midnight || parts[3] > 24)
    throw InputError(where, "this is no date. Give the year, the month, the day and the hour, in that order.");
  return *midnight + 3600 * parts[3] + 60 * parts[4] + parts[5];
}

} // namespace shoal::adcirc
