#include "output/gauges/published_constants.h"
#include "input/field/file_notes.h"
#include "input/table/table.h"
#include "input/text/calendar.h"
#include "output/quantities/quantity_of_interest.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <fmt/core.h>

#include <set>

namespace shoal {
namespace {

using Titles = std::vector<std::string>;

/// The first column with one of these titles, whatever its unit, but for the column `taken`.
std::optional<std::size_t> column_among(const Table &table, const Titles &titles,
                                        std::optional<std::size_t> taken = {}) {
  for (const std::string &title : titles)
    for (std::size_t c = 0; c < table.n_columns(); ++c)
      if (c != taken && folded(table.title(c).substr(0, table.title(c).find_first_of("(["))) == title) return c;
  return std::nullopt;
}

/// A table with a row for each constituent, and perhaps for each gauge.
class ConstantsTable {
public:
  ConstantsTable(const NamedFile &file, const Location &cited) : table(file.path, cited, amplitude_titles) {
    const auto need = [&](const Titles &titles) {
      if (const auto column = column_among(table, titles)) return *column;
      throw InputError({file.path.string()}, "there is no column '" + titles[0] +
                                                 "'. Give the columns gauge, constituent, amplitude and phase.");
    };
    // In NOAA's tables, the name is that of the constituent.
    constituents = need({"constituent", "con", "wave", "name"});
    amplitudes = need(amplitude_titles);
    phases = need({"phase", "phase gmt", "phase lag", "greenwich phase", "lag", "pha"});
    gauges = column_among(table, {"gauge", "station", "site", "station id", "name"}, constituents);
    const FileNotes &notes = notes_of(file.context);
    metres =
        notes.unit.empty() ? table.factor(amplitudes, "m") : StatedUnit{notes.unit, "the table", cited}.factor_to("m");
    if (lower_case(table.unit(phases)).starts_with("rad")) degrees = 1 / degree;
    if (notes.zone.empty()) return;
    const auto offset = zone_offset(notes.zone);
    if (!offset)
      throw InputError(cited, "the zone of phases must be a fixed offset. Write it as in 'with zone = UTC+8'.");
    ahead_of_utc = *offset;
  }

  /// Empty if the table has no gauges.
  std::string gauge(std::size_t row) const { return gauges ? table.text(row, *gauges) : ""; }
  bool is_of(std::size_t row, const Constituent &constituent) const {
    return own_name(table.text(row, constituents)) == own_name(constituent.name);
  }
  double amplitude(std::size_t row) const {
    const double value = table.number(row, amplitudes);
    if (value < 0)
      throw InputError(table.location(row), "an amplitude cannot be negative. Correct it, or remove the row.");
    return metres * value;
  }
  /// A lag that counts on the clock of a zone is greater by what the constituent turns in the zone's offset.
  double greenwich_lag(std::size_t row, const Constituent &constituent) const {
    const double lag = degrees * table.number(row, phases) - constituent.frequency * ahead_of_utc / degree;
    return lag - 360 * std::floor(lag / 360);
  }

  Table table;

private:
  static std::string own_name(const std::string &name) {
    return folded(named_constituent(name, {}).value_or(Constituent{name}).name);
  }

  static inline const Titles amplitude_titles{"amplitude", "amp", "ampl"};
  std::size_t constituents = 0, amplitudes = 0, phases = 0;
  std::optional<std::size_t> gauges;
  double metres = 1, degrees = 1, ahead_of_utc = 0;
};

} // namespace

std::vector<PublishedConstant> read_published_constants(const Section &harmonics, const std::vector<Gauge> &gauges,
                                                        const std::vector<Constituent> &fitted) {
  std::vector<std::string> names(gauges.size());
  std::ranges::transform(gauges, names.begin(), &Gauge::name);
  const Location cited = harmonics.where("Published");
  std::map<std::array<std::size_t, 2>, PublishedConstant> found;
  for (const auto &[label, text] : harmonics.named_files(
           "Published", "Tidal constants to compare the gauges with: a table of gauge,constituent,amplitude,phase, or "
                        "'GAUGE: file:PATH; ...' with a table for each.")) {
    const NamedFile file(text, cited, harmonics.context());
    const ConstantsTable constants(file, cited);
    // As with observations, a table without gauges belongs to the only one, or to the one that it is named after.
    const std::string owner = !label.empty() ? label : names.size() == 1 ? names[0] : file.path.stem().string();
    const std::size_t before = found.size();
    std::set<std::string> strangers;
    for (std::size_t row = 0; row < constants.table.n_rows(); ++row) {
      const std::string name = label.empty() && !constants.gauge(row).empty() ? constants.gauge(row) : owner;
      const Index gauge = place_of_name(name, names);
      if (gauge == no_index && label.empty() && constants.gauge(row).empty())
        throw InputError(constants.table.location(row),
                         "this row names no gauge. Give it one in a column 'gauge', or write 'GAUGE: file:" +
                             file.path.filename().string() + "'.");
      if (gauge == no_index) strangers.insert(name);
      for (std::size_t c = 0; c < fitted.size() && gauge != no_index; ++c) {
        if (!constants.is_of(row, fitted[c])) continue;
        if (found.contains({gauge, c}))
          throw InputError(constants.table.location(row),
                           fmt::format("{} at '{}' is given twice. Remove one of the rows.", fitted[c].name, name));
        found[{gauge, c}] = {gauge, c, constants.amplitude(row), constants.greenwich_lag(row, fitted[c])};
      }
    }
    if (found.size() == before && strangers.empty())
      throw InputError({file.path.string()}, "it has none of the constituents that are fitted. Add one of its own to "
                                             "'Output/Harmonics/Constituents'.");
    if (strangers.empty()) continue;
    const std::string fact = fmt::format(
        "the constants of '{}'{} belong to no gauge.{} Name them as in 'Output/Gauges'.", *strangers.begin(),
        strangers.size() > 1 ? fmt::format(" and of {} more", strangers.size() - 1) : "",
        did_you_mean(*strangers.begin(), names));
    if (found.size() == before) throw InputError({file.path.string()}, fact);
    log::warn(file.path.string() + ": " + fact);
  }
  std::vector<PublishedConstant> constants;
  constants.reserve(found.size());
  for (const auto &entry : found) constants.push_back(entry.second);
  return constants;
}

} // namespace shoal
