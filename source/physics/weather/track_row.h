#pragma once

#include "input/text/calendar.h"
#include <shoal/base/errors.h>
#include <shoal/base/text.h>
#include <shoal/base/types.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {

/// A line's fields, counted from 1 as the formats' descriptions do.
class TrackRow {
public:
  TrackRow(const std::string &line, Location where) : where(std::move(where)) {
    const std::size_t first = line.find_first_of(",;\t");
    fields = split(replaced(line, "\"", ""), first == std::string::npos ? ',' : line[first]);
  }

  std::string text(std::size_t k) const { return k > 0 && k <= fields.size() ? fields[k - 1] : ""; }
  bool is_blank() const { return std::ranges::all_of(fields, &std::string::empty); }
  /// The field that holds this text; 0 if none does.
  std::size_t find(const std::string &title) const {
    const auto found = std::ranges::find(fields, folded(title), folded);
    return found == fields.end() ? 0 : found - fields.begin() + 1;
  }
  bool has_digits(std::size_t k, std::size_t count) const {
    return text(k).size() == count && text(k).find_first_not_of("0123456789") == std::string::npos;
  }

  /// 0 if it is blank or marked as missing.
  double number(std::size_t k, const char *what, double most) const {
    const std::optional<double> value = text(k).empty() ? 0 : to_number(text(k));
    if (!value || *value > most) fail(k, what);
    return std::max(*value, 0.);
  }

  /// From "283N", in tenths, or "28.3N". `letters` are those of the positive and the negative side.
  double angle(std::size_t k, const char *what, std::string_view letters, double most) const {
    const std::string whole = lower_case(text(k));
    const std::size_t side = whole.empty() ? std::string::npos : letters.find(whole.back());
    const auto value = side < 2 ? to_number(trimmed(whole.substr(0, whole.size() - 1))) : std::nullopt;
    const double size = value.value_or(infinity) / (whole.find('.') == std::string::npos ? 10 : 1);
    if (std::abs(size) > most) fail(k, what);
    return side == 0 ? size : -size;
  }

  /// From yyyymmdd at its start.
  double date(std::size_t k, double hours) const {
    const auto part = [digits = text(k)](std::size_t at, std::size_t n) { return std::stoi(digits.substr(at, n)); };
    const auto midnight = utc_seconds({part(0, 4), part(4, 2), part(6, 2)});
    if (!midnight || hours > 24) fail(k, "a date and a time of day");
    return *midnight + 3600 * hours;
  }

  [[noreturn]] void fail(std::size_t k, const char *what) const {
    throw InputError(where, fmt::format("field {} should be {}, but is '{}'. Correct it.", k, what, text(k)));
  }

  Location where;

private:
  std::vector<std::string> fields;
};

} // namespace shoal
