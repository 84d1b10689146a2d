// Picks a field's reader by what its file holds, whatever its name.

#include "input/field/file_sources.h"
#include "input/grids/gridded_data.h"
#include "input/layer/vector_layer.h"
#include "input/text/text_file.h"
#include <shoal/base/text.h>

namespace shoal {
namespace {

bool has_control_bytes(const std::string &bytes) {
  return std::any_of(bytes.begin(), bytes.end(), [](unsigned char c) { return c < '\t'; });
}

/// GDAL keeps a raster's unit and packing beside it, in formats that have no room for them.
bool has_packing_beside(const Path &path) {
  const std::string text = first_bytes(path.string() + ".aux.xml");
  return text.find("<UnitType>") != std::string::npos || text.find("<Scale>") != std::string::npos ||
         text.find("<Offset>") != std::string::npos;
}

bool is_binary(const std::string &head) {
  return has_control_bytes(head) && !head.starts_with("\xff\xfe") && !head.starts_with("\xfe\xff");
}

} // namespace

std::string first_bytes(const Path &path, std::size_t count) {
  std::string head(count, '\0');
  std::ifstream file(path, std::ios::binary);
  head.resize(file.read(head.data(), static_cast<std::streamsize>(head.size())).gcount());
  return head;
}

bool holds_shapes(const Path &path, const std::string &part) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) return VectorLayer::recognises(path, part);
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  const std::string extension = lower_case(path.extension().string());
  // These are layers even when they are damaged.
  if (is_among(extension, ".shp .geojson .gml .kml .fgb .mif .dxf")) return true;
  if (is_among(extension, ".tif .tiff .nc .nc4") || GridFile::format_of(path)) return false;
  // Plain tables and grids are told apart without loading GDAL.
  const std::string head = lower_case(first_bytes(path));
  const std::size_t start = std::min(head.find_first_not_of(" \t\r\n\xef\xbb\xbf"), head.size());
  const std::string first_line = head.substr(start, head.find('\n', start) - start);
  const bool may_be_layer = is_binary(head) || first_line.starts_with('{') || first_line.starts_with('<') ||
                            first_line.starts_with("!table") || first_line.find("wkt") != std::string::npos ||
                            head.find("@vgmt") != std::string::npos;
  return may_be_layer && VectorLayer::recognises(path, part);
}

Field::Source file_source(const std::string &text, const Location &where, const FieldContext &around) {
  const NamedFile file(text, where, around);
  const Path &path = file.path;
  const std::string &part = file.part;
  const FieldContext &context = file.context;
  const GridRequest request{path, where, context};
  const auto by_gdal = [&] { return gridded_source(gdal_raster(request, part), context); };
  if (holds_shapes(path, part)) return layer_source(path, part, where, context);
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored) && gdal_recognises(path)) return by_gdal();
  require_file(path, where);
  const std::string extension = lower_case(path.extension().string());
  // A pipe could not be read a second time.
  if (!std::filesystem::is_regular_file(path))
    throw InputError({path.string()}, "this is not an ordinary file. Save the data to one.");
  if (const auto format = is_among(extension, ".nc .nc4") ? GridFile::Format::netcdf : GridFile::format_of(path);
      format && extension != ".bag") {
    const std::shared_ptr<const GridFile> grids = GridFile::open(*format, request);
    std::optional<GriddedData> data = grids->named(part);
    if (!data) return by_gdal();
    if (context.meaning == FieldContext::Meaning::air_pressure) reduce_to_sea_level(*data, *grids, context);
    return gridded_source(std::move(*data), context);
  }
  if (is_among(extension, ".tif .tiff .flt .bil .img .vrt") || has_packing_beside(path) ||
      (is_binary(first_bytes(path)) && gdal_recognises(path)))
    return by_gdal();

  const std::string first_line = lower_case(trimmed(TextFile(path, where).need_line("a header")));
  if (extension == ".2dm" || first_line.starts_with("mesh2d")) return sms_source(path, part, where, context);
  if (!first_line.starts_with("ncols") && !first_line.starts_with("nrows") && !starts_as_geoclaw(path)) {
    if (Table::recognises(path, {"t", "x"})) return table_source(path, part, where, context);
    if (!first_line.starts_with("xll") && !first_line.starts_with("cellsize") && gdal_recognises(path))
      return by_gdal();
    // OGR says what is wrong with it.
    if (first_line.starts_with('{') || extension == ".gpkg") return layer_source(path, part, where, context);
    if (extension != ".asc") return table_source(path, part, where, context);
  }
  if (!part.empty()) throw InputError(where, "an ASCII raster has no columns. Remove [" + part + "].");
  return ascii_source(request);
}

} // namespace shoal
