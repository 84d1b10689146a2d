#include "input/field/file_notes.h"
#include "input/text/calendar.h"
#include <shoal/base/text.h>
#include <shoal/input/parameters.h>

namespace shoal {
namespace {

constexpr std::string_view with = " with ";
const std::vector<std::string> note_names{"unit",        "positive", "zone",      "crs",    "classes",
                                          "axes",        "nearest",  "linear",    "jumps",  "per interval",
                                          "accumulated", "extended", "sea level", "stamped"};

struct Note {
  std::string name, value;
};

Note note_in(const std::string &text) {
  const std::size_t equals = std::min(text.find('='), text.size());
  return {folded(text.substr(0, equals)), std::string(trimmed(text.substr(std::min(equals + 1, text.size()))))};
}

bool is_known(const Note &note) { return std::ranges::count(note_names, note.name) > 0; }

/// A path may hold the word too, so a known note must follow it.
std::size_t notes_start(const std::string &text) {
  const std::string lower = lower_case(replaced(text, "\t", " "));
  for (std::size_t at = lower.find(with); at != std::string::npos; at = lower.find(with, at + 1))
    if (const std::string rest = lower.substr(at + with.size()); is_known(note_in(rest.substr(0, rest.find(',')))))
      return at;
  return text.size();
}

std::vector<Note> notes_in(const std::string &text) {
  std::vector<Note> notes;
  for (std::size_t at = notes_start(text) + with.size(), end = 0; at < text.size(); at = end + 1) {
    end = std::min(text.find(',', at), text.size());
    const std::string piece = text.substr(at, end - at);
    // Paths and coordinate systems may hold commas.
    if (!notes.empty() && is_among(notes.back().name, "crs classes") && !is_known(note_in(piece)))
      notes.back().value += "," + piece;
    else notes.push_back(note_in(piece));
  }
  return notes;
}

[[noreturn]] void fail_at_unknown(const std::string &name, const Location &cited) {
  throw InputError(cited, "'" + name + "' cannot follow 'with'." + did_you_mean(name, note_names) +
                              " These can: " + join(note_names) + ".");
}

/// True for the first word.
bool choice_in(const Note &note, const std::string &first, const std::string &second, const Location &cited) {
  if (folded(note.value) != first && folded(note.value) != second)
    throw InputError(cited,
                     "'" + note.name + "' cannot be '" + note.value + "'. Write " + first + " or " + second + ".");
  return folded(note.value) == first;
}

double stamp_in(const Note &note, const Location &cited) {
  const std::map<std::string, double> places{{"start", 0}, {"middle", 0.5}, {"end", 1}};
  if (!places.contains(folded(note.value)))
    throw InputError(cited, "'stamped' cannot be '" + note.value + "'. Write start, middle or end.");
  return places.at(folded(note.value));
}

void add_note(const Note &note, FileNotes &notes, const Location &cited) {
  const auto &[name, value] = note;
  if (!is_known(note)) fail_at_unknown(name, cited);
  if (value.empty() == is_among(name, "unit positive zone crs classes axes stamped"))
    throw InputError(cited, value.empty() ? "'" + name + "' needs a value. Write 'with " + name + " = ...'."
                                          : "'" + name + "' takes no value. Write 'with " + name + "'.");
  if (name == "zone" && !TimeZone::named(value))
    throw InputError(cited, "the time zone '" + value + "' is not known. Write it as America/New_York, or as UTC-5.");
  if (name == "unit") notes.unit = unquoted(value);
  else if (name == "zone") notes.zone = value;
  else if (name == "crs") notes.crs = unquoted(value);
  else if (name == "classes") notes.classes = value;
  else if (name == "positive") notes.is_down = choice_in(note, "down", "up", cited);
  else if (name == "axes") notes.is_along_grid = choice_in(note, "grid", "earth", cited);
  else if (name == "nearest" || name == "linear") notes.is_nearest = name == "nearest";
  else if (name == "per interval") notes.stamp = notes.stamp.value_or(1);
  else if (name == "stamped") notes.stamp = stamp_in(note, cited);
  else if (name == "accumulated") notes.is_accumulated = true;
  else if (name == "sea level") notes.is_at_sea_level = true;
  else if (name == "extended") notes.is_extended = true;
  else notes.has_jumps = true;
}

} // namespace

const FileNotes &notes_of(const FieldContext &context) {
  static const FileNotes blank;
  return context.notes ? *context.notes : blank;
}

std::string without_notes(const std::string &text) { return std::string(trimmed(text.substr(0, notes_start(text)))); }

std::pair<Path, std::string> path_and_part(const std::string &text) {
  const std::string file = without_notes(text);
  const std::size_t open = column_start(file);
  if (open == file.size()) return {file, ""};
  return {file.substr(0, open), std::string(trimmed(file.substr(open + 1, file.size() - open - 2)))};
}

NamedFile::NamedFile(const std::string &text, const Location &cited, FieldContext around) : context(std::move(around)) {
  const std::string file = without_notes(text);
  std::tie(path, part) = path_and_part(file);
  std::error_code ignored;
  if (const std::size_t at = file.rfind(with); at != std::string::npos && !std::filesystem::exists(path, ignored) &&
                                               exists(Path(file.substr(0, column_start(file.substr(0, at)))), ignored))
    fail_at_unknown(note_in(split(file.substr(at + with.size()), ',').at(0)).name, cited);
  FileNotes notes;
  for (const Note &note : notes_in(text)) add_note(note, notes, cited);
  if (notes.stamp && notes.is_accumulated)
    throw InputError(cited, "'accumulated' contradicts 'per interval' and 'stamped'. Keep one.");
  context.notes = std::make_shared<const FileNotes>(std::move(notes));
}

std::string resolved_file_text(const std::string &text, const Path &folder, const Location &cited, CaseFiles &files) {
  const auto resolved = [&](const std::string &file) {
    const std::size_t open = column_start(file);
    return files.paths.emplace_back(resolve_path(file.substr(0, open), folder, cited)).string() + file.substr(open);
  };
  const std::string file = resolved(without_notes(text));
  std::vector<std::string> notes;
  for (auto [name, value] : notes_in(text)) {
    if (name == "classes" && !value.empty()) value = resolved(value.substr(value.starts_with("file:") ? 5 : 0));
    notes.push_back(value.empty() ? name : name + " = " + value);
  }
  return file + (notes.empty() ? "" : std::string(with) + join(notes));
}

} // namespace shoal
