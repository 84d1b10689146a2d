#include "physics/boundaries/atlas/atlas.h"
#include "input/field/file_notes.h"
#include "physics/boundaries/atlas/atlas_contents.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// Where an atlas defines a constituent otherwise than Schureman does: the factor for its amplitude, and what is added
/// to its lag [degrees].
struct Convention {
  AtlasFile::Maker maker;
  std::string_view constituent;
  double factor, lag;
};

constexpr std::array conventions{
    // OTPS, the program that comes with TPXO, counts the argument of S1 from midnight, and not from noon.
    Convention{AtlasFile::Maker::tpxo, "S1", 1, 180},
    // Its nodal factor of M1 is about 1, where Schureman's is 1.435 times that.
    Convention{AtlasFile::Maker::tpxo, "M1", 1 / 1.435, 0},
    // EOT counts the argument of Sa from the perihelion, whose longitude moves by only 1.7 degrees a century.
    Convention{AtlasFile::Maker::eot, "Sa", 1, 283.2}};

/// Returns the complex number that brings a constituent to Schureman's definition.
Vec2 conversion(AtlasFile::Maker maker, const std::string &constituent) {
  for (const Convention &own : conventions)
    if (own.maker == maker && own.constituent == constituent)
      return own.factor * Vec2{std::cos(degree * own.lag), std::sin(degree * own.lag)};
  return {1, 0};
}

std::vector<std::string> picked_names(const Section &section) {
  std::vector<std::string> names;
  for (const std::string list = section.text(
           "Constituents", "", "For tide: those to take from the atlas, such as 'M2, S2'. By default all.");
       const std::string_view word : words(list)) {
    if (!section.is_used() || folded(word) == "all") continue;
    const auto known = named_constituent(std::string(word), {});
    if (!known)
      section.fail("Constituents", fmt::format("has the unknown '{}'.{} Choose from: {}.", word,
                                               did_you_mean(word, constituent_names()), join(constituent_names())));
    names.push_back(known->name);
  }
  return names;
}

} // namespace

Atlas::Atlas(const Section &boundary, const std::vector<Constituent> &given) : section(boundary) {
  const Path path = section.file("Atlas", "For tide: a folder or a file of EOT, FES, GOT, HAMTIDE or TPXO, in netCDF.");
  const Section used = section.only_if(section.is_set("Atlas"), "there is no 'Atlas'");
  const std::vector<std::string> picked = picked_names(used);
  const auto reach = used.optional_number("Atlas reach", "auto",
                                          "For tide: how far the atlas's values are carried over its land. By default "
                                          "50 km, or three of its spacings if that is more [m].",
                                          {0, 1e6});
  if (path.empty()) return;
  if (!section.context().is_on_earth())
    section.fail("Atlas", "is in degrees, but the mesh is not. Place the mesh with 'Mesh/CRS' or 'Physics/Map origin', "
                          "or set 'Mesh/Coordinates = geographic'.");
  const Location cited = section.where("Atlas");
  globe = Georeference::of_globe(cited, section.context());
  const NamedFile source(path.string(), cited, section.context());
  if (!source.part.empty()) section.fail("Atlas", "takes nothing in brackets. Pick constituents with 'Constituents'.");
  for (const AtlasEntry &entry : atlas_contents(source, picked, cited)) {
    section.context().files->paths.push_back(entry.file->path);
    if (std::ranges::count(given, entry.name, &Constituent::name) > 0) continue;
    constituents.push_back(*named_constituent(entry.name, section.context()));
    grids.emplace_back(entry.file, entry.place, reach);
  }
}

std::vector<Vec2> Atlas::phasors(const std::vector<Vec2> &points, const std::vector<bool> &is_land) const {
  if (grids.empty()) return {};
  std::vector<Vec2> places(points.size());
  std::ranges::transform(points, places.begin(), [&](Vec2 point) { return globe->from_mesh(point); });
  const auto in_words = [&](std::size_t p) {
    return fmt::format("the boundary at longitude {:.4f}, latitude {:.4f}", places[p].x, places[p].y);
  };
  const auto refuse_as_inland = [&](const AtlasGrid &grid, std::size_t p) {
    section.fail("Atlas",
                 fmt::format("has no sea within {:g} km of {}. Move the boundary out to sea, or raise 'Atlas reach'.",
                             std::round(grid.reach / 100) / 10, in_words(p)));
  };
  std::vector<Vec2> result;
  std::vector<bool> is_at_sea(places.size());
  for (std::size_t c = 0; c < grids.size(); ++c) {
    const AtlasFile &file = *grids[c].file;
    const Vec2 turn = conversion(file.maker, constituents[c].name);
    const std::vector<Vec2> values = grids[c].at(places);
    for (std::size_t p = 0; p < places.size(); ++p) {
      const bool has_value = !std::isnan(values[p].x);
      result.push_back(has_value ? from_axis(turn, values[p]) : Vec2{});
      if (has_value) is_at_sea[p] = true;
      if (has_value || is_land[p]) continue;
      if (!grids[c].covers(places[p]))
        section.fail("Atlas",
                     fmt::format("does not cover {}: {} spans the longitudes {:g} to {:g} and the latitudes "
                                 "{:g} to {:g}. Give a larger part of the atlas, or check where the mesh lies.",
                                 in_words(p), file.path.filename().string(), file.longitudes.front(),
                                 file.longitudes.back(), file.latitudes.front(), file.latitudes.back()));
      // TPXO's whole millimetres round a small constituent to 0, its mark for land, so another may show the sea.
      if (file.maker != AtlasFile::Maker::tpxo || (c + 1 == grids.size() && !is_at_sea[p]))
        refuse_as_inland(grids[c], p);
    }
  }
  return result;
}

} // namespace shoal
