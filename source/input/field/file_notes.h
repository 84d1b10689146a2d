#pragma once

#include <shoal/input/field.h>

namespace shoal {

/// What a case says of a file after `with`. Each note overrides what the file states.
struct FileNotes {
  std::string unit, zone;
  /// A coordinate system, or "mesh".
  std::string crs;
  /// A table that turns classes into values, with any column in brackets.
  std::string classes;
  std::optional<bool> is_down;
  /// A vector's components lie along the grid, and not east and north.
  std::optional<bool> is_along_grid;
  /// A raster is read by the nearest pixel, and not bilinearly.
  std::optional<bool> is_nearest;
  /// Each record is a total or a mean, whose time lies at this part of its period: 1 for `per interval`.
  std::optional<double> stamp;
  /// Each record is a running total.
  bool is_accumulated = false;
  /// A pressure needs no reduction.
  bool is_at_sea_level = false;
  /// Scattered points serve beyond their own extent.
  bool is_extended = false;
  /// Every time of a table may come twice.
  bool has_jumps = false;
};

/// The context's notes, which are blank if it has none.
const FileNotes &notes_of(const FieldContext &context);

/// A file as a case names it: "PATH[part] with NOTE, NOTE".
struct NamedFile {
  /// The text has no "file:", and its paths have been resolved.
  NamedFile(const std::string &text, const Location &cited, FieldContext around);

  Path path;
  std::string part;
  /// With the notes.
  FieldContext context;
};

/// Such a text with its paths resolved from `folder`. They are added to the case's files.
std::string resolved_file_text(const std::string &text, const Path &folder, const Location &cited, CaseFiles &files);

/// The path and what is in the brackets of such a text.
std::pair<Path, std::string> path_and_part(const std::string &text);
/// The text up to any " with NOTE".
std::string without_notes(const std::string &text);

} // namespace shoal
