#include "physics/structures/structures.h"

namespace shoal {

Inflow::Inflow(const Section &section) : section(section) {
  if (const std::string text = section.text("Point", "", "'x, y': the water enters the cell there."); !text.empty()) {
    const std::vector<double> numbers = section.numbers_in("Point", text, 2);
    point = {numbers[0], numbers[1]};
  }
  region = section.optional_field("Region", "", "In place of a point: the water is spread evenly where this is not 0.");
  if (point && region) section.fail("Region", "and 'Point' both place this inflow. Keep one.");
  if (!region) section.require("Point");
  if (region) section.require_steady("Region", *region);
  discharge = section.field("Discharge", "", "In time. A negative one takes out what water there is [m^3/s].");
  section.require("Discharge");
  if (discharge.varies_in_space())
    section.fail(
        "Discharge",
        "is the whole inflow's, and may not vary in space. Give a number, a formula in t or a table of times.");
}

std::shared_ptr<const Structures> Structures::read(const Section &top) {
  auto structures = std::make_shared<Structures>();
  const auto read_all = [&](auto &list, const std::string &name) {
    const Section all = top.subsection(name);
    for (const std::string &own : all.named_subsections()) list.emplace_back(all.subsection(own));
  };
  structures->bed_change = top.subsection("Bed").optional_field(
      "Change", "",
      "Added to the bed as time goes, from the start on. The depth is kept, so the surface moves too [m].");
  if (structures->bed_change && structures->bed_change->is_zero()) structures->bed_change.reset();
  structures->infiltration = Infiltration::read(top.subsection("Physics").subsection("Infiltration"));
  read_all(structures->inflows, "Inflows");
  read_all(structures->culverts, "Culverts");
  read_all(structures->levees, "Levees");
  return structures->act_between_steps() || !structures->levees.empty() ? structures : nullptr;
}

std::vector<std::string> Structures::names() const {
  std::vector<std::string> all;
  for (const auto &[is_used, name] : {std::pair{!inflows.empty(), "'Inflows'"},
                                      {!culverts.empty(), "'Culverts'"},
                                      {infiltration.has_value(), "'Physics/Infiltration'"},
                                      {bed_change.has_value(), "'Bed/Change'"}})
    if (is_used) all.emplace_back(name);
  return all;
}

} // namespace shoal
