#include "physics/structures/structures.h"
#include "geometry/spatial_index.h"
#include "input/layer/vector_layer.h"
#include "physics/earthquake/earthquake.h"
#include "physics/structures/structure_layer.h"

namespace shoal {

Inflow::Inflow(const Section &section) : section(section) {
  if (const std::string text = section.text("Point", "", "'x, y': the water enters the cell there."); !text.empty()) {
    const std::vector<double> numbers = section.numbers_in("Point", text, 2);
    point = {numbers[0], numbers[1]};
  }
  region = section.optional_field("Region", "", "In place of a point: the water is spread evenly where this is not 0.");
  if (point && region) section.fail("Region", "and 'Point' both place this inflow. Keep one.");
  PolygonIndex::Polygon outline;
  for (LineFeature &ring : read_lines(section, "Outline",
                                      "In place of a point: 'x1, y1, x2, y2, ...', the corners of a "
                                      "polygon over which the water is spread evenly.")) {
    if (point || region) section.fail("Outline", "and 'Point' or 'Region' both place this inflow. Keep one.");
    for (const Vec2 corner : ring.points) box.enclose(corner);
    ring.points.push_back(ring.points[0]);
    outline.push_back(std::move(ring.points));
  }
  if (!outline.empty())
    region = Field({[index = std::make_shared<PolygonIndex>(std::vector(1, outline))](Vec2 at, double /*time*/) {
                     return index->find(at) == no_index ? 0. : 1.;
                   }},
                   section.where("Outline"), "Outline");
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
  const auto read_all = [&](auto &list, const std::string &name, auto... kind) {
    const Section all = top.subsection(name);
    add_features(all);
    for (const std::string &own : all.named_subsections()) list.emplace_back(all.subsection(own), kind...);
  };
  structures->bed_change = top.subsection("Bed").optional_field(
      "Change", "",
      "Added to the bed as time goes, from the start on. The depth is kept, so the surface moves too [m].");
  if (structures->bed_change && structures->bed_change->is_zero()) structures->bed_change.reset();
  structures->bed_change = with_earthquake(structures->bed_change, top.subsection("Bed").subsection("Earthquake"));
  structures->infiltration = Infiltration::read(top.subsection("Physics").subsection("Infiltration"));
  read_all(structures->inflows, "Inflows");
  read_all(structures->culverts, "Culverts");
  read_all(structures->pumps, "Pumps");
  read_all(structures->levees, "Levees", Levee::Kind::levee);
  read_all(structures->levees, "Bridges", Levee::Kind::bridge);
  for (const Levee &levee : structures->levees)
    if (levee.bridge && !top.is_for_reference() && top.subsection("Levees").subsection(levee.cut.name).is_set("Line"))
      throw InputError(levee.section.where(), "a levee is called '" + levee.cut.name + "' too. Rename one of them.");
  return structures->act_between_steps() || !structures->levees.empty() ? structures : nullptr;
}

std::vector<std::string> Structures::names() const {
  std::vector<std::string> all;
  for (const auto &[is_used, name] : {std::pair{!inflows.empty(), "'Inflows'"},
                                      {!culverts.empty(), "'Culverts'"},
                                      {!pumps.empty(), "'Pumps'"},
                                      {infiltration.has_value(), "'Physics/Infiltration'"},
                                      {bed_change.has_value(), "'Bed/Change' or 'Bed/Earthquake'"}})
    if (is_used) all.emplace_back(name);
  return all;
}

} // namespace shoal
