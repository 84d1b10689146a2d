// Cases that ask for quantities.
#pragma once

#include "support.h"

namespace shoal::test {

/// Returns the settings of a quantity. Each of `more` is as "Start=1".
inline Sets asks(const std::string &name, const std::string &kind, const std::string &at, const Sets &more = {}) {
  Sets sets;
  for (const std::string &set : Sets{"Kind=" + kind} + (at.empty() ? Sets() : Sets{"At=" + at}) + more)
    sets.push_back("Quantities/" + name + "/" + set);
  return sets;
}

} // namespace shoal::test
