#pragma once

#include <shoal/base/files.h>
#include <shoal/output/plot.h>

namespace shoal {

/// report.html: one page that needs no network.
struct Report {
  struct Table {
    std::string title;
    /// The first row is the header.
    std::vector<std::vector<std::string>> rows;

    /// With aligned columns, for a terminal.
    std::string text() const;
  };

  std::string title;
  std::vector<std::string> warnings = {};
  std::vector<Table> tables = {};
  std::vector<Plot> plots = {};
  /// The maps, as frame_observer() leaves them; there may be no such file.
  Path frames = {};
  /// Further pictures, as SVG.
  std::vector<std::string> figures = {};

  /// Leaves out maps and plots as needed to stay under 10 MB.
  void write(const Path &path) const;
};

} // namespace shoal
