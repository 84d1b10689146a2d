// GeoTIFF and netCDF rasters. GDAL brings a hundred libraries, so it is loaded only when a case needs it.

#include <shoal/base/limits.h>
#include <shoal/base/text.h>
#include <shoal/input/field.h>
#include <shoal/input/raster.h>

#include <dlfcn.h>
#include <fmt/core.h>
#include <gdal.h>

namespace shoal {
namespace {

void *gdal_symbol(const char *name, const Location &cited) {
  static void *const library = dlopen(SHOAL_GDAL_LIBRARY, RTLD_LAZY | RTLD_LOCAL);
  void *symbol = library == nullptr ? nullptr : dlsym(library, name);
  if (symbol == nullptr)
    throw InputError(cited,
                     "this raster needs " SHOAL_GDAL_LIBRARY ". Install GDAL, or convert it to an ESRI ASCII grid.");
  return symbol;
}

#define SHOAL_GDAL(function) reinterpret_cast<decltype(&(function))>(gdal_symbol(#function, cited))

} // namespace

Field::Source gdal_raster_source(const Path &path, const std::string &part, const Location &cited,
                                 const FieldContext &context) {
  const Location file{path.string()};
  SHOAL_GDAL(GDALAllRegister)();
  SHOAL_GDAL(CPLSetErrorHandler)(SHOAL_GDAL(CPLQuietErrorHandler));
  const auto band_number = to_number(part);
  const std::string name =
      part.empty() || band_number ? path.string() : fmt::format("NETCDF:\"{}\":{}", path.string(), part);
  const std::array<const char *, 3> drivers{"GTiff", "netCDF", nullptr};
  const std::shared_ptr<void> dataset(
      SHOAL_GDAL(GDALOpenEx)(name.c_str(), GDAL_OF_RASTER, drivers.data(), nullptr, nullptr),
      [close = SHOAL_GDAL(GDALClose)](void *handle) {
        if (handle != nullptr) close(handle);
      });
  const auto unreadable = [&] {
    return InputError(file, fmt::format("cannot read this raster ({}). Check the file, and the name in brackets.",
                                        SHOAL_GDAL(CPLGetLastErrorMsg)()));
  };
  if (!dataset) throw unreadable();
  const int bands = SHOAL_GDAL(GDALGetRasterCount)(dataset.get());
  if (band_number ? *band_number < 1 || *band_number > bands : bands != 1)
    throw InputError(cited,
                     "pick one layer of " + path.string() + " with file:PATH[band number] or file:PATH[variable].");
  std::array<double, 6> map{};
  if (SHOAL_GDAL(GDALGetGeoTransform)(dataset.get(), map.data()) != CE_None || map[2] != 0 || map[4] != 0)
    throw InputError(file,
                     "the raster has no coordinates, or is rotated. Resample it north-up, with gdalwarp for one.");
  const int nx = SHOAL_GDAL(GDALGetRasterXSize)(dataset.get());
  const int ny = SHOAL_GDAL(GDALGetRasterYSize)(dataset.get());
  if (nx < 2 || ny < 2 || static_cast<double>(nx) * ny > limits::raster_values)
    throw InputError(
        file, fmt::format("the raster is {} x {}, outside the limits of 2 x 2 and {:g} values. Crop or resample it.",
                          nx, ny, limits::raster_values));

  Raster raster{even_axis(map[0] + map[1] / 2, map[1], nx),
                even_axis(map[3] + map[5] / 2, map[5], ny),
                std::vector<double>(static_cast<std::size_t>(nx) * ny),
                context.is_angle,
                false,
                file};
  GDALRasterBandH band = SHOAL_GDAL(GDALGetRasterBand)(dataset.get(), static_cast<int>(band_number.value_or(1)));
  if (SHOAL_GDAL(GDALRasterIO)(band, GF_Read, 0, 0, nx, ny, raster.values.data(), nx, ny, GDT_Float64, 0, 0) != CE_None)
    throw unreadable();
  int has_no_data = 0;
  const double no_data = SHOAL_GDAL(GDALGetRasterNoDataValue)(band, &has_no_data);
  const double scale = SHOAL_GDAL(GDALGetRasterScale)(band, nullptr);
  const double offset = SHOAL_GDAL(GDALGetRasterOffset)(band, nullptr);
  for (double &value : raster.values)
    value = has_no_data != 0 && static_cast<float>(value) == static_cast<float>(no_data) ? not_a_number
                                                                                         : offset + scale * value;
  return {std::move(raster)};
}

} // namespace shoal
