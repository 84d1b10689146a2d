// fort.13.

#include "adcirc/deck/deck.h"
#include "adcirc/deck/records.h"
#include <shoal/base/text.h>

#include <fmt/format.h>

namespace shoal {

void AdcircDeck::read_attributes() {
  using adcirc::need_count;
  TextFile file(find("fort.13"));
  std::string line;
  file.next_line(line);
  const std::size_t nodes = mesh.points.size();
  if (file.need_number("the number of nodes") != static_cast<double>(nodes))
    file.fail(fmt::format("fort.14 has {} nodes. Use the fort.13 of that mesh.", nodes));
  const std::size_t count = need_count(file, "attributes");
  std::map<std::string, std::size_t> widths;
  for (std::size_t a = 0; a < count; ++a) {
    const std::string name = lower_case(adcirc::need_name(file, "the name of an attribute"));
    file.next_line(line);
    widths[name] = std::max<std::size_t>(need_count(file, "values per node"), 1);
    const std::vector<double> defaults = file.need_numbers(widths[name], "the default values");
    if (!attributes.contains(name)) continue;
    if (name == "primitive_weighting_in_continuity_equation") default_tau0 = defaults[0];
    attributes[name].assign(nodes, defaults[0]);
    further_values[name].clear();
    for (std::size_t k = 1; k < defaults.size(); ++k) further_values[name].emplace_back(nodes, defaults[k]);
  }
  for (std::size_t a = 0; a < count; ++a) {
    const std::string name = lower_case(adcirc::need_name(file, "the name of an attribute"));
    if (!widths.contains(name))
      file.fail("'" + name + "' is not among the attributes at the top. Correct it, or the count above.");
    for (std::size_t left = need_count(file, "nodes"); left > 0; --left) {
      const std::vector<double> row = file.need_numbers(1 + widths[name], "a node and its values");
      if (!attributes.contains(name)) continue;
      const Index node = mesh.point_index(row[0], file.location());
      attributes[name][node] = row[1];
      for (std::size_t k = 2; k < row.size(); ++k) further_values[name][k - 2][node] = row[k];
    }
  }
  for (const auto &[name, values] : attributes)
    if (values.empty())
      file.fail("fort.15 names the attribute '" + name + "', which this file lacks. Add it, or remove it there.");
}

} // namespace shoal
