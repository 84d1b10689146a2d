#pragma once

#include <shoal/base/errors.h>

#include <gdal.h>
#include <ogr_srs_api.h>

#include <string>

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

inline std::string text_of(const char *text) { return text == nullptr ? "" : text; }

} // namespace shoal
