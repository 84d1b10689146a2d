#include "output/report/lettering.h"
#include "input/text/dates.h"
#include <shoal/base/text.h>

#include <fmt/format.h>

namespace shoal {
namespace {

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

/// In units of the font's size, by a character's first byte in UTF-8. ASCII's are DejaVu Sans's, which is a wide font.
double character_width(char first) {
  const auto byte = static_cast<unsigned char>(first);
  const auto is_in = [&](std::string_view list) { return list.find(first) != std::string_view::npos; };
  if (continues_character(first)) return 0;
  if (byte >= 0xF0) return 1.4;  // emoji
  if (byte >= 0xE0) return 1.1;  // Chinese, Japanese, Korean and symbols
  if (byte >= 0x80) return 0.95; // accented Latin, Greek, Cyrillic and Arabic
  if (is_in(" ijlI.,:;'|/\\")) return 0.34;
  if (is_in("frt-()[]!")) return 0.42;
  if (is_in("mMW%@")) return 1;
  if (is_in("w#&+<=>^~")) return 0.84;
  return first >= 'A' && first <= 'Z' ? 0.79 : 0.64;
}

} // namespace

std::string with_decimals(double value, int decimals) {
  std::string text = fmt::format("{:.{}f}", std::abs(value), decimals);
  for (std::size_t end = std::min(text.find('.'), text.size()); end > 3; end -= 3) text.insert(end - 3, 1, ',');
  return value < 0 && text.find_first_not_of("0.") != std::string::npos ? '-' + text : text;
}

std::string counted(double count) { return with_decimals(count, 0); }

std::string rounded(double value, int digits) {
  const std::string text = fmt::format("{:.{}g}", value + 0., digits);
  const double shown = to_number(text).value_or(0);
  return shown != 0 && std::abs(shown) < 1e12 && shown == std::round(shown) ? counted(shown) : text;
}

std::string short_date(double date) {
  const std::string text = format_date(std::round(date));
  return text.ends_with(":00") ? text.substr(0, text.size() - 3) : text;
}

double Lettering::width(std::string_view text) const {
  double sum = 0;
  for (const char byte : text) sum += character_width(byte);
  return sum * size * (is_bold ? 1.16 : 1);
}

std::vector<std::string> Lettering::wrapped(std::string_view text, double room) const {
  std::vector<std::string> lines;
  while (!text.empty()) {
    std::size_t end = 1;
    for (double used = width(text.substr(0, 1)); end < text.size(); ++end)
      if (used += width(text.substr(end, 1)); used > room && !continues_character(text[end])) break;
    if (const std::size_t blank = text.rfind(' ', end); end < text.size() && blank != std::string_view::npos)
      end = blank + 1;
    lines.emplace_back(trimmed(text.substr(0, end)));
    text.remove_prefix(end);
  }
  return lines;
}

std::string Lettering::svg(const std::vector<std::string> &lines, Vec2 at, std::string_view anchor) const {
  std::string text;
  for (const std::string &line : lines) {
    text += fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" font-size="{}"{}>{}</text>)", at.x, at.y,
                        anchor, size, is_bold ? R"( font-weight="bold")" : "", xml_escaped(line));
    at.y += line_height();
  }
  return text;
}

} // namespace shoal
