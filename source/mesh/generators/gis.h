#pragma once

#include "input/layer/vector_layer.h"
#include "mesh/sea/sea_settings.h"
#include <shoal/mesh/mesh.h>

namespace shoal {

/// The part of the `Mesh` section that names GIS files.
struct GisSettings {
  GisSettings(const Section &section, const std::string &source);

  /// What the case says of the mesh's file after `with`; null if it has no file.
  std::shared_ptr<const FileNotes> file_notes;
  /// "PATH[part] with NOTES".
  std::string domain;
  bool has_polygons = false;
  std::optional<Field> cell_size;
  /// Only if the source is the sea.
  std::optional<SeaSettings> sea;
  /// Multiplies the size of the domain's cells.
  double size_factor = 1;
  /// The run resumes from a checkpoint that is too old to carry its mesh, so polygons are meshed as they were then.
  bool is_unmended = false;
  std::vector<LineFeature> break_lines, boundary_lines;
};

/// Settles the mesh's coordinate system in the context, which every field needs first.
void read_mesh_crs(Parameters &parameters);
/// Fails if the system's lengths are not those on the ground, at this place.
void check_scale(const MeshSettings &settings, Vec2 point);

/// Returns squares on the valid pixels of the domain's raster. If any is only partly on them, `outline` gets the
/// raster.
CoarseMesh raster_mesh(const MeshSettings &settings, std::optional<Field::Source> &outline);
/// Gmsh's triangles in the domain's polygons.
CoarseMesh polygon_mesh(const MeshSettings &settings);
/// Gmsh's triangles in the water of `Mesh/Sea`, with the boundaries open and land.
CoarseMesh sea_mesh(const MeshSettings &settings);
/// Fails if the domain would have too many cells.
void require_few_cells(const MeshSettings &settings, double cells);

/// Gives the boundary edges along 'Boundary lines' their names.
void name_boundaries(Mesh &mesh);

} // namespace shoal
