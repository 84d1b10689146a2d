#include <shoal/base/errors.h>
#include <shoal/base/files.h>

#include <fcntl.h>
#include <fstream>
#include <unistd.h>

#include <cerrno>
#include <cstring>

namespace shoal {

OutputFile::OutputFile(Path path, Mode mode)
    : target(std::move(path)), written(mode == Mode::replace ? Path(target.string() + ".part") : target),
      descriptor(
          open(written.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | (mode == Mode::replace ? O_TRUNC : O_APPEND), 0666)) {
  if (descriptor < 0) fail();
}

OutputFile::~OutputFile() {
  if (descriptor >= 0) ::close(descriptor);
  if (written != target) unlink(written.c_str());
}

void OutputFile::write(std::string_view bytes) {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count = ::write(descriptor, bytes.data() + done, bytes.size() - done);
    if (count >= 0) {
      done += count;
    } else if (const int cause = errno; cause != EINTR) {
      std::ignore = ftruncate(descriptor, lseek(descriptor, 0, SEEK_END) - static_cast<off_t>(done));
      errno = cause;
      fail();
    }
  }
}

void OutputFile::sync() {
  if (fsync(descriptor) != 0 && errno != EINVAL) fail();
}

void OutputFile::close() {
  const int status = ::close(descriptor);
  descriptor = -1;
  if (status != 0 || (written != target && rename(written.c_str(), target.c_str()) != 0)) fail();
}

void OutputFile::fail() const {
  throw RunError("cannot write " + target.string() + ": " + std::strerror(errno) +
                 ". Earlier output is whole; free some space or choose another folder with --output.");
}

std::string read_file(const Path &path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

void write_file(const Path &path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.close();
}

Path shipped_cases() {
  std::error_code ignored;
  const Path installed = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path() / "../share/shoal/prm";
  return std::filesystem::exists(installed) ? installed.lexically_normal() : Path(SHOAL_SOURCE_DIR) / "prm";
}

} // namespace shoal
