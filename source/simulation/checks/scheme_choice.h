#pragma once

#include <shoal/physics/problem.h>

namespace shoal {

struct SchemeChoice {
  std::string name;
  /// It follows "because".
  std::string reason;
};

/// What 'Scheme/Name = auto' takes for a problem that has been attached to this mesh. Collective.
SchemeChoice scheme_for(const Problem &problem, const Mesh &mesh);

} // namespace shoal
