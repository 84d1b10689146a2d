#pragma once

#include <shoal/physics/problem.h>

namespace shoal {

/// The base of shoal's own source terms, which 'Physics/Terms' need not name.
class ImpliedTerm : public SourceTerm {
public:
  explicit ImpliedTerm(const Section & /*section*/) {}
  bool is_implied() const final { return true; }
};

} // namespace shoal
