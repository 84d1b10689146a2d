#include <shoal/base/arrays.h>

#include <cstdlib>
#include <new>
#include <sys/mman.h>

namespace shoal {

void *allocate_staggered(std::size_t bytes) {
  constexpr std::size_t line = 64;
  static std::size_t turn = 0;
  turn = (turn + 5) % 64;
  const std::size_t offset = line * (1 + (bytes < 4096 ? 0 : turn));
  auto *block = static_cast<std::byte *>(std::aligned_alloc(line, (bytes + offset + line) / line * line));
  if (block == nullptr) throw std::bad_alloc();
  // Large pages make the first touch of a large array several times quicker.
  constexpr std::size_t page = 4096;
  if (bytes > 1024 * page)
    madvise(block + (page - reinterpret_cast<std::size_t>(block) % page), bytes - page, MADV_HUGEPAGE);
  // The block's address is kept just before the array.
  reinterpret_cast<void **>(block + offset)[-1] = block;
  return block + offset;
}

void free_staggered(void *memory) { std::free(static_cast<void **>(memory)[-1]); }

} // namespace shoal
