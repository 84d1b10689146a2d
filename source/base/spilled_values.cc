#include "base/spilled_values.h"
#include <shoal/base/errors.h>

#include <unistd.h>

#include <algorithm>
#include <filesystem>

namespace shoal {
namespace {

std::shared_ptr<std::FILE> nameless_file() {
  std::error_code error;
  std::string name = std::filesystem::temp_directory_path(error) / "shoal-XXXXXX";
  const int descriptor = error ? -1 : mkstemp(name.data());
  if (descriptor < 0) return nullptr;
  unlink(name.c_str());
  std::FILE *file = fdopen(descriptor, "w+");
  if (file == nullptr) return nullptr;
  return {file, [](std::FILE *own) { std::fclose(own); }};
}

off_t offset_of(std::size_t index) { return static_cast<off_t>(index * sizeof(double)); }

} // namespace

// After a failure the tail grows past its limit, and stays.
void SpilledValues::spill() {
  if (!file) file = nameless_file();
  const std::size_t bytes = tail.size() * sizeof(double);
  if (!file || pwrite(fileno(file.get()), tail.data(), bytes, offset_of(n_spilled)) != static_cast<ssize_t>(bytes))
    return;
  n_spilled += tail.size();
  tail.clear();
}

void SpilledValues::read(std::size_t first, std::span<double> values) const {
  const std::size_t from_file = std::min(values.size(), n_spilled - std::min(first, n_spilled));
  const std::size_t bytes = from_file * sizeof(double);
  if (bytes > 0 && pread(fileno(file.get()), values.data(), bytes, offset_of(first)) != static_cast<ssize_t>(bytes))
    throw RunError("cannot read stored values back from the temporary folder. Check the disk, or set TMPDIR.");
  for (std::size_t k = from_file; k < values.size(); ++k) values[k] = tail[first + k - n_spilled];
}

} // namespace shoal
