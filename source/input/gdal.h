#pragma once

#include <shoal/base/errors.h>
#include <shoal/base/files.h>

#include <gdal.h>
#include <ogr_srs_api.h>

#include <memory>
#include <string>
#include <vector>

// GDAL brings a hundred libraries, so it is loaded only when a case needs it.
namespace shoal {

void *gdal_symbol(const char *name);
#define SHOAL_GDAL(function)                                                                                           \
  ([] {                                                                                                                \
    static const auto found = reinterpret_cast<decltype(&(function))>(gdal_symbol(#function));                         \
    return found;                                                                                                      \
  }())

/// False if GDAL is not installed.
bool start_gdal();
/// Starts GDAL, or fails, saying that `what` needs it.
void require_gdal(const Location &where, const std::string &what);

struct Window;
using GdalDataset = std::shared_ptr<void>;

/// Fails at a virtual file that names a remote source, and at the description of a web service.
void require_local_sources(const Path &path);
/// Null if GDAL cannot open it. Whoever calls this, and reads the dataset, must be confined().
GdalDataset open_with_gdal(const std::string &name, unsigned kind, const char *const *drivers = nullptr,
                           const char *const *options = nullptr);
/// Empty if it cannot be read.
std::vector<double> read_with_gdal(void *band, const Window &window);

inline std::string text_of(const char *text) { return text == nullptr ? "" : text; }

} // namespace shoal
