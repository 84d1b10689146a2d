/// The netCDF layouts of the tidal atlases: EOT, FES, GOT, HAMTIDE and TPXO.
#pragma once

#include "input/grids/gridded_data.h"
#include "input/netcdf/netcdf_reader.h"

namespace shoal {

/// One file of an atlas, which has the level of one constituent or of several on a lattice of degrees.
class AtlasFile {
public:
  /// The makers whose conventions are not Schureman's throughout.
  enum class Maker { other, eot, tpxo };

  /// Null for a file that holds no tidal level, such as one of currents, depths or a mask. `unit` is empty, or
  /// overrides that of the file.
  static std::shared_ptr<const AtlasFile> open(const Path &path, const Location &cited, const std::string &unit);

  /// Returns A (cos G, sin G) in metres for one of its constituents, with G the phase lag. Longitudes run fastest, and
  /// land is NaN.
  std::vector<Vec2> read(std::size_t constituent, const Window &window) const;

  Path path;
  Maker maker = Maker::other;
  /// As the file spells them. A file that does not name its one constituent has an empty name here.
  std::vector<std::string> constituents;
  /// In degrees. Each rises or falls.
  std::vector<double> longitudes, latitudes;

private:
  /// What the two variables are.
  enum class Form { amplitude_and_lag, real_and_imaginary, conjugate };

  bool find_variables(const NetcdfReader &file);
  void find_axes(const NetcdfReader &file);
  void find_constituents(const NetcdfReader &file);

  Form form = Form::amplitude_and_lag;
  std::array<std::string, 2> variables;
  /// Metres and radians for each unit of the file's.
  double metres = 1, radians = degree;
  /// The places of the variables' dimensions. Only a file of several constituents has the last.
  std::size_t along_x = 0, along_y = 0;
  std::optional<std::size_t> along_constituents;
};

} // namespace shoal
