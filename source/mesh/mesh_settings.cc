#include "mesh/generators/generated_mesh.h"
#include "mesh/generators/gis.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

namespace shoal {

MeshSettings::MeshSettings(const Section &section) : section(section), generated(std::make_shared<GeneratedMesh>()) {
  const char *implied = section.is_set("Sea")         ? "sea"
                        : section.is_set("Domain")    ? "domain"
                        : section.is_set("File")      ? "file"
                        : section.is_set("Generator") ? "generator"
                                                      : "rectangle";
  source = section.choice("Source", implied, {"rectangle", "annulus", "file", "generator", "domain", "sea"},
                          "Where the mesh comes from. Setting File, Generator, Domain or Sea implies it.");
  const std::string reason = "Mesh/Source is " + source;
  const Section rectangle = section.only_if(source == "rectangle", reason);
  const bool is_in_box = source == "sea" && !section.is_set("Domain");
  const Section box =
      section.only_if(source == "rectangle" || is_in_box, source == "sea" ? "'Domain' bounds the sea" : reason);
  lower =
      box.pair("Lower corner", "0, 0", "The corner of least x and y of the rectangle, or of the box round Sea [m].");
  upper = box.pair("Upper corner", "1, 1", "The opposite corner. Without either, Sea takes its whole raster [m].");
  if (is_in_box && section.is_set("Lower corner")) box.require("Upper corner");
  // A box across the date line may end at a negative longitude.
  if (is_in_box && section.context().is_geographic && lower.x > 0 && upper.x < 0 && lower.x - upper.x > 180)
    upper.x += 360;
  if (box.is_used() && (upper.x <= lower.x || upper.y <= lower.y))
    section.fail("Upper corner", "must lie above and to the right of 'Lower corner'.");
  const Section annulus = section.only_if(source == "annulus", reason);
  radii = annulus.pair("Radii", "1, 2",
                       "The inner and outer radius of the annulus, which is centred on the origin [m].", positive);
  angles =
      annulus.pair("Angles", "0, 90", "The sector's first and last angle, anticlockwise from the x axis [degrees].");
  if (radii.y <= radii.x) section.fail("Radii", "must give the inner radius first.");
  if (angles.y <= angles.x || angles.y > angles.x + 360) section.fail("Angles", "must rise, by 360 degrees at most.");
  cells = section.only_if(source == "rectangle" || source == "annulus", reason)
              .pair("Cells", "10, 10",
                    "Cells along x and y, or along the radius and the arc. With triangles, each is cut in two.", {1});
  if (cells.x != std::floor(cells.x) || cells.y != std::floor(cells.y))
    section.fail("Cells", "must be two whole numbers.");
  if (source == "annulus" && (angles.y - angles.x) / cells.y > 120)
    section.fail("Cells", "must give the arc a cell for every 120 degrees at least.");
  const Section from_file = section.only_if(source == "file", reason);
  file = from_file.file("File", "A Gmsh (.msh, .geo), ADCIRC (.14, .grd, .gr3) or SMS (.2dm) mesh.");
  from_file.require("File");
  bed_factor =
      from_file.flag("Flip depth sign", false, "The file holds elevations where its format has depths, or the reverse.")
          ? -1
          : 1;
  const Section generated = section.only_if(source == "generator", reason);
  generator = generated.text("Generator", "",
                             "A function of deal.II's GridGenerator, such as hyper_ball. The boundaries are named by "
                             "their ids: 0, 1, ...");
  generated.require("Generator");
  generator_arguments = generated.text(
      "Generator arguments", "",
      "That function's, between colons, such as '0, 0 : 1 : true'. Those left off the end keep their defaults.");
  const auto gis_files = std::make_shared<GisSettings>(section, source);
  gis = gis_files;
  if (!file.empty()) gis_files->file_notes = NamedFile(file.string(), section.where("File"), {}).context.notes;
  file = without_notes(file.string());
  shape = section.choice("Cell shape", "auto", {"auto", "quadrilateral", "triangle"},
                         "With auto, a file keeps its own shape, and mixed cells become triangles.");
  metric.geographic =
      section.choice(
          "Coordinates", section.context().is_geographic ? "geographic" : "cartesian", {"cartesian", "geographic"},
          "Metres, or degrees of longitude and latitude. Gauges and fields use the same. By default it follows CRS.") ==
      "geographic";
  for (const std::string &axis :
       split(rectangle.text(
                 "Periodic", "",
                 "'x', 'y' or 'x, y': along these, what leaves by one side comes in by the opposite one. Those "
                 "sides are then no boundaries."),
             ',')) {
    if (folded(axis) == "x") metric.period.x = upper.x - lower.x;
    else if (folded(axis) == "y") metric.period.y = upper.y - lower.y;
    else section.fail("Periodic", "cannot be '" + axis + "'. Give x, y or 'x, y', or leave it empty.");
  }
  if (metric.geographic && metric.period.y > 0)
    section.fail("Periodic", "cannot join two latitudes of a sphere. Use x alone, or cartesian coordinates.");
  refinements = section.integer("Refinements", 0, "How often every cell is cut in four.", {0, 20});
  local_refinements = section.optional_field("Local refinements", "",
                                             "For gwce's Galerkin form: how often more the cells are cut where their "
                                             "centres lie, which leaves hanging nodes.");
  removed =
      section.optional_field("Remove cells where", "",
                             "Cells at whose centre this is not 0 are removed, before any refinement. Their "
                             "outline is a wall named obstacle. With a subgrid terrain, it cuts through the cells.");
  map_x = section.optional_field("Map x", "", "Moves the mesh's point (x, y) to this x, at every level of refinement.");
  map_y = section.optional_field("Map y", "", "Moves the mesh's point (x, y) to this y.");
  for (const auto &[name, field] :
       {std::pair{"Local refinements", &local_refinements}, {"Map x", &map_x}, {"Map y", &map_y}})
    if (*field) section.require_steady(name, **field);
  for (const std::string &circle :
       split(section.text("Circles", "",
                          "'x, y, radius; ...': boundary edges with both ends on one of these are refined onto it."),
             ';')) {
    const std::vector<double> numbers = section.numbers_in("Circles", circle, 3);
    circles.push_back({{numbers[0], numbers[1]}, numbers[2]});
  }
  perturbation = section.number("Perturbation", "0",
                                "Moves each inner node at random, by this fraction of its shortest edge.", {0, 0.3});
  if (perturbation > 0 && local_refinements)
    section.fail("Perturbation",
                 "would tear the mesh at the hanging nodes of 'Local refinements'. Remove one of them.");
  seed =
      section.only_if(perturbation > 0, "Mesh/Perturbation is 0").integer("Seed", 1, "Of the perturbation.", {0, 1e9});
}

} // namespace shoal
