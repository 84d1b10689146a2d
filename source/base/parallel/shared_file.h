#pragma once

#include <shoal/base/files.h>

#include <cstdint>
#include <string>
#include <vector>

/// Files of which each rank writes or reads its own stretches, by MPI-IO. A lone rank does without MPI.
namespace shoal {

/// Writes each rank's strings after those of the lower ranks, and waits until the disk has them. If that fails on any
/// rank, the file is removed and all throw a RunError. Collective.
void write_together(const Path &path, const std::vector<std::string> &strings);

/// No call is collective.
class SharedInput {
public:
  explicit SharedInput(const Path &path);
  SharedInput(const SharedInput &) = delete;
  SharedInput &operator=(const SharedInput &) = delete;
  ~SharedInput();

  bool is_open() const;
  /// Fewer bytes, if the file ends before or cannot be read.
  std::string read(std::uint64_t offset, std::uint64_t count) const;

private:
  struct Handle;
  std::unique_ptr<Handle> handle;
  std::uint64_t size = 0;
};

} // namespace shoal
