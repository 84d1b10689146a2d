#pragma once

#include "input/table/table.h"
#include <shoal/input/field.h>

namespace shoal {

/// The field in "PATH[part] with NOTES", by the reader that suits what the file holds.
Field::Source file_source(const std::string &text, const Location &where, const FieldContext &around);

/// By which a file tells what it holds.
std::string first_bytes(const Path &path, std::size_t count = 4096);
/// True if the file is a layer, and neither a raster nor a plain table.
bool holds_shapes(const Path &path, const std::string &part);
/// A series, a profile, or scattered points.
Field::Source table_source(const Path &path, const std::string &column, const Location &cited,
                           const FieldContext &context);
/// An attribute of a layer's polygons, lines or points.
Field::Source layer_source(const Path &path, const std::string &part, const Location &cited,
                           const FieldContext &context);
/// The material or the elevation of a .2dm mesh.
Field::Source sms_source(const Path &path, const std::string &part, const Location &cited, const FieldContext &context);

/// In the mesh's coordinates: transformed if they are longitudes and latitudes, or have a .prj file beside them.
std::vector<Vec2> table_points(const Table &table, std::size_t x, std::size_t y, const FieldContext &context);

/// The components along the mesh's axes of a vector whose files may have other axes.
std::array<Field, 2> along_mesh_axes(const std::array<Field, 2> &components, const Location &where,
                                     const std::string &name);

} // namespace shoal
