// SMS's .2dm: one card a line, in any order.

#include "input/layer/sms_file.h"
#include "input/text/text_file.h"
#include <shoal/base/text.h>

#include <map>

namespace shoal {
namespace {

std::vector<double> numbers_of(const std::vector<std::string_view> &parts, std::size_t count, const TextFile &file) {
  std::vector<double> numbers;
  for (std::size_t k = 1; k <= count; ++k) {
    const auto number = k < parts.size() ? to_number(parts[k]) : std::nullopt;
    if (!number)
      file.fail(std::string(parts[0]) + " needs " + std::to_string(count) +
                " numbers. Correct this line, or export the mesh again.");
    numbers.push_back(*number);
  }
  return numbers;
}

/// Adds an NS card's nodes. A negative one ends the string, and its number or name may follow. True if it ended.
bool extend_string(SmsFile::Card &string, const std::vector<std::string_view> &parts, const TextFile &file) {
  for (std::size_t k = 1; k < parts.size(); ++k) {
    string.nodes.push_back(std::abs(numbers_of(parts, k, file).back()));
    if (!parts[k].starts_with('-')) continue;
    const std::size_t first = k + (k + 2 < parts.size() && to_number(parts[k + 1]) ? 2 : 1);
    string.name = replaced(join({parts.begin() + static_cast<std::ptrdiff_t>(first), parts.end()}, " "), "\"", "");
    return true;
  }
  return false;
}

} // namespace

SmsFile::SmsFile(const Path &path, const Location &cited) {
  // How many nodes each element card has, and the stride between its corners.
  const std::map<std::string, std::pair<std::size_t, std::size_t>> shapes{
      {"e3t", {3, 1}}, {"e4q", {4, 1}}, {"e6t", {6, 2}}, {"e8q", {8, 2}}, {"e9q", {9, 2}}};
  TextFile file(path, cited);
  bool string_ended = true;
  for (std::string line; file.next_line(line);) {
    const auto parts = words(line);
    const std::string card = parts.empty() ? "" : lower_case(parts[0]);
    if (card == "nd") {
      const std::vector<double> row = numbers_of(parts, 4, file);
      nodes.push_back({row[0], {row[1], row[2]}, row[3], file.location().line});
    } else if (shapes.contains(card)) {
      const auto [count, stride] = shapes.at(card);
      const std::size_t round = std::min<std::size_t>(count, 8);
      const std::vector<double> row = numbers_of(parts, round + 1, file);
      elements.push_back({{}, file.location().line});
      for (std::size_t k = 1; k <= round; k += stride) elements.back().nodes.push_back(row[k]);
      if (count + 2 < parts.size()) elements.back().material = to_number(parts[count + 2]).value_or(not_a_number);
    } else if (card == "ns") {
      if (string_ended) strings.push_back({{}, file.location().line});
      string_ended = extend_string(strings.back(), parts, file);
    }
  }
  if (!string_ended)
    file.fail("the last node string has no negative last node. The file looks cut short: export it again.");
}

} // namespace shoal
