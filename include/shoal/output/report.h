/// @file
/// The page that tells of a run.
#pragma once

#include <shoal/base/files.h>
#include <shoal/output/plot.h>

namespace shoal {

struct OutputSettings;
struct Summary;

/// report.html: one page that needs no network. An observer adds to it in Observer::add_to_report(). All texts but
/// `figures` are plain UTF-8, which write() escapes.
struct Report {
  /// Rows of text under a heading. The first column is set to the left, and the others to the right.
  struct Table {
    /// The heading.
    std::string title;
    /// The first row is the header. Cells are shown as they are, so round numbers first.
    std::vector<std::vector<std::string>> rows;
    /// A sentence or two below it.
    std::string note = {};

    /// With aligned columns, for a terminal.
    std::string text() const;
  };

  /// An entry in the head of the page.
  struct Fact {
    /// Such as "Scheme".
    std::string name;
    /// Such as "gwce".
    std::string value;
  };

  /// A named place on the map.
  struct Mark {
    /// How it is drawn, and what the map's key calls it.
    enum class Kind {
      recorder, ///< a gauge, or with an end a cross-section
      survey,   ///< a flood mark
      structure ///< an inflow, a culvert or a levee
    };
    /// Its label; it may be empty.
    std::string name;
    /// In the mesh's coordinates: its place, or the start of a line.
    Vec2 point;
    /// The end of a cross-section; a gauge has none.
    std::optional<Vec2> end = {};
    /// Only a recorder has an `end`.
    Kind kind = Kind::recorder;
    /// The course of a structure that is more than a point.
    std::vector<Vec2> line = {};
  };

  /// The heading of the page.
  std::string title;
  /// Each is shown in a box below the head.
  std::vector<std::string> warnings = {};
  /// Shown below the map. In a run's report the first has a name and a value in each row, and may be added to.
  std::vector<Table> tables = {};
  /// Shown below the tables.
  std::vector<Plot> plots = {};
  /// The maps, as frame_observer() leaves them; there may be no such file.
  Path frames = {};
  /// Further pictures, as SVG. They go into the page as they are, so pass their texts through xml_escaped().
  std::vector<std::string> figures = {};
  /// What was run. write() adds the program's version.
  std::vector<Fact> facts = {};
  /// How it ended, if that needs a sentence. It is shown above the warnings.
  std::string conclusion = {};
  /// Shows `conclusion` as an error, and gives each map its own colour scale, which a breakdown cannot swamp.
  bool has_failed = false;
  /// Where not all names fit on the map, earlier marks have theirs first.
  std::vector<Mark> marks = {};
  /// The map's coordinates are degrees of longitude and latitude, not metres.
  bool is_geographic = false;
  /// The date of t = 0 for the map's clock, in seconds since 1970-01-01 00:00 UTC.
  std::optional<double> start_date = {};
  /// Shown in the head of the page, above the map.
  std::vector<Table> answers = {};

  /// Writes the page, on the calling rank. Leaves out maps and plots as needed to stay under 10 MB.
  void write(const Path &path) const;
};

/// The span of a run, for a report's head. The times are in seconds after `start_date`, if there is one.
std::string span_in_words(double start, double end, std::optional<double> start_date);

/// A run's report before its observers add to it: the head, the warnings so far, the summary's tables and the map.
/// `start_time` is the clock's reading at the start of the run [s].
Report run_report(const Path &case_file, const OutputSettings &output, const Summary &summary, double start_time);

} // namespace shoal
