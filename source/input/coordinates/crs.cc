#include "input/coordinates/crs.h"
#include "base/confined.h"
#include "input/field/file_notes.h"
#include "input/gdal.h"
#include "input/grids/lattice.h"
#include "input/text/text_file.h"
#include <shoal/base/text.h>

#include <cpl_conv.h>
#include <fmt/core.h>

namespace shoal {
namespace {

std::shared_ptr<void> owned(OGRSpatialReferenceH handle) { return {handle, SHOAL_GDAL(OSRRelease)}; }

std::string span_of(Vec2 lower, Vec2 upper) {
  return fmt::format("({:.8g}, {:.8g}) to ({:.8g}, {:.8g})", lower.x, lower.y, upper.x, upper.y);
}

/// Its feet are the survey's.
Crs::Pointer with_arcinfo_heights(const Crs::Pointer &crs, const std::vector<std::string> &lines) {
  for (const std::string &line : lines)
    if (const std::string text = folded(line); crs && is_among(replaced(text, " ", "="), "zunits=feet zunits=meters")) {
      auto copy = std::make_shared<Crs>(*crs);
      copy->height_unit = text.ends_with("feet") ? 1200. / 3937 : 1;
      return copy;
    }
  return crs;
}

} // namespace

Crs::Pointer Crs::from_text(const std::string &text) {
  if (text.empty() || !start_gdal()) return nullptr;
  const auto read = owned(SHOAL_GDAL(OSRNewSpatialReference)(nullptr));
  const std::string full = to_number(text) ? "EPSG:" + text : text;
  OGRErr status = OGRERR_NONE;
  // GDAL would fetch an address.
  confined([&] { status = SHOAL_GDAL(OSRSetFromUserInput)(read.get(), full.c_str()); });
  return status == OGRERR_NONE ? from_handle(read.get()) : nullptr;
}

Crs::Pointer Crs::from_handle(void *handle) {
  if (handle == nullptr || (SHOAL_GDAL(OSRIsGeographic)(handle) == 0 && SHOAL_GDAL(OSRIsProjected)(handle) == 0))
    return nullptr;
  // A GeoPackage's way of having none.
  if (lower_case(text_of(SHOAL_GDAL(OSRGetName)(handle))).starts_with("undefined")) return nullptr;
  auto crs = std::make_shared<Crs>();
  crs->reference = owned(SHOAL_GDAL(OSRClone)(handle));
  if (SHOAL_GDAL(OSRIsCompound)(handle) != 0) {
    crs->height_unit = SHOAL_GDAL(OSRGetTargetLinearUnits)(handle, "VERT_CS", nullptr);
    OGRAxisOrientation direction = OAO_Other;
    SHOAL_GDAL(OSRGetAxis)(handle, nullptr, 2, &direction);
    crs->counts_down = direction == OAO_Down;
  }
  SHOAL_GDAL(OSRDemoteTo2D)(crs->handle(), nullptr);
  SHOAL_GDAL(OSRSetAxisMappingStrategy)(crs->handle(), OAMS_TRADITIONAL_GIS_ORDER);
  return crs;
}

Crs::Pointer Crs::of_raster(const std::string &name, Extent *extent) {
  Pointer crs;
  confined([&] {
    const GdalDataset dataset = start_gdal() ? open_with_gdal(name, GDAL_OF_RASTER) : nullptr;
    if (!dataset) return;
    crs = from_handle(SHOAL_GDAL(GDALGetSpatialRef)(dataset.get()));
    if (std::array<double, 6> map{};
        extent != nullptr && SHOAL_GDAL(GDALGetGeoTransform)(dataset.get(), map.data()) == CE_None)
      *extent = Lattice::affine(map, SHOAL_GDAL(GDALGetRasterXSize)(dataset.get()),
                                SHOAL_GDAL(GDALGetRasterYSize)(dataset.get()), {})
                    ->extent;
  });
  return crs;
}

Crs::Pointer Crs::of_file(Pointer stated, const Location &file, const FieldContext &context) {
  const std::string &text = notes_of(context).crs;
  if (text.empty() || folded(text) == "mesh") return text.empty() ? std::move(stated) : nullptr;
  Pointer crs = from_text(text);
  if (!crs)
    throw InputError(file, "'crs = " + text +
                               "' is no coordinate system that GDAL knows. Write a code such as "
                               "EPSG:32756, WKT, a PROJ string, or 'mesh'.");
  return crs;
}

Crs::Pointer Crs::beside(const Path &path, const FieldContext &context) {
  if (!notes_of(context).crs.empty()) return nullptr;
  for (const char *extension : {".prj", ".PRJ"}) {
    const Path prj = Path(path).replace_extension(extension);
    if (std::error_code ignored; !std::filesystem::is_regular_file(prj, ignored) || !start_gdal()) continue;
    TextFile file(prj, {});
    std::vector<std::string> lines;
    for (std::string line; file.next_line(line);) lines.push_back(line);
    const std::string whole = lower_case(trimmed(join(lines, " ")));
    if (whole.empty()) continue;
    // WKT may cite an address, which nothing fetches.
    if (whole.starts_with("/vsi") || whole.find("=/vsi") != std::string::npos ||
        (whole.find("://") != std::string::npos && whole.find('[') == std::string::npos))
      throw InputError({prj.string()}, "this names a remote source, and a case may reach no network. Put the system "
                                       "itself here, as WKT or as a code such as EPSG:32756.");
    if (Pointer crs = from_text(std::string(trimmed(join(lines, " "))))) return crs;
    // ArcInfo's older form has a keyword on each line.
    std::vector<char *> list;
    for (std::string &line : lines) list.push_back(line.data());
    list.push_back(nullptr);
    const auto read = owned(SHOAL_GDAL(OSRNewSpatialReference)(nullptr));
    if (SHOAL_GDAL(OSRImportFromESRI)(read.get(), list.data()) == OGRERR_NONE)
      return with_arcinfo_heights(from_handle(read.get()), lines);
    throw InputError({prj.string()},
                     "this is no coordinate system that GDAL knows. Correct it, or name the system after " +
                         path.filename().string() + ", as in 'with crs = EPSG:32756' or 'with crs = mesh'.");
  }
  return nullptr;
}

bool Crs::is_geographic() const { return SHOAL_GDAL(OSRIsGeographic)(handle()) != 0; }

double Crs::unit() const { return is_geographic() ? 1 : SHOAL_GDAL(OSRGetLinearUnits)(handle(), nullptr); }

Crs::Pointer Crs::in_metres() const {
  const auto copy = owned(SHOAL_GDAL(OSRClone)(handle()));
  SHOAL_GDAL(OSRSetLinearUnitsAndUpdateParameters)(copy.get(), "metre", 1);
  SHOAL_GDAL(OSRSetProjCS)(copy.get(), (text_of(SHOAL_GDAL(OSRGetName)(handle())) + ", in metres").c_str());
  return from_handle(copy.get());
}

bool Crs::is_same(const Crs &other) const {
  const std::array<const char *, 3> options{"IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES",
                                            "CRITERION=EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS", nullptr};
  return SHOAL_GDAL(OSRIsSameEx)(handle(), other.handle(), options.data()) != 0;
}

std::string Crs::code() const {
  const std::string authority = text_of(SHOAL_GDAL(OSRGetAuthorityName)(handle(), nullptr));
  return authority.empty() ? "" : authority + ":" + text_of(SHOAL_GDAL(OSRGetAuthorityCode)(handle(), nullptr));
}

std::string Crs::title() const {
  return text_of(SHOAL_GDAL(OSRGetName)(handle())) + (code().empty() ? "" : " (" + code() + ")");
}

std::string Crs::wkt() const {
  char *text = nullptr;
  const std::array<const char *, 3> options{"FORMAT=WKT2_2019", "MULTILINE=NO", nullptr};
  SHOAL_GDAL(OSRExportToWktEx)(handle(), &text, options.data());
  std::string copy = text_of(text);
  SHOAL_GDAL(VSIFree)(text);
  return copy;
}

Crs::GridMapping Crs::grid_mapping() const {
  GridMapping mapping{is_geographic() ? "latitude_longitude" : "",
                      {{"semi_major_axis", {SHOAL_GDAL(OSRGetSemiMajor)(handle(), nullptr)}},
                       {"inverse_flattening", {SHOAL_GDAL(OSRGetInvFlattening)(handle(), nullptr)}}}};
  const std::string method = is_geographic() ? "" : text_of(SHOAL_GDAL(OSRGetAttrValue)(handle(), "PROJECTION", 0));
  const auto parameter = [&](const char *name) { return SHOAL_GDAL(OSRGetNormProjParm)(handle(), name, 0, nullptr); };
  if (method == SRS_PT_TRANSVERSE_MERCATOR) {
    mapping.name = "transverse_mercator";
    mapping.numbers["scale_factor_at_central_meridian"] = {parameter(SRS_PP_SCALE_FACTOR)};
  } else if (method == SRS_PT_LAMBERT_CONFORMAL_CONIC_2SP) {
    mapping.name = "lambert_conformal_conic";
    mapping.numbers["standard_parallel"] = {parameter(SRS_PP_STANDARD_PARALLEL_1),
                                            parameter(SRS_PP_STANDARD_PARALLEL_2)};
  } else {
    return mapping;
  }
  for (const auto &[ours, theirs] : {std::pair{"longitude_of_central_meridian", SRS_PP_CENTRAL_MERIDIAN},
                                     {"latitude_of_projection_origin", SRS_PP_LATITUDE_OF_ORIGIN},
                                     {"false_easting", SRS_PP_FALSE_EASTING},
                                     {"false_northing", SRS_PP_FALSE_NORTHING}})
    mapping.numbers[ours] = {parameter(theirs)};
  return mapping;
}

double Crs::scale_at(Vec2 point) const {
  const Pointer globe = from_handle(owned(SHOAL_GDAL(OSRCloneGeogCS)(handle())).get());
  if (!globe || is_geographic()) return 1;
  const Transformation to_degrees = transformation(*this, *globe, {});
  const double radius = SHOAL_GDAL(OSRGetSemiMajor)(handle(), nullptr);
  const double radians = SHOAL_GDAL(OSRGetAngularUnits)(globe->handle(), nullptr);
  const Vec2 here = radians * to_degrees(point);
  // UTM is within 0.1% in its zone.
  constexpr double most_distortion = 0.02;
  for (const Vec2 direction : {Vec2{1, 0}, Vec2{0, 1}}) {
    const Vec2 step = radians * to_degrees(point + direction) - here;
    const double scale = unit() / (radius * std::hypot(step.x * std::cos(here.y), step.y));
    if (std::abs(scale - 1) > most_distortion) return scale;
  }
  return 1;
}

Transformation transformation(const Crs &from, const Crs &to, const Location &where) {
  if (from.is_same(to)) return {};
  void *made = SHOAL_GDAL(OCTNewCoordinateTransformation)(from.handle(), to.handle());
  if (made == nullptr)
    throw InputError(where, "there is no way from " + from.title() + " to " + to.title() +
                                ". Check the file's coordinate system, and 'Mesh/CRS'.");
  return [way = std::shared_ptr<void>(made, SHOAL_GDAL(OCTDestroyCoordinateTransformation))](Vec2 point) {
    const bool is_done = SHOAL_GDAL(OCTTransform)(way.get(), 1, &point.x, &point.y, nullptr) != 0;
    return is_done && std::isfinite(point.x + point.y) ? point : Vec2{not_a_number, not_a_number};
  };
}

Crs::Pointer mesh_crs(const FieldContext &context) {
  return context.crs || !context.is_geographic ? context.crs : Crs::from_text("EPSG:4326");
}

Reprojection::Reprojection(const Crs::Pointer &own, const Location &file, const FieldContext &context) {
  // Degrees of an unnamed datum are those of any.
  if (!own || (!context.crs && own->is_geographic())) return;
  if (const Crs::Pointer mesh = mesh_crs(context)) {
    to_mesh = transformation(*own, *mesh, file);
    from_mesh = transformation(*mesh, *own, file);
    return;
  }
  if (!context.files) return;
  if (char *unit = nullptr; SHOAL_GDAL(OSRGetLinearUnits)(own->handle(), &unit) != 1)
    throw InputError(file, "its coordinates are in '" + text_of(unit) +
                               "', but the mesh's are metres. Set 'Mesh/CRS', so that they are "
                               "transformed, or add 'with crs = mesh' after the file's name if they are the mesh's.");
  auto &[first_file, first] = context.files->first_with_crs;
  if (!first) context.files->first_with_crs = {file.file, own};
  else if (!first->is_same(*own))
    throw InputError(
        file, "it is in " + own->title() + ", and " + first_file + " in " + first->title() +
                  ". Set 'Mesh/CRS', so that they are transformed, or add 'with crs = mesh' after a file's name.");
}

bool fits_degrees(const Extent &extent) {
  return extent.lower.x >= -360 && extent.upper.x <= 360 && extent.lower.y >= -90 && extent.upper.y <= 90;
}

void require_overlap(const Extent &data, const Crs::Pointer &own, const Location &file, const FieldContext &context,
                     double margin) {
  if (data.is_empty()) return;
  const std::string remedy = !own ? "It names no coordinate system: give it one, or the mesh's coordinates."
                             : context.crs
                                 ? "Check that it is of this place, and is in " + own->title() + " as it says."
                                 : "It is in " + own->title() + ": set 'Mesh/CRS', so that it is transformed.";
  context.files->extent_checks.emplace_back([=, wraps = context.is_geographic](Vec2 lower, Vec2 upper) {
    Vec2 apart = data.centre() - 0.5 * (lower + upper);
    if (wraps && fits_degrees(data)) apart.x = longitude_near(apart.x, 0);
    const Vec2 reach = 0.5 * (data.size() + upper - lower);
    if (std::max(std::abs(apart.x) - reach.x, std::abs(apart.y) - reach.y) > margin * norm(upper - lower))
      throw InputError(file, "it does not overlap the mesh: it spans " + span_of(data.lower, data.upper) +
                                 ", and the mesh " + span_of(lower, upper) + ". " + remedy);
  });
}

} // namespace shoal
