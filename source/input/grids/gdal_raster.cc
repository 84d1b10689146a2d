// Any raster that GDAL opens.

#include "base/confined.h"
#include "base/limits.h"
#include "input/gdal.h"
#include "input/grids/gridded_data.h"
#include <shoal/base/text.h>

#include <cpl_string.h>
#include <fmt/core.h>

#include <algorithm>

namespace shoal {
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
    for (const char *name : {"units", "unit"}) text = text.empty() ? item(name) : text;
    return text.starts_with('[') && text.ends_with(']') ? text.substr(1, text.size() - 2) : text;
  }

  std::string description() const { return text_of(SHOAL_GDAL(GDALGetDescription)(band)); }
  bool has_classes() const {
    return SHOAL_GDAL(GDALGetRasterColorTable)(band) != nullptr ||
           SHOAL_GDAL(GDALGetRasterCategoryNames)(band) != nullptr;
  }

  Crs::Pointer crs(const FieldContext &context) const {
    const Crs::Pointer own = Crs::from_handle(SHOAL_GDAL(GDALGetSpatialRef)(dataset.get()));
    return own ? own : Crs::beside(file.file, context);
  }

  std::vector<Path> files() const {
    char **list = SHOAL_GDAL(GDALGetFileList)(dataset.get());
    std::vector<Path> paths;
    for (char **name = list; name != nullptr && *name != nullptr; ++name) paths.emplace_back(*name);
    SHOAL_GDAL(CSLDestroy)(list);
    return paths;
  }

  std::vector<double> read(const Window &window) const {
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
  GdalDataset dataset;
  std::size_t width = 0, height = 0;

private:
  [[noreturn]] void fail() const {
    throw InputError(file, fmt::format("cannot read this raster ({}). Check the file, and the name in brackets.",
                                       SHOAL_GDAL(CPLGetLastErrorMsg)()));
  }

  void open(const std::string &name) {
    dataset = open_with_gdal(name, GDAL_OF_RASTER);
    if (!dataset) fail();
  }

  /// By number or description; or the only band, beside any alpha band.
  bool pick(const std::string &part) {
    std::vector<GDALRasterBandH> matches;
    for (int number = 1; number <= SHOAL_GDAL(GDALGetRasterCount)(dataset.get()); ++number) {
      band = SHOAL_GDAL(GDALGetRasterBand)(dataset.get(), number);
      const std::string name = description();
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

  std::vector<double> read(GDALRasterBandH from, const Window &window) const {
    std::vector<double> values = read_with_gdal(from, window);
    if (values.empty()) fail();
    return values;
  }

  GDALRasterBandH band = nullptr;
  std::vector<std::string> layers;
};

Lattice::Pointer lattice_of(const Band &band, const Coordinates &coordinates) {
  std::array<double, 6> map{};
  if (SHOAL_GDAL(GDALGetGeoTransform)(band.dataset.get(), map.data()) != CE_None || map[1] * map[5] == map[2] * map[4])
    throw InputError(band.file, "the raster has no coordinates. Give it some, with gdal_translate -a_ullr for one.");
  if (static_cast<double>(std::max(band.width, band.height)) > limits::raster_values / 100)
    throw InputError(band.file, fmt::format("the raster is {} x {}, above the limit of 1e7 a side. Crop it.",
                                            band.width, band.height));
  return Lattice::affine(map, band.width, band.height, coordinates);
}

} // namespace

bool gdal_recognises(const Path &path) {
  if (!start_gdal()) return false;
  require_local_sources(path);
  GDALDriverH driver = nullptr;
  confined([&] { driver = SHOAL_GDAL(GDALIdentifyDriverEx)(path.c_str(), GDAL_OF_RASTER, nullptr, nullptr); });
  // That driver would take any table of three columns.
  return driver != nullptr && text_of(SHOAL_GDAL(GDALGetDriverShortName)(driver)) != "XYZ";
}

GriddedData gdal_raster(const GridRequest &request, const std::string &part) {
  if (!start_gdal())
    throw InputError(request.cited, "this raster needs GDAL. Install it, or convert the raster to an ESRI ASCII grid.");
  GriddedData data;
  confined([&] {
    const Band band(request.path, part, request.cited);
    for (const Path &file : request.context.files ? band.files() : std::vector<Path>())
      request.context.files->paths.push_back(file);
    data.stated = {band.description(), {band.unit(), "the raster", band.file}, band.crs(request.context)};
    if (const std::string positive = lower_case(band.item("positive")); !positive.empty())
      data.stated.is_down = positive == "down";
    data.has_classes = band.has_classes();
    const Lattice::Pointer lattice =
        lattice_of(band, Coordinates::of_file(data.stated.crs, false, band.file, request.context));
    data.lattice = [lattice](std::size_t /*record*/) { return Lattice::Pointer(lattice); };
    data.read = [band](std::size_t /*record*/, const Window &window) {
      std::vector<double> values;
      confined([&] { values = band.read(window); });
      return values;
    };
  });
  return data;
}

} // namespace shoal
