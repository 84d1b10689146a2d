// Any raster that GDAL opens.

#include <shoal/base/limits.h>
#include <shoal/base/text.h>
#include <shoal/input/gdal.h>
#include <shoal/input/raster_tiles.h>
#include <shoal/input/units.h>

#include <cpl_string.h>
#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>

namespace shoal {

void *gdal_symbol(const char *name) {
  static void *const library = dlopen(SHOAL_GDAL_LIBRARY, RTLD_LAZY | RTLD_LOCAL);
  return library == nullptr ? nullptr : dlsym(library, name);
}

bool start_gdal() {
  static const bool is_there = [] {
    if (SHOAL_GDAL(GDALAllRegister) == nullptr) return false;
    SHOAL_GDAL(GDALAllRegister)();
    SHOAL_GDAL(CPLSetErrorHandler)(SHOAL_GDAL(CPLQuietErrorHandler));
    // Text grids are otherwise rounded to single precision.
    for (const char *option : {"AAIGRID_DATATYPE", "GRASSASCIIGRID_DATATYPE"})
      SHOAL_GDAL(CPLSetConfigOption)(option, "Float64");
    return true;
  }();
  return is_there;
}

void require_gdal(const Location &where, const std::string &what) {
  if (!start_gdal()) throw InputError(where, what + " needs " SHOAL_GDAL_LIBRARY ". Install GDAL.");
}

namespace {

/// One band of an open dataset.
class Band {
public:
  Band(const Path &path, const std::string &part, const Location &cited) : file{path.string()} {
    open(path.string());
    if (!pick(part) && !(open_subdataset(part) && pick("")))
      throw InputError(cited, "pick one layer of " + path.string() +
                                  " with file:PATH[band number] or file:PATH[variable]. It has: " + join(layers) + ".");
    width = SHOAL_GDAL(GDALGetRasterXSize)(dataset.get());
    height = SHOAL_GDAL(GDALGetRasterYSize)(dataset.get());
    require_whole(path);
  }

  std::string item(const char *name, const char *domain = nullptr) const {
    return text_of(SHOAL_GDAL(GDALGetMetadataItem)(band, name, domain));
  }

  std::string unit() const {
    std::string text = text_of(SHOAL_GDAL(GDALGetRasterUnitType)(band));
    for (const char *name : {"units", "unit", "GRIB_UNIT"}) text = text.empty() ? item(name) : text;
    return text.starts_with('[') && text.ends_with(']') ? text.substr(1, text.size() - 2) : text;
  }

  Crs::Pointer crs() const {
    const Crs::Pointer own = Crs::from_handle(SHOAL_GDAL(GDALGetSpatialRef)(dataset.get()));
    return own ? own : Crs::beside(file.file);
  }

  std::vector<Path> files() const {
    char **list = SHOAL_GDAL(GDALGetFileList)(dataset.get());
    std::vector<Path> paths;
    for (char **name = list; name != nullptr && *name != nullptr; ++name) paths.emplace_back(*name);
    SHOAL_GDAL(CSLDestroy)(list);
    return paths;
  }

  std::vector<double> read(const RasterTiles::Window &window) const {
    std::vector<double> values = read(band, window);
    // The mask stands for a mask band or an alpha band, either of which hides a no-data value from it.
    const bool has_mask = (SHOAL_GDAL(GDALGetMaskFlags)(band) & (GMF_ALL_VALID | GMF_NODATA)) == 0;
    const std::vector<double> mask = has_mask ? read(SHOAL_GDAL(GDALGetMaskBand)(band), window) : std::vector<double>();
    int has_no_data = 0;
    const auto no_data = static_cast<float>(SHOAL_GDAL(GDALGetRasterNoDataValue)(band, &has_no_data));
    const double scale = SHOAL_GDAL(GDALGetRasterScale)(band, nullptr);
    const double offset = SHOAL_GDAL(GDALGetRasterOffset)(band, nullptr);
    const bool is_signed_byte = item("PIXELTYPE", "IMAGE_STRUCTURE") == "SIGNEDBYTE";
    for (std::size_t k = 0; k < values.size(); ++k) {
      const double value = is_signed_byte && values[k] > 127 ? values[k] - 256 : values[k];
      const bool is_missing = (has_mask && mask[k] == 0) || (has_no_data != 0 && static_cast<float>(value) == no_data);
      values[k] = is_missing ? not_a_number : offset + scale * value;
    }
    return values;
  }

  const Location file;
  std::shared_ptr<void> dataset;
  std::size_t width = 0, height = 0;

private:
  [[noreturn]] void fail() const {
    throw InputError(file, fmt::format("cannot read this raster ({}). Check the file, and the name in brackets.",
                                       SHOAL_GDAL(CPLGetLastErrorMsg)()));
  }

  void open(const std::string &name) {
    void *handle =
        SHOAL_GDAL(GDALOpenEx)(name.c_str(), GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR, nullptr, nullptr, nullptr);
    if (handle == nullptr) fail();
    dataset.reset(handle, SHOAL_GDAL(GDALClose));
  }

  /// By number or description; or the only band, beside any alpha band.
  bool pick(const std::string &part) {
    std::vector<GDALRasterBandH> matches;
    for (int number = 1; number <= SHOAL_GDAL(GDALGetRasterCount)(dataset.get()); ++number) {
      band = SHOAL_GDAL(GDALGetRasterBand)(dataset.get(), number);
      const std::string element = item("GRIB_ELEMENT");
      const std::string name = element.empty() ? text_of(SHOAL_GDAL(GDALGetDescription)(band)) : element;
      layers.push_back(std::to_string(number) + (name.empty() ? "" : " (" + name + ")"));
      if (part.empty() ? SHOAL_GDAL(GDALGetRasterColorInterpretation)(band) != GCI_AlphaBand
                       : to_number(part) == number || folded(part) == folded(name) || part == item("NETCDF_VARNAME"))
        matches.push_back(band);
    }
    if (matches.size() == 1) band = matches[0];
    return matches.size() == 1;
  }

  /// Containers such as GeoPackage and HDF name their rasters DRIVER:PATH:NAME.
  bool open_subdataset(const std::string &part) {
    for (int number = 1;; ++number) {
      const std::string name = text_of(SHOAL_GDAL(GDALGetMetadataItem)(
          dataset.get(), fmt::format("SUBDATASET_{}_NAME", number).c_str(), "SUBDATASETS"));
      if (name.empty()) return false;
      layers.push_back(name.substr(name.find_last_of(":/") + 1));
      if (layers.back() != part) continue;
      open(name);
      return true;
    }
  }

  /// GDAL takes what a short ENVI file lacks for zeros.
  void require_whole(const Path &path) const {
    const auto header = [&](const char *name) {
      return text_of(SHOAL_GDAL(GDALGetMetadataItem)(dataset.get(), name, "ENVI"));
    };
    if (header("samples").empty() || header("file_compression") == "1") return;
    const double needed = to_number(header("header_offset")).value_or(0) +
                          static_cast<double>(width * height) * SHOAL_GDAL(GDALGetRasterCount)(dataset.get()) *
                              SHOAL_GDAL(GDALGetDataTypeSizeBytes)(SHOAL_GDAL(GDALGetRasterDataType)(band));
    if (const auto size = std::filesystem::file_size(path); static_cast<double>(size) < needed)
      throw InputError(file,
                       fmt::format("this file is cut short: it has {} bytes of {:.0f}. Copy it again.", size, needed));
  }

  std::vector<double> read(GDALRasterBandH from, const RasterTiles::Window &window) const {
    std::vector<double> values(window.width * window.height);
    const auto nx = static_cast<int>(window.width);
    const auto ny = static_cast<int>(window.height);
    SHOAL_GDAL(CPLErrorReset)();
    // A mosaic whose source is missing reports that, but may still succeed.
    if (SHOAL_GDAL(GDALRasterIO)(from, GF_Read, static_cast<int>(window.column), static_cast<int>(window.row), nx, ny,
                                 values.data(), nx, ny, GDT_Float64, 0, 0) != CE_None ||
        SHOAL_GDAL(CPLGetLastErrorType)() == CE_Failure)
      fail();
    return values;
  }

  GDALRasterBandH band = nullptr;
  std::vector<std::string> layers;
};

Raster lattice_of(const Band &band, bool in_degrees) {
  // GDAL's affine map: x = map[0] + column map[1] + row map[2], and y likewise from map[3] on.
  std::array<double, 6> map{};
  if (SHOAL_GDAL(GDALGetGeoTransform)(band.dataset.get(), map.data()) != CE_None || map[1] * map[5] == map[2] * map[4])
    throw InputError(band.file, "the raster has no coordinates. Give it some, with gdal_translate -a_ullr for one.");
  if (static_cast<double>(std::max(band.width, band.height)) > limits::raster_values / 100)
    throw InputError(band.file, fmt::format("the raster is {} x {}, above the limit of 1e7 a side. Crop it.",
                                            band.width, band.height));
  const Vec2 along{map[1], map[4]};
  const Vec2 down{map[2], map[5]};
  const Vec2 first = Vec2{map[0], map[3]} + 0.5 * (along + down);
  if (along.y == 0 && down.x == 0 && band.width > 1 && band.height > 1)
    return {even_axis(first.x, along.x, band.width), even_axis(first.y, down.y, band.height), false, in_degrees,
            band.file};
  Raster raster{even_axis(0, 1, band.width), even_axis(0, 1, band.height), false, false, band.file};
  raster.pixel_size = {norm(along), norm(down)};
  for (const double i : {-0.5, raster.xs.back() + 0.5})
    for (const double j : {-0.5, raster.ys.back() + 0.5}) raster.extent.enclose(first + i * along + j * down);
  const double middle = first.x + (raster.xs.back() * along.x + raster.ys.back() * down.x) / 2;
  raster.to_lattice = [=, wraps = in_degrees](Vec2 point) {
    const Vec2 from_first = Vec2{wraps ? longitude_near(point.x, middle) : point.x, point.y} - first;
    return Vec2{cross(from_first, down), cross(along, from_first)} / cross(along, down);
  };
  return raster;
}

} // namespace

bool gdal_recognises(const Path &path) {
  GDALDriverH driver =
      start_gdal() ? SHOAL_GDAL(GDALIdentifyDriverEx)(path.c_str(), GDAL_OF_RASTER, nullptr, nullptr) : nullptr;
  // That driver would take any table of three columns.
  return driver != nullptr && text_of(SHOAL_GDAL(GDALGetDriverShortName)(driver)) != "XYZ";
}

Field::Source gdal_raster_source(const Path &path, const std::string &part, const Location &cited,
                                 const FieldContext &context) {
  if (!start_gdal())
    throw InputError(cited,
                     "this raster needs " SHOAL_GDAL_LIBRARY ". Install GDAL, or convert it to an ESRI ASCII grid.");
  const Band band(path, part, cited);
  for (const Path &file : band.files()) context.files->paths.push_back(file);
  const Crs::Pointer crs = band.crs();
  Raster raster = lattice_of(band, crs && mesh_crs(context) ? crs->is_geographic() : context.is_geographic);
  place_raster(raster, crs, context);
  raster.factor = StatedUnit{band.unit(), "the raster", band.file}.factor_to(
      context.unit, context.meaning == FieldContext::Meaning::rain);
  if (!states_unit(band.unit())) raster.factor = height_factor(crs, band.file, context);
  if (context.is_height() && (lower_case(band.item("positive")) == "down" || points_down(band.unit())))
    raster.factor *= -1;
  attach_tiles(
      raster, [band](const RasterTiles::Window &window) { return band.read(window); }, context);
  return raster_source(std::move(raster));
}

} // namespace shoal
