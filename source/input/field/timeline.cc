#include "input/field/timeline.h"
#include "base/tolerances.h"
#include "input/field/file_notes.h"
#include "input/text/conversion.h"

#include <fmt/core.h>

namespace shoal {

using Meaning = FieldContext::Meaning;
using Statistic = RecordTimes::Statistic;

namespace {

struct Stretch {
  double to;
  Timeline::Piece piece;
};

/// The times over which means or totals are level, by their starts.
std::map<double, Stretch> stretches_of(const RecordTimes &records, const Location &file) {
  std::map<double, Stretch> stretches;
  const auto split_at = [&](double time) {
    if (auto entry = stretches.lower_bound(time); entry != stretches.begin() && (--entry)->second.to > time) {
      stretches.emplace(time, entry->second);
      entry->second.to = time;
    }
  };
  const std::vector<RecordTimes::Period> &periods = records.periods;
  for (std::size_t k = 0; k < periods.size(); ++k) {
    const auto [from, to, issued] = periods[k];
    // Bounds that were stored in single precision are meant to meet.
    const double end_before = k > 0 && periods[k - 1].issued == issued ? periods[k - 1].to : from;
    const bool meets = std::isfinite(from) && std::abs(from - end_before) <= 2e-3 * (to - from);
    const double start = meets ? end_before : std::max(from, end_before);
    if (!std::isfinite(start) || to <= start) continue;
    const double length = to - start;
    const auto weight = [&](double span) { return (records.statistic == Statistic::mean ? span : 1) / length; };
    Timeline::Piece piece{{k, weight(to - (meets ? start : from))}};
    if (!meets && from < start) {
      if (periods[k - 1].from != from)
        throw InputError(file, fmt::format("the periods of records {} and {} overlap. Keep one series.", k, k + 1));
      piece.push_back({k - 1, -weight(start - from)});
    }
    split_at(start);
    split_at(to);
    stretches.erase(stretches.lower_bound(start), stretches.lower_bound(to));
    stretches[start] = {to, piece};
  }
  return stretches;
}

} // namespace

RecordTimes RecordTimes::at_instants(const std::vector<double> &times) {
  RecordTimes result;
  for (const double time : times) result.periods.push_back({time, time});
  return result;
}

void RecordTimes::spread(double stamp) {
  std::vector<double> times{2 * periods[0].to - periods[1].to};
  for (const Period &period : periods) times.push_back(period.to);
  times.push_back(2 * times.back() - times[times.size() - 2]);
  for (std::size_t k = 0; k < periods.size(); ++k)
    periods[k] = {std::lerp(times[k + 1], times[k], stamp), std::lerp(times[k + 2], times[k + 1], stamp)};
}

void RecordTimes::settle(const std::string &unit, const Location &file, const FieldContext &context) {
  const FileNotes &notes = notes_of(context);
  const bool is_said = notes.stamp || notes.is_accumulated;
  const bool runs_on =
      statistic != Statistic::instant && std::ranges::adjacent_find(periods, {}, &Period::from) != periods.end();
  if (is_said && statistic == Statistic::instant) {
    if (periods.size() < 2)
      throw InputError(file, "one record has no interval. Join it with the records round it in one file; GRIB files "
                             "may simply be concatenated.");
    if (notes.stamp) spread(*notes.stamp);
    statistic = Statistic::total;
  }
  if (notes.is_accumulated && !runs_on && periods.size() > 1) {
    for (Period &period : periods) period.from = -infinity;
    statistic = Statistic::total;
  }
  if (statistic != Statistic::total) return;
  if (!states_unit(unit) && notes.unit.empty())
    throw InputError(file, "its totals state no unit. Add one after the file's name, as in 'with unit = mm'.");
  if (!is_amount(unit, context)) {
    if (notes.is_accumulated)
      throw InputError(file, "its unit is not that of a running total. Remove 'accumulated', or add 'unit = mm'.");
    statistic = Statistic::mean;
  } else if (context.unit == any_si_unit && !is_said) {
    throw InputError(file,
                     fmt::format("it holds totals, which a formula may take as they are or as rates. Add 'with {}' "
                                 "after the file's name to get rates, and do not divide them by the time again.",
                                 runs_on ? "accumulated" : "per interval"));
  }
}

Timeline::Timeline(const RecordTimes &records, const Location &file, const FieldContext &context) {
  const auto add = [&](Piece piece, std::initializer_list<double> corners) {
    times.insert(times.end(), corners);
    piece_at.resize(times.size(), pieces.size());
    pieces.push_back(std::move(piece));
  };
  if (records.statistic == Statistic::instant) {
    for (std::size_t k = 0; k < records.periods.size(); ++k) add({{k, 1}}, {records.periods[k].to});
    return;
  }
  for (const auto &[start, stretch] : stretches_of(records, file)) {
    if (!times.empty() && start > times.back()) {
      if (context.has_fallback) add({}, {times.back(), start});
      else if (start > context.start_time && times.back() < context.end_time)
        throw InputError(file, fmt::format("no record holds from t = {:g} to {:g} s. Get the records between, or add "
                                           "'else' and a value for such gaps.",
                                           times.back(), start));
    }
    add(stretch.piece, {start, stretch.to});
  }
  if (times.empty()) throw InputError(file, "no record has a period of any length. Check its times.");
}

void require_near_run(double first, double last, const FieldContext &context, const Location &where) {
  const double reach = std::max({last - first, context.end_time, seconds_per_day});
  if (last < -reach || first > context.end_time + reach) require_time_cover(first, last, context, where);
}

Field::Source bounded_in_time(Field::Source source, const FieldContext &context, const Location &where) {
  const double first = source.times.front();
  const double last = source.times.back();
  const bool stays = context.meaning == Meaning::bed_change;
  if (!stays && !context.has_fallback) {
    require_time_cover(first, last, context, where);
    return source;
  }
  require_near_run(first, last, context, where);
  using Value = std::function<double(Vec2, double)>;
  if (!stays) {
    source.value_or_gap = [=, inside = source.value_or_gap ? source.value_or_gap : source.value,
                           slack = time_round_off * (last - first) /
                                   static_cast<double>(source.times.size())](Vec2 point, double time) {
      return time < first - slack || time > last + slack ? not_a_number : inside(point, time);
    };
  } else if (first > context.start_time) {
    for (Value *value : {&source.value, &source.value_or_gap})
      if (*value)
        *value = [=, after = *value](Vec2 point, double time) { return time < first ? 0 : after(point, time); };
    source.times.insert(source.times.begin(), first);
  }
  return source;
}

Field::Source series_in_time(const Timeline &line, const std::vector<double> &values, const FieldContext &context,
                             const Location &where, const std::function<void(std::size_t)> &fail_at_gap) {
  if (context.meaning != Meaning::bed_change && !context.has_fallback)
    require_time_cover(line.times.front(), line.times.back(), context, where);
  std::vector<double> times;
  std::vector<double> kept;
  for (std::size_t corner = 0; corner < line.times.size(); ++corner) {
    const Timeline::Piece &piece = line.pieces[line.piece_at[corner]];
    double value = piece.empty() ? not_a_number : 0;
    for (const auto [record, weight] : piece) {
      if (std::isnan(values[record]) && !context.has_fallback && line.is_needed(corner, context)) fail_at_gap(record);
      value += weight * values[record];
    }
    if (piece.size() > 1 && notes_of(context).is_accumulated && values[piece[0].record] < values[piece[1].record])
      throw InputError(where, fmt::format("the running total falls before t = {:g} s. Add the earlier total to the "
                                          "records from there on.",
                                          line.times[corner + 1]));
    if (std::isnan(value) && !context.has_fallback) continue;
    times.push_back(line.times[corner]);
    kept.push_back(value);
  }
  if (std::ranges::all_of(kept, [](double value) { return std::isnan(value); })) fail_at_gap(0);
  return bounded_in_time(series_source(times, kept, context.is_angle), context, where);
}

} // namespace shoal
