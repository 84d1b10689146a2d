/// @file
/// Writing files so that no failure goes unnoticed.
#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string_view>

namespace shoal {

/// Of a file or a folder.
using Path = std::filesystem::path;

/// A file being written. Every failure, a full disk included, throws a RunError that names the file.
class OutputFile {
public:
  /// What becomes of a file that is there already.
  enum class Mode {
    replace, ///< written beside the target, which it replaces whole on close()
    append   ///< each write() goes straight to the file, and one that fails is taken back
  };
  /// Opens it, on the calling rank alone.
  explicit OutputFile(Path path, Mode mode = Mode::replace);
  OutputFile(const OutputFile &) = delete;
  OutputFile &operator=(const OutputFile &) = delete;
  ~OutputFile();

  /// Adds to the end.
  void write(std::string_view bytes);
  /// Waits until the disk has what was written.
  void sync();
  /// With Mode::replace, the target is untouched until this is called.
  void close();

private:
  [[noreturn]] void fail() const;
  Path target;
  Path written;
  int descriptor;
};

/// The file's bytes; none if it cannot be read.
std::string read_file(const Path &path);

/// Replaces the file whole, or leaves it as it was.
void write_file(const Path &path, std::string_view bytes);

/// The folder of the shipped cases: beside the installed program, or else in the source tree.
Path shipped_cases();

} // namespace shoal
