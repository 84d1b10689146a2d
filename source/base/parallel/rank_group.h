#pragma once

#include <memory>
#include <optional>

namespace shoal::mpi {

/// The ranks that share one simulation. Outside any Scope, the functions of mpi.h work on all ranks of the program.
class RankGroup {
public:
  /// Takes the ranks of a communicator, given by its handle from MPI_Comm_c2f(), or else all ranks. It works on a
  /// duplicate, so that our messages never meet the host's. Collective.
  explicit RankGroup(std::optional<int> handle);
  RankGroup(const RankGroup &) = delete;
  RankGroup &operator=(const RankGroup &) = delete;
  ~RankGroup();

  struct State;

  /// While it lives, the functions of mpi.h work on this group.
  class Scope {
  public:
    explicit Scope(const RankGroup &group);
    Scope(const Scope &) = delete;
    Scope &operator=(const Scope &) = delete;
    ~Scope();

  private:
    const State *outer;
  };

private:
  /// Null for all ranks.
  std::unique_ptr<State> state;
};

} // namespace shoal::mpi
