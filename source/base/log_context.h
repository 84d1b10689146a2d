#pragma once

#include <string>
#include <vector>

namespace shoal::log {

/// The warnings of one simulation, and whether it prints notes. Outside any Scope, log.h works on the program's own.
struct Context {
  /// While it lives, the functions of log.h work on this context.
  class Scope {
  public:
    explicit Scope(Context &context);
    Scope(const Scope &) = delete;
    Scope &operator=(const Scope &) = delete;
    ~Scope();

  private:
    Context *outer;
  };

  bool quiet = false;
  /// It keeps its warnings without printing them.
  bool is_muted = false;
  std::vector<std::string> warnings = {};
};

/// Gives every rank the warnings of the others. Rank 0 prints those that are new to it. Collective.
void share_warnings();

} // namespace shoal::log
