#include <shoal/base/text.h>
#include <shoal/input/file_sources.h>
#include <shoal/input/gdal.h>
#include <shoal/input/grib_file.h>
#include <shoal/input/raster.h>

#include <fmt/core.h>

#include <fstream>

namespace shoal {
namespace {

/// From "GRIB" on, which a bulletin's heading may precede.
std::string start_of_message(const Path &path) {
  const std::string head = first_bytes(path, 8192);
  const std::size_t at = head.find("GRIB");
  return at < 256 && at + 16 < head.size() && (head[at + 7] == 1 || head[at + 7] == 2) ? head.substr(at) : "";
}

/// GDAL does not tell. It is bit 5 of the flags in the grid's section: octet 47 for the usual projections in edition 2,
/// and octet 17 in edition 1.
bool states_grid_vectors(const std::string &message) {
  const auto number = [&](std::size_t at, std::size_t size) {
    std::size_t value = 0;
    for (std::size_t k = at; k < at + size && k < message.size(); ++k)
      value = value << 8U | static_cast<unsigned char>(message[k]);
    return value;
  };
  constexpr std::size_t flag = 8;
  if (message[7] == 1) return (number(8 + number(8, 3) + 16, 1) & flag) != 0;
  for (std::size_t at = 16; at + 47 < message.size() && number(at, 4) > 0; at += number(at, 4))
    if (number(at + 4, 1) == 3) return (number(at + (number(at + 12, 2) == 1 ? 54 : 46), 1) & flag) != 0;
  return false;
}

} // namespace

bool GribFile::recognises(const Path &path) { return !start_of_message(path).empty(); }

GribFile::GribFile(const Path &path, const Location &cited) : where{path.string()} {
  if (!start_gdal()) throw InputError(cited, "a GRIB file needs GDAL. Install it, or convert the file to netCDF.");
  const std::array<const char *, 2> drivers{"GRIB", nullptr};
  void *handle =
      SHOAL_GDAL(GDALOpenEx)(path.c_str(), GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR, drivers.data(), nullptr, nullptr);
  if (handle == nullptr) fail();
  dataset.reset(handle, SHOAL_GDAL(GDALClose));
  width = SHOAL_GDAL(GDALGetRasterXSize)(handle);
  height = SHOAL_GDAL(GDALGetRasterYSize)(handle);
  if (width < 2 || height < 2)
    throw InputError(where, "a grid needs two points or more each way. Export a larger part.");
  for (int number = 1; number <= SHOAL_GDAL(GDALGetRasterCount)(handle); ++number) {
    const auto item = [band = SHOAL_GDAL(GDALGetRasterBand)(handle, number)](const char *name) {
      return text_of(SHOAL_GDAL(GDALGetMetadataItem)(band, name, nullptr));
    };
    messages.push_back({item("GRIB_ELEMENT"), item("GRIB_SHORT_NAME"), std::atof(item("GRIB_VALID_TIME").c_str())});
  }
  find_points();
  has_grid_vectors = is_projected && states_grid_vectors(start_of_message(path));
}

void GribFile::find_points() {
  std::array<double, 6> map{};
  OGRSpatialReferenceH own = SHOAL_GDAL(GDALGetSpatialRef)(dataset.get());
  if (own == nullptr || SHOAL_GDAL(GDALGetGeoTransform)(dataset.get(), map.data()) != CE_None) fail();
  const std::vector<double> xs = longitudes = even_axis(map[0] + map[1] / 2, map[1], width);
  const std::vector<double> ys = latitudes = even_axis(map[3] + map[5] / 2, map[5], height);
  if (SHOAL_GDAL(OSRIsDerivedGeographic)(own) != 0)
    throw InputError(where, "this grid lies about a rotated pole. Resample it to longitudes and latitudes.");
  is_projected = SHOAL_GDAL(OSRIsProjected)(own) != 0;
  if (!is_projected) return;

  const std::shared_ptr<void> globe(SHOAL_GDAL(OSRCloneGeogCS)(own), SHOAL_GDAL(OSRRelease));
  SHOAL_GDAL(OSRSetAxisMappingStrategy)(globe.get(), OAMS_TRADITIONAL_GIS_ORDER);
  const std::shared_ptr<void> to_globe(SHOAL_GDAL(OCTNewCoordinateTransformation)(own, globe.get()),
                                       SHOAL_GDAL(OCTDestroyCoordinateTransformation));
  longitudes.clear();
  latitudes.clear();
  for (const double y : ys) {
    longitudes.insert(longitudes.end(), xs.begin(), xs.end());
    latitudes.insert(latitudes.end(), width, y);
  }
  if (!to_globe || SHOAL_GDAL(OCTTransform)(to_globe.get(), static_cast<int>(longitudes.size()), longitudes.data(),
                                            latitudes.data(), nullptr) == 0)
    fail();
}

std::vector<double> GribFile::read(std::size_t message) const {
  GDALRasterBandH band = SHOAL_GDAL(GDALGetRasterBand)(dataset.get(), static_cast<int>(message) + 1);
  std::vector<double> values(width * height);
  const auto nx = static_cast<int>(width);
  const auto ny = static_cast<int>(height);
  if (SHOAL_GDAL(GDALRasterIO)(band, GF_Read, 0, 0, nx, ny, values.data(), nx, ny, GDT_Float64, 0, 0) != CE_None)
    fail();
  SHOAL_GDAL(GDALFlushRasterCache)(band);
  int has_mark = 0;
  const double mark = SHOAL_GDAL(GDALGetRasterNoDataValue)(band, &has_mark);
  for (double &value : values) value = has_mark != 0 && value == mark ? not_a_number : value;
  return values;
}

void GribFile::fail() const {
  throw InputError(where, fmt::format("cannot read this GRIB file ({}). Copy or download it again.",
                                      SHOAL_GDAL(CPLGetLastErrorMsg)()));
}

} // namespace shoal
