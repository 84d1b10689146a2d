#pragma once

#include "mesh/generators/generated_mesh.h"
#include <shoal/mesh/coarse_mesh.h>

#include <gmsh.h>

namespace shoal {

/// Gmsh's global state, which prints nothing. There may be one at a time.
struct GmshSession {
  GmshSession() {
    gmsh::initialize(0, nullptr, false);
    gmsh::option::setNumber("General.Terminal", 0);
  }
  GmshSession(const GmshSession &) = delete;
  GmshSession &operator=(const GmshSession &) = delete;
  ~GmshSession() { gmsh::finalize(); }
};

/// Meshes Gmsh's present model, whose input has the checksum `recipe`, and keeps the result in `generated`. If another
/// version of Gmsh has filled that from the same input, its mesh becomes the present model instead.
void generate_or_recall(Key recipe, GeneratedMesh &generated);

/// Adds the nodes of Gmsh's present model, with their tags as labels and their z as the bed.
void add_gmsh_nodes(MeshFile &mesh, const Location &where);

} // namespace shoal
