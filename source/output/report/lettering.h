#pragma once

#include <shoal/base/types.h>

#include <string>
#include <vector>

namespace shoal {

/// A measure to so many significant digits: "12,350,000", "0.0125", "1.5e-09". Trailing zeros of a fraction are
/// dropped.
std::string rounded(double value, int digits = 4);
/// With so many decimals: "12,345.60".
std::string with_decimals(double value, int decimals);
/// A count in full: "1,234,567".
std::string counted(double count);
/// "2030-09-10 06:00", with seconds only if it has any, from seconds since 1970-01-01 00:00 UTC.
std::string short_date(double date);

/// Text for an SVG picture. There is no font to measure, so widths are bounds that hold for the usual sans-serif ones.
struct Lettering {
  double size = 13;
  bool is_bold = false;

  double line_height() const { return 1.3 * size; }
  double width(std::string_view text) const;
  /// Lines no wider than `room`, broken at blanks where there are any, and never inside a character.
  std::vector<std::string> wrapped(std::string_view text, double room) const;
  /// Escaped lines, with the first one's baseline at `at`. `anchor` is "start", "middle" or "end".
  std::string svg(const std::vector<std::string> &lines, Vec2 at, std::string_view anchor = "start") const;
};

} // namespace shoal
