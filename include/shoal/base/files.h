#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string_view>

namespace shoal {

using Path = std::filesystem::path;

/// A file being written. Every failure, a full disk included, throws a RunError that names the file.
class OutputFile {
public:
  enum class Mode {
    replace, ///< written beside the target, which it replaces whole on close()
    append   ///< each write() is flushed, and one that fails is taken back
  };
  explicit OutputFile(Path path, Mode mode = Mode::replace);
  OutputFile(const OutputFile &) = delete;
  OutputFile &operator=(const OutputFile &) = delete;
  ~OutputFile();

  void write(std::string_view bytes);
  /// Waits until the disk has what was written.
  void sync();
  void close();

private:
  [[noreturn]] void fail() const;
  Path target;
  Path written;
  int descriptor;
};

/// Replaces the file whole, or leaves it as it was.
void write_file(const Path &path, std::string_view bytes);

/// The folder of the shipped cases: beside the installed program, or else in the source tree.
Path shipped_cases();

} // namespace shoal
