#include "base/digits.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>

namespace shoal {
namespace {

constexpr std::string_view blanks = " \t\r\n\f\v";

/// Levenshtein's: the fewest letters to add, drop or change.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t cost = std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == b[j - 1] ? 0 : 1)});
      diagonal = row[j];
      row[j] = cost;
    }
  }
  return row.back();
}

std::optional<double> plain_number(std::string_view text) {
  if (unsigned whole = 0; !text.empty() && std::ssize(text) <= most_quick_digits &&
                          read_digits(text.begin(), text.end(), whole) == text.end())
    return whole;
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

} // namespace

std::string_view trimmed(std::string_view text) {
  const auto first = text.find_first_not_of(blanks);
  return first == std::string_view::npos ? "" : text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::string unquoted(const std::string &text) {
  const bool is_quoted =
      text.size() > 1 && (text[0] == '"' || text[0] == '\'') && text.find(text[0], 1) == text.size() - 1;
  return is_quoted ? text.substr(1, text.size() - 2) : text;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char &c : result) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return result;
}

std::string folded(std::string_view name) {
  std::string result;
  for (const char c : lower_case(trimmed(name))) {
    const bool blank = c == ' ' || c == '\t' || c == '_';
    if (!blank || !result.ends_with(' ')) result += blank ? ' ' : c;
  }
  return result;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  if (trimmed(text).empty()) return parts;
  for (std::size_t first = 0; first <= text.size();) {
    const std::size_t last = std::min(text.find(separator, first), text.size());
    parts.emplace_back(trimmed(text.substr(first, last - first)));
    first = last + 1;
  }
  return parts;
}

std::vector<std::string_view> words(std::string_view text) {
  const auto separates = [](char c) { return c == ' ' || c == ',' || (c >= '\t' && c <= '\r'); };
  std::vector<std::string_view> parts;
  parts.reserve(8);
  for (const auto *at = text.begin(); (at = std::find_if_not(at, text.end(), separates)) != text.end();) {
    const auto *last = std::find_if(at, text.end(), separates);
    parts.emplace_back(at, last - at);
    at = last;
  }
  return parts;
}

std::string join(const std::vector<std::string> &parts, std::string_view separator) {
  std::string result;
  for (const std::string &part : parts) result.append(&part == parts.data() ? "" : separator).append(part);
  return result;
}

std::string replaced(std::string text, std::string_view old_part, std::string_view new_part) {
  for (auto at = text.find(old_part); at != std::string::npos; at = text.find(old_part, at + new_part.size()))
    text.replace(at, old_part.size(), new_part);
  return text;
}

bool is_among(std::string_view word, std::string_view list) {
  const std::vector<std::string_view> all = words(list);
  return std::find(all.begin(), all.end(), word) != all.end();
}

std::optional<double> to_number(std::string_view text) {
  if (const auto value = plain_number(text)) return value;
  text = trimmed(text);
  if (const auto value = plain_number(text)) return value;
  std::string plain = replaced(lower_case(text.substr(text.starts_with('+') ? 1 : 0)), "\u2212", "-");
  // East Asian keyboards type the full-width forms of '+' to '9', U+FF0B to U+FF19.
  for (auto at = plain.find("\xef\xbc"); at != std::string::npos && at + 2 < plain.size(); at = plain.find("\xef\xbc"))
    plain.replace(at, 3, 1, static_cast<char>(plain[at + 2] - '\x90' + '0'));
  std::replace(plain.begin(), plain.end(), 'd', 'e');
  // Fortran drops the letter before a three-digit exponent.
  const auto sign = plain.find_last_of("+-");
  if (sign != std::string::npos && sign + 4 == plain.size() && sign > 8 && plain.find('e') == std::string::npos)
    plain.insert(sign, 1, 'e');
  return plain_number(plain);
}

std::string did_you_mean(std::string_view word, const std::vector<std::string> &names) {
  const std::string wanted = folded(word.substr(0, 100));
  // About a third of the letters may be wrong. A name that contains the word counts as two letters away.
  std::size_t least = wanted.size() / 3 + 2;
  std::string suggestion;
  for (const std::string &name : names) {
    const std::string candidate = folded(name);
    const bool is_part = wanted.size() > 3 && candidate.find(wanted) != std::string::npos;
    if (const std::size_t distance = std::min(edit_distance(wanted, candidate), is_part ? 2 : least);
        distance < least) {
      least = distance;
      suggestion = " Did you mean '" + name + "'?";
    }
  }
  return suggestion;
}

std::string format_duration(double seconds) {
  if (seconds < 120) return fmt::format("{:.3g} s", seconds);
  if (seconds < 7200) return fmt::format("{:.3g} min", seconds / 60);
  return seconds < 172800 ? fmt::format("{:.3g} h", seconds / 3600) : fmt::format("{:.3g} days", seconds / 86400);
}

std::string csv_escaped(std::string_view text) {
  std::string result(text);
  // A spreadsheet would run these as formulas.
  if (text.find_first_of("=+-@\t\r") == 0) result.insert(0, 1, '\'');
  if (result.find_first_of(",;\"\r\n") == std::string::npos) return result;
  return '"' + replaced(result, "\"", "\"\"") + '"';
}

std::string xml_escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos) result += fmt::format("&#{};", int{c});
    else result += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
  }
  return result;
}

std::string latex_escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (std::string_view("&%$#_{}").find(c) != std::string_view::npos) result += {'\\', c};
    else if (std::string_view("\\^~<>|").find(c) != std::string_view::npos)
      result += fmt::format("\\texttt{{\\char{}}}", int{c});
    else result += c;
  }
  return result;
}

} // namespace shoal
