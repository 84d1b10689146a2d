#pragma once

#include <shoal/base/types.h>

#include <string>

namespace shoal {

/// The mesh that Gmsh has made for a case. Another version of Gmsh makes another mesh from the same input, so a
/// checkpoint carries this one.
struct GeneratedMesh {
  /// Gmsh's version; empty if it has made nothing.
  std::string maker;
  /// A checksum of the input.
  Key recipe = 0;
  /// The contents of a binary .msh file.
  std::string file;
};

} // namespace shoal
