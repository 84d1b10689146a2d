#pragma once

#include <shoal/input/field.h>

namespace shoal {

/// A horizontal coordinate reference system, with x east and y north whatever its authority says.
class Crs {
public:
  using Pointer = std::shared_ptr<const Crs>;

  /// From "EPSG:32756", WKT or a PROJ string. Each of these four gives null if there is no system on the Earth.
  static Pointer from_text(const std::string &text);
  /// A copy of GDAL's.
  static Pointer from_handle(void *handle);
  /// Of a raster that GDAL opens by this name. It also sets any `extent`.
  static Pointer of_raster(const std::string &name, Extent *extent = nullptr);
  /// From the .prj file of the same stem, which is not read if the case's notes name the system.
  static Pointer beside(const Path &path, const FieldContext &context);
  /// The system that the case's notes name, or else the stated one.
  static Pointer of_file(Pointer stated, const Location &file, const FieldContext &context);

  /// Metres for each unit of height, if the system states one.
  std::optional<double> height_unit;
  /// Its vertical axis is a depth.
  bool counts_down = false;

  bool is_geographic() const;
  /// Of a projected system: its unit of length, in metres.
  double unit() const;
  /// The same projection, counted in metres.
  Pointer in_metres() const;
  bool is_same(const Crs &other) const;

  /// "EPSG:32756"; empty if it has no code.
  std::string code() const;
  /// "WGS 84 / UTM zone 56S (EPSG:32756)".
  std::string title() const;
  std::string wkt() const;
  /// As the CF conventions' appendix F has it. The name is empty for a projection that we cannot spell there.
  struct GridMapping {
    std::string name;
    std::map<std::string, std::vector<double>> numbers;
  };
  GridMapping grid_mapping() const;
  /// Of a projected system: its lengths over those on the ground, at a point. It is 1 if that holds to 2%.
  double scale_at(Vec2 point) const;

  void *handle() const { return reference.get(); }

private:
  std::shared_ptr<void> reference;
};

/// Gives NaN for a point that has no image. An empty one stands for no change.
using Transformation = std::function<Vec2(Vec2)>;

/// `where` is the file that needs it.
Transformation transformation(const Crs &from, const Crs &to, const Location &where);

/// The mesh's system: the case's, or WGS 84 for a geographic mesh that names none; else null.
Crs::Pointer mesh_crs(const FieldContext &context);

/// The ways between a file's coordinates and the mesh's, which are empty unless both systems are known and differ.
struct Reprojection {
  Reprojection() = default;
  Reprojection(const Crs::Pointer &own, const Location &file, const FieldContext &context);

  Transformation to_mesh, from_mesh;
};

/// False if the coordinates are too large for longitudes and latitudes.
bool fits_degrees(const Extent &extent);

/// Once the mesh is made, fails if the data lie off its bounding box by more than `margin` times its diagonal.
void require_overlap(const Extent &data, const Crs::Pointer &own, const Location &file, const FieldContext &context,
                     double margin = 0);

} // namespace shoal
