// SMS's .2dm: one card a line, in any order.

#include <shoal/base/text.h>
#include <shoal/input/text_file.h>
#include <shoal/mesh/coarse_mesh.h>

namespace shoal {
namespace {

struct Card {
  std::vector<double> nodes;
  Location where;
  std::string name = {};
};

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
bool extend_string(Card &string, const std::vector<std::string_view> &parts, const TextFile &file) {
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

MeshFile read_sms_mesh(const Path &path, const Location &cited) {
  // How many nodes each element card has, and the stride between its corners.
  const std::map<std::string, std::pair<std::size_t, std::size_t>> elements{
      {"e3t", {3, 1}}, {"e4q", {4, 1}}, {"e6t", {6, 2}}, {"e8q", {8, 2}}, {"e9q", {8, 2}}};
  TextFile file(path, cited);
  MeshFile mesh;
  std::vector<Card> cells;
  std::vector<Card> strings;
  bool string_ended = true;
  for (std::string line; file.next_line(line);) {
    const auto parts = words(line);
    const std::string card = parts.empty() ? "" : lower_case(parts[0]);
    if (card == "nd") {
      const std::vector<double> row = numbers_of(parts, 4, file);
      mesh.add_point(row[0], {row[1], row[2]}, row[3], file.location());
    } else if (elements.contains(card)) {
      const auto [count, stride] = elements.at(card);
      const std::vector<double> row = numbers_of(parts, count + 1, file);
      cells.push_back({{}, file.location()});
      for (std::size_t k = 1; k <= count; k += stride) cells.back().nodes.push_back(row[k]);
    } else if (card == "ns") {
      if (string_ended) strings.push_back({{}, file.location()});
      string_ended = extend_string(strings.back(), parts, file);
    }
  }
  if (!string_ended)
    file.fail("the last node string has no negative last node. The file looks cut short: export it again.");
  for (const Card &card : cells) {
    CoarseMesh::Cell &cell = mesh.cells.emplace_back(CoarseMesh::Cell{0, 0, 0, no_index});
    for (std::size_t k = 0; k < card.nodes.size(); ++k) cell[k] = mesh.point_index(card.nodes[k], card.where);
    mesh.cell_lines.push_back(card.where.line);
  }
  for (const Card &string : strings) {
    const std::string number = std::to_string(mesh.boundaries.size() + 1);
    const int id =
        mesh.add_boundary(string.name.empty() ? BoundaryLabel{number} : BoundaryLabel{string.name, {number}});
    for (std::size_t k = 1; k < string.nodes.size(); ++k)
      mesh.edges.push_back(
          {mesh.point_index(string.nodes[k - 1], string.where), mesh.point_index(string.nodes[k], string.where), {id}});
  }
  return mesh;
}

} // namespace shoal
