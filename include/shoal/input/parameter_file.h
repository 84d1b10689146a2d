#pragma once

#include <shoal/base/errors.h>
#include <shoal/base/files.h>

#include <string>
#include <vector>

namespace shoal {

/// Subsection names, outermost first, and for a parameter its own name last.
using ParameterPath = std::vector<std::string>;

/// The text of a case, not yet understood: deal.II's .prm syntax, in any letter case.
struct ParameterFile {
  struct Setting {
    ParameterPath path;
    std::string value;
    Location where;
    /// Relative paths in the value start here.
    Path folder;
  };
  struct Subsection {
    ParameterPath path;
    Location where;
  };

  ParameterFile() = default;
  /// Reads the file, and then the overrides, each "Section/Name=value".
  explicit ParameterFile(const Path &path, const std::vector<std::string> &overrides = {});

  Path path;
  std::vector<Setting> settings;
  std::vector<Subsection> subsections;
  /// The file and those that it includes.
  std::vector<Path> sources;
};

bool same_path(const ParameterPath &a, const ParameterPath &b);

} // namespace shoal
