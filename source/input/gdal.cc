#include "input/gdal.h"
#include "base/confined.h"
#include "input/field/file_sources.h"
#include "input/grids/gridded_data.h"
#include "input/text/text_file.h"
#include <shoal/base/text.h>

#include <cpl_conv.h>
#include <dlfcn.h>

#include <algorithm>
#include <set>

namespace shoal {
namespace {

constexpr auto npos = std::string::npos;

bool names_remote_source(const std::string &name) {
  const std::string lower = lower_case(trimmed(name));
  const std::array marks{"://",      "/vsicurl", "/vsis3",    "/vsigs",   "/vsiaz",
                         "/vsiadls", "/vsioss",  "/vsiswift", "/vsihdfs", "/vsiwebhdfs"};
  return std::ranges::any_of(marks, [&](const char *mark) { return lower.find(mark) != npos; }) ||
         is_among(lower.substr(0, lower.find(':')), "pg mysql mssql odbc oci wms wmts wcs wfs oapif es eedai gpsbabel");
}

void require_local_sources(const Path &path, std::set<Path> &seen) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return;
  const std::string head = lower_case(first_bytes(path));
  for (const char *tag : {"<gdal_wms", "<gdal_wmts", "<wcs_gdal", "<ogrwfsdatasource", "<wms_capabilities",
                          "<wmt_ms_capabilities", "<wfs_capabilities", "<wfs:wfs_capabilities", "<tilemap"})
    if (head.find(tag) != npos)
      throw InputError({path.string()},
                       "this file describes a web service, and a case may reach no network. Download the "
                       "data, with gdal_translate or ogr2ogr for one, and name that file.");
  if ((head.find("<vrtdataset") == npos && head.find("<ogrvrtdatasource") == npos) ||
      !seen.insert(std::filesystem::canonical(path)).second)
    return;
  TextFile file(path);
  for (std::string line; file.next_line(line);)
    for (const std::string &element : split(line, '<')) {
      const std::string tag = lower_case(element.substr(0, element.find_first_of(" \t>")));
      if (!is_among(tag, "sourcefilename sourcedataset srcdatasource")) continue;
      const std::string source(trimmed(element.substr(element.find('>') + 1)));
      if (names_remote_source(source))
        file.fail("'" + source +
                  "' is a remote source, and a case may reach no network. Download it, and name that file.");
      require_local_sources(path.parent_path() / source, seen);
    }
}

} // namespace

void *gdal_symbol(const char *name) {
  static void *const library = dlopen(SHOAL_GDAL_LIBRARY, RTLD_LAZY | RTLD_LOCAL);
  return library == nullptr ? nullptr : dlsym(library, name);
}

bool start_gdal() {
  static const bool is_there = [] {
    if (SHOAL_GDAL(GDALAllRegister) == nullptr) return false;
    SHOAL_GDAL(GDALAllRegister)();
    SHOAL_GDAL(CPLSetErrorHandler)(SHOAL_GDAL(CPLQuietErrorHandler));
    SHOAL_GDAL(OSRSetPROJEnableNetwork)(0);
    // Text grids are otherwise rounded to single precision, and older GeoTIFFs lose their vertical system.
    for (const auto &[option, value] : {std::pair{"AAIGRID_DATATYPE", "Float64"},
                                        {"GRASSASCIIGRID_DATATYPE", "Float64"},
                                        {"GTIFF_REPORT_COMPD_CS", "YES"},
                                        {"GDAL_VRT_ENABLE_PYTHON", "NO"}})
      SHOAL_GDAL(CPLSetConfigOption)(option, value);
    return true;
  }();
  return is_there;
}

void require_gdal(const Location &where, const std::string &what) {
  if (!start_gdal()) throw InputError(where, what + " needs " SHOAL_GDAL_LIBRARY ". Install GDAL.");
}

void require_local_sources(const Path &path) {
  std::set<Path> seen;
  require_local_sources(path, seen);
}

GdalDataset open_with_gdal(const std::string &name, unsigned kind, const char *const *drivers,
                           const char *const *options) {
  require_local_sources(name);
  // SQLite would have to write an index to read this log.
  if (!first_bytes(name + "-wal").empty() && first_bytes(name + "-shm").empty())
    throw InputError({name},
                     "its latest changes lie in " + name + "-wal. Open and close it in your GIS, which merges them.");
  SHOAL_GDAL(CPLErrorReset)();
  void *handle = SHOAL_GDAL(GDALOpenEx)(name.c_str(), kind | GDAL_OF_VERBOSE_ERROR, drivers, options, nullptr);
  if (handle == nullptr) return nullptr;
  return {handle, [](void *dataset) { confined([&] { SHOAL_GDAL(GDALClose)(dataset); }); }};
}

std::vector<double> read_with_gdal(void *band, const Window &window) {
  std::vector<double> values(window.width * window.height);
  const auto nx = static_cast<int>(window.width);
  const auto ny = static_cast<int>(window.height);
  SHOAL_GDAL(CPLErrorReset)();
  // A mosaic whose source is missing reports that, but may still succeed.
  if (SHOAL_GDAL(GDALRasterIO)(band, GF_Read, static_cast<int>(window.column), static_cast<int>(window.row), nx, ny,
                               values.data(), nx, ny, GDT_Float64, 0, 0) != CE_None ||
      SHOAL_GDAL(CPLGetLastErrorType)() == CE_Failure)
    values.clear();
  return values;
}

} // namespace shoal
