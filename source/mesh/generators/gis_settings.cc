// The mesh's coordinate system, and the parameters that name GIS files.

#include "base/limits.h"
#include "input/field/file_sources.h"
#include "input/field/named_fields.h"
#include "input/grids/gridded_data.h"
#include "input/text/text_file.h"
#include "mesh/generators/gis.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// A look at a parameter of the mesh before its turn to be read has come.
const ParameterFile::Setting *peek(const Parameters &parameters, const std::string &name) {
  const ParameterFile::Setting *setting = parameters.file.find({"Mesh", name});
  return setting != nullptr && !setting->value.empty() ? setting : nullptr;
}

std::string word_of(const Parameters &parameters, const std::string &name) {
  const auto *setting = peek(parameters, name);
  return setting == nullptr ? "" : folded(unquoted(setting->value));
}

NamedFile file_of(const ParameterFile::Setting &setting) {
  const std::string text = unquoted(setting.value);
  CaseFiles unlisted;
  return {resolved_file_text(text.substr(lower_case(text).starts_with("file:") ? 5 : 0), setting.folder, setting.where,
                             unlisted),
          setting.where,
          {}};
}

/// What a file says of its coordinates.
struct Stated {
  Crs::Pointer crs;
  Extent extent = {};
};

Stated stated_in(NamedFile file, const Location &cited) {
  const auto &[path, part, context] = file;
  if (holds_shapes(path, part)) {
    file.context.files = nullptr;
    const VectorLayer layer(path, part, VectorLayer::Shape::polygon, cited, context);
    return {layer.crs, layer.extent};
  }
  if (std::error_code ignored; !std::filesystem::is_directory(path, ignored)) require_file(path, cited);
  Extent extent;
  Crs::Pointer crs = Crs::of_raster(path.string(), &extent);
  if (!crs && !part.empty()) crs = Crs::of_raster("NETCDF:\"" + path.string() + "\":" + part, &extent);
  if (!crs && !part.empty()) crs = Crs::of_raster("GPKG:" + path.string() + ":" + part, &extent);
  return {Crs::of_file(crs ? crs : Crs::beside(path, context), {path.string()}, context), extent};
}

/// The code of the UTM zone that holds a point in degrees.
std::string utm_zone(Vec2 point) {
  const int zone = static_cast<int>(longitude_near(point.x, 0) / 6 + 30) % 60 + 1;
  constexpr int northern_zones = 32600;
  constexpr int southern_zones = 32700;
  return fmt::format("EPSG:{}", (point.y < 0 ? southern_zones : northern_zones) + zone);
}

std::string utm_zone(const Crs &crs, Vec2 point) {
  return utm_zone(transformation(crs, *Crs::from_text("EPSG:4326"), {})(point));
}

/// GeoJSON counts as degrees unless it says otherwise, but a drawing in metres lies at the origin or is larger than a
/// sea. A projection that stretches lengths, as Web Mercator does, gives way to the UTM zone.
Crs::Pointer domain_crs(const ParameterFile::Setting &domain, const std::string &coordinates, FieldContext &context) {
  const NamedFile file = file_of(domain);
  const Path &path = file.path;
  auto [crs, extent] = stated_in(file, domain.where);
  if (crs && coordinates != "geographic" && !extent.is_empty() && crs->scale_at(extent.centre()) != 1) {
    context.has_own_projection = true;
    Crs::Pointer zone = Crs::from_text(utm_zone(*crs, extent.centre()));
    log::note(fmt::format("The mesh is in {}, since {} stretches lengths here.", zone->title(), crs->title()));
    return zone;
  }
  if (!crs || !crs->is_geographic() || coordinates == "geographic") return crs;
  if (!holds_shapes(path, file.part) && coordinates != "cartesian") return crs;
  const double size = extent.is_empty() ? 0 : norm(extent.size());
  const Vec2 nearest = extent.is_empty() ? Vec2{1, 1}
                                         : Vec2{std::clamp(0., extent.lower.x, extent.upper.x),
                                                std::clamp(0., extent.lower.y, extent.upper.y)};
  const bool may_be_degrees = norm(nearest) > size;
  if (coordinates == "cartesian" && may_be_degrees && size < 1)
    throw InputError({path.string()},
                     "the domain is in degrees, but 'Mesh/Coordinates' is cartesian. Set 'Mesh/CRS' to "
                     "a projection" +
                         (extent.is_empty() ? "" : ", such as " + utm_zone(extent.centre())) + ".");
  return coordinates == "cartesian" || !may_be_degrees ? nullptr : crs;
}

/// That of the field's first file, as for a domain.
Crs::Pointer sea_crs(ParameterFile::Setting sea, const std::string &coordinates, FieldContext &context) {
  if (coordinates == "geographic") return nullptr;
  sea.value = unquoted(alternatives(unquoted(sea.value))[0]);
  if (!lower_case(sea.value).starts_with("file:")) return nullptr;
  const NamedFile file = file_of(sea);
  // GDAL finds no system in a netCDF file that only has longitudes and latitudes.
  if (const auto format = GridFile::format_of(file.path))
    if (const auto data = GridFile::open(*format, {file.path, sea.where, file.context, false})->named(file.part);
        data && data->lattice) {
      const auto [crs, in_degrees] = data->lattice(0)->coordinates;
      return crs || !in_degrees ? crs : Crs::from_text("EPSG:4326");
    }
  return domain_crs(sea, coordinates, context);
}

Crs::Pointer given_crs(const Section &section, const std::string &text, const std::string &coordinates) {
  Crs::Pointer crs = text.starts_with("file:")
                         ? stated_in({text.substr(5), section.where("CRS"), {}}, section.where("CRS")).crs
                         : Crs::from_text(text);
  if (!crs)
    section.fail("CRS", "is '" + text +
                            "', which gives no coordinate system that GDAL knows. Write a code such as "
                            "EPSG:32756, WKT, a PROJ string, or file:PATH of a file that has one.");
  if (crs->unit() != 1)
    section.fail("CRS", "is " + crs->title() +
                            ", whose unit is not the metre. Choose one in metres: files in feet are "
                            "transformed to it.");
  if (coordinates == (crs->is_geographic() ? "cartesian" : "geographic"))
    section.fail("Coordinates", "is " + coordinates + ", but 'CRS' is " + crs->title() + ". Remove one of them.");
  return crs;
}

Crs::Pointer mesh_file_crs(const ParameterFile::Setting &setting) {
  const NamedFile file = file_of(setting);
  return Crs::of_file(Crs::beside(file.path, file.context), {file.path.string()}, file.context);
}

std::optional<Vec2> map_origin(Parameters &parameters) {
  const Section physics = Section(parameters).subsection("Physics");
  if (!physics.is_set("Map origin")) return std::nullopt;
  const std::vector<double> numbers =
      physics.numbers_in("Map origin", unquoted(parameters.file.find({"Physics", "Map origin"})->value), 2);
  if (std::abs(numbers[0]) > 360 || std::abs(numbers[1]) >= 90)
    physics.fail("Map origin", "is not a longitude and a latitude. Give them in degrees, and in that order.");
  return Vec2{numbers[0], numbers[1]};
}

} // namespace

void read_mesh_crs(Parameters &parameters) {
  FieldContext &context = parameters.context;
  const Section section = Section(parameters).subsection("Mesh");
  const std::string given = section.text(
      "CRS", "",
      "The coordinate system, such as EPSG:32756, to which files are transformed. By default it is that of "
      "Domain, or of a .prj file beside File.");
  const std::string source = word_of(parameters, "Source");
  const std::string coordinates = word_of(parameters, "Coordinates");
  const auto *domain = source.empty() || source == "domain" || source == "sea" ? peek(parameters, "Domain") : nullptr;
  const auto *sea = source.empty() || source == "sea" ? peek(parameters, "Sea") : nullptr;
  const auto *file = source.empty() || source == "file" ? peek(parameters, "File") : nullptr;
  context.has_gis_outline = domain != nullptr;
  Crs::Pointer crs = !given.empty()      ? given_crs(section, given, coordinates)
                     : domain != nullptr ? domain_crs(*domain, coordinates, context)
                     : sea != nullptr    ? sea_crs(*sea, coordinates, context)
                     : file != nullptr   ? mesh_file_crs(*file)
                                         : nullptr;
  if (crs && crs->is_geographic() && coordinates == "cartesian") crs = nullptr;
  if (crs && !crs->is_geographic() && coordinates == "geographic") crs = Crs::from_text("EPSG:4326");
  if (crs && crs->unit() != 1) {
    log::note("The mesh has the projection of " + crs->title() + ", but in metres, and so must the case's points.");
    crs = crs->in_metres();
  }
  context.crs = crs;
  context.is_geographic = crs ? crs->is_geographic() : coordinates == "geographic";
  if (!context.is_on_earth()) context.map_origin = map_origin(parameters);
}

void check_scale(const MeshSettings &settings, Vec2 point) {
  const Crs::Pointer &crs = settings.section.context().crs;
  const double scale = crs ? crs->scale_at(point) : 1;
  if (scale != 1)
    throw InputError(
        settings.section.where("CRS"),
        fmt::format("{} makes lengths here {:.3g} times those on the ground. Set 'Mesh/CRS' to a local "
                    "projection, such as {}. Files are transformed to it, and the case's points must be in it.",
                    crs->title(), scale, utm_zone(*crs, point)));
}

GisSettings::GisSettings(const Section &section, const std::string &source) {
  const Section own = section.only_if(source == "domain" || source == "sea", "Mesh/Source is " + source);
  if (SeaSettings read(section.only_if(source == "sea", "Mesh/Source is " + source)); source == "sea") sea = read;
  domain = own.file("Domain", "A raster, whose valid pixels become squares, or a layer of polygons, which Gmsh meshes. "
                              "Its outline is the boundary edge. With Sea, polygons that bound it.")
               .string();
  if (!sea) own.require("Domain");
  const auto [path, part] = path_and_part(domain);
  has_polygons = !domain.empty() && holds_shapes(path, part);
  cell_size = own.optional_field(
      "Cell size", "",
      "The length of the domain's edges; for a raster, by default its pixel. With Sea, the most that it may be [m].");
  if (sea && !domain.empty() && !has_polygons) {
    require_file(path, own.where("Domain"));
    own.fail("Domain", "must be a layer of polygons to bound 'Sea'. Name one, or give the corners.");
  }
  if (has_polygons && !cell_size && !sea) own.require("Cell size");
  if (has_polygons && !cell_size && !sea && own.is_set("Cell size"))
    own.fail("Cell size", "has no default for polygons. Give a length.");
  if (cell_size) own.require_steady("Cell size", *cell_size);
  if (cell_size && cell_size->varies_in_space() && !domain.empty() && !has_polygons)
    own.fail("Cell size", "must be one number for a raster's squares. Give the domain as polygons, or use "
                          "'Adaptivity/Least level'.");
  break_lines = read_lines(
      own.only_if(has_polygons || sea, "the domain is a raster"), "Break lines",
      "Lines that the edges of a sea or a domain of polygons follow: file:LAYER, or 'x1, y1, x2, y2, ...; ...'.");
  boundary_lines =
      read_lines(section, "Boundary lines",
                 "Names the boundary edges within a cell of a line: file:LAYER[attribute], or 'name: x1, y1, "
                 "x2, y2, ...; ...'.");
  for (const LineFeature &line : boundary_lines)
    if (line.name.empty())
      section.fail(
          "Boundary lines",
          fmt::format("has no name for the line from ({:.9g}, {:.9g}). Write file:PATH[attribute], with a name "
                      "in each feature, or 'name: x1, y1, x2, y2'.",
                      line.points[0].x, line.points[0].y));
}

void require_few_cells(const MeshSettings &settings, double cells) {
  const std::string size = settings.gis->sea && !settings.gis->cell_size ? "Smallest cell" : "Cell size";
  if (!(cells <= limits::cells_per_rank))
    throw InputError(
        settings.section.where(settings.section.is_set(size) ? size : "Domain"),
        fmt::format("the domain would have {:.3g} cells, above the limit of {:.3g}. Raise 'Mesh/{}', or crop "
                    "the domain.",
                    cells, limits::cells_per_rank, size));
}

} // namespace shoal
