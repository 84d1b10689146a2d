// Picks one storm, or one forecast, from a file that may hold many.

#include "physics/weather/track_files.h"
#include "input/text/text_file.h"
#include "physics/weather/track_forms.h"

#include <map>

namespace shoal {
namespace {

/// The lines of one storm's best track, or of one forecast.
struct Candidate {
  /// Any of these words may pick it. The first tells its storm.
  std::vector<std::string> labels;
  bool is_forecast = false;
  /// They are kept only while it may be the one that is wanted.
  std::vector<TrackRow> rows = {};

  void add_label(const std::string &word) {
    if (!word.empty() && std::ranges::count(labels, word) == 0) labels.push_back(word);
  }
  bool answers_to(const std::string &choice) const {
    return std::ranges::all_of(words(choice), [&](std::string_view word) {
      return std::ranges::count(labels, lower_case(word), lower_case) > 0;
    });
  }
};

/// True if a storm could well go from one line of ATCF to the other.
bool lie_near(const TrackRow &one, const TrackRow &other) {
  constexpr double most_degrees = 5;
  const Vec2 apart = atcf_eye(one) - atcf_eye(other);
  return norm({std::remainder(apart.x, 360), apart.y}) < most_degrees;
}

class TrackFile {
public:
  TrackFile(const Path &path, const Location &cited, std::string wanted)
      : choice(replaced(std::move(wanted), ",", " ")) {
    TextFile file(path, cited);
    for (std::string line; file.next_line(line);) {
      // IBTrACS has 170 columns, of which the first tells whether a line is wanted.
      if (header && !all.empty() && !is_kept && line.starts_with(all.back().labels[0] + ",")) continue;
      const TrackRow row(line, file.location());
      const std::string id = row.text(1);
      if (row.is_blank() || id.starts_with('#') || id.starts_with("```")) continue;
      if (!header && row.find("SID") > 0 && row.find("ISO_TIME") > 0) header = row;
      else if (header) add_ibtracs(row);
      else if (row.has_digits(1, 8)) add_hurdat(row);
      else if (row.has_digits(3, 10)) add_atcf(row);
      else if (id.size() == 8 && to_number(id.substr(2)) && std::isalpha(static_cast<unsigned char>(id[0])) != 0)
        start({{id, row.text(2), id.substr(4)}});
      else if (!all.empty())
        file.fail("this is no fix: ATCF has yyyymmddhh in field 3, and HURDAT2 yyyymmdd in field 1. Correct the line.");
    }
  }

  Track fixes(const Location &file, bool with_minutes) const {
    std::vector<const Candidate *> found;
    for (const Candidate &candidate : all)
      if (candidate.answers_to(choice)) found.push_back(&candidate);
    if (all.empty()) return {};
    // A forecast goes on from its storm's best track.
    if (found.size() == 2 && !found[0]->is_forecast && found[1]->is_forecast &&
        found[0]->labels[0] == found[1]->labels[0])
      found.erase(found.begin());
    if (found.size() != 1) fail_to_pick(found, file);
    if (!is_atcf) return header ? ibtracs_fixes(*header, found[0]->rows) : hurdat_fixes(found[0]->rows);
    std::vector<TrackRow> rows;
    for (const Candidate &best : all)
      if (found[0]->is_forecast && !best.is_forecast && best.labels[0] == found[0]->labels[0])
        std::ranges::copy_if(best.rows, std::back_inserter(rows),
                             [&](const TrackRow &row) { return atcf_date(row) <= atcf_date(found[0]->rows[0]); });
    rows.insert(rows.end(), found[0]->rows.begin(), found[0]->rows.end());
    return atcf_fixes(rows, with_minutes);
  }

private:
  void start(Candidate candidate) {
    all.push_back(std::move(candidate));
    is_kept = all.back().answers_to(choice) && ++n_kept <= 2;
  }

  void add_hurdat(const TrackRow &row) {
    if (all.empty()) start({{row.text(1).substr(0, 4)}});
    if (is_kept) all.back().rows.push_back(row);
  }

  void add_ibtracs(const TrackRow &row) {
    const std::string id = row.text(header->find("SID"));
    // The line of units has no identifier, and files that were joined repeat the header.
    if (id.empty() || lower_case(id) == "sid") return;
    if (all.empty() || all.back().labels[0] != id) {
      Candidate storm{{id}};
      for (const char *title : {"NAME", "SEASON", "BASIN", "USA_ATCF_ID"})
        storm.add_label(row.text(header->find(title)));
      start(storm);
    }
    if (is_kept) all.back().rows.push_back(row);
  }

  void add_atcf(const TrackRow &row) {
    is_atcf = true;
    const double date = atcf_date(row);
    const double hours = to_number(row.text(6)).value_or(0);
    const std::string number = row.text(1) + (row.text(2).size() == 1 ? "0" : "") + row.text(2);
    // A storm gets a new number when it is named, or crosses into another basin.
    const bool follows_on = last && date > atcf_date(*last) && date <= atcf_date(*last) + seconds_per_day;
    const bool is_far_in_time = last && std::abs(date - atcf_date(*last)) > 60 * seconds_per_day;
    if (!last || is_far_in_time || (number != last_number && !(follows_on && lie_near(row, *last))))
      storm = number + row.text(3).substr(0, 4);
    const bool is_forecast = !is_among(lower_case(row.text(5)), "best calm") && !has_been_fitted(row);
    // A forecast's date may move on with its hours, and a line that ends the storm belongs to what it follows.
    const bool is_same_forecast =
        last && storm == all[current].labels[0] && all[current].is_forecast &&
        (lower_case(row.text(5)) == "calm" ||
         (row.text(5) == last->text(5) &&
          (date == atcf_date(*last) || (hours == 0 && last->text(6) == row.text(6) && follows_on) ||
           date - atcf_date(*last) == 3600 * (hours - to_number(last->text(6)).value_or(0)))));
    if (!is_same_forecast) {
      const std::vector<std::string> key =
          is_forecast ? std::vector{storm, row.text(5), row.text(3)} : std::vector<std::string>{storm, "BEST"};
      const auto [entry, is_new] = by_key.emplace(key, all.size());
      if (is_new) all.push_back({key, is_forecast});
      current = entry->second;
    }
    for (const std::string &word : {number, storm.substr(storm.size() - 4), has_been_fitted(row) ? "" : row.text(28)})
      all[current].add_label(word);
    all[current].rows.push_back(row);
    last = row;
    last_number = number;
  }

  [[noreturn]] void fail_to_pick(const std::vector<const Candidate *> &found, const Location &file) const {
    constexpr std::size_t most_listed = 8;
    const std::size_t count = found.empty() ? all.size() : found.size();
    std::vector<std::string> listed;
    for (std::size_t k = count - std::min(count, most_listed); k < count; ++k) {
      const std::vector<std::string> &labels = (found.empty() ? all[k] : *found[k]).labels;
      listed.push_back(
          "[" + join({labels.begin(), labels.begin() + std::min<std::ptrdiff_t>(3, std::ssize(labels))}, " ") + "]");
    }
    throw InputError(file, fmt::format("{}. Pick one in brackets after the file's name. {}: {}.",
                                       found.empty() ? "no storm or forecast here is '" + choice + "'"
                                                     : fmt::format("{} storms or forecasts here fit", count),
                                       count > most_listed ? "The last ones are" : "They are", join(listed)));
  }

  std::string choice;
  std::vector<Candidate> all;
  bool is_kept = false, is_atcf = false;
  std::size_t n_kept = 0;
  /// Only for IBTrACS.
  std::optional<TrackRow> header;
  /// Only for ATCF, whose forecasts may be mixed: the line before, and its storm and candidate.
  std::optional<TrackRow> last;
  std::string last_number, storm;
  std::size_t current = 0;
  std::map<std::vector<std::string>, std::size_t> by_key;
};

} // namespace

Track read_fixes(const Path &path, const Location &cited, bool with_minutes, const std::string &choice) {
  return TrackFile(path, cited, choice).fixes({path.string()}, with_minutes);
}

} // namespace shoal
