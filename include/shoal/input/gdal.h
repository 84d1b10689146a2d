#pragma once

#include <gdal.h>
#include <ogr_srs_api.h>

#include <string>

// GDAL brings a hundred libraries, so it is loaded only when a case needs it.
namespace shoal {

void *gdal_symbol(const char *name);
#define SHOAL_GDAL(function) reinterpret_cast<decltype(&(function))>(gdal_symbol(#function))

/// False if GDAL is not installed.
bool start_gdal();

inline std::string text_of(const char *text) { return text == nullptr ? "" : text; }

} // namespace shoal
