#pragma once

#include "output/report/negligible.h"
#include <shoal/output/plot.h>
#include <shoal/output/settings.h>

namespace shoal {

/// A CSV file with a row of values() at each multiple of the gauge interval, and at an early end; and the means to
/// report on it.
class Series : public Observer {
public:
  Series(const OutputSettings &settings, const std::string &file)
      : settings(settings), journal(settings.directory / file) {}
  Schedule schedule() const override { return settings.gauge_times; }
  SavedState save() override { return journal.save(); }
  void observe(View &view) override;
  void finish(View &view) override { note_scales(view); }

protected:
  virtual std::vector<double> values(View &view) = 0;
  /// Called in place of values() after a step that makes no row.
  virtual void between_records(View & /*view*/) {}
  /// Keeps what the report needs of a view. Collective.
  virtual void note_scales(View &view) { negligible = Negligible(view); }

  /// The journal's columns, read once for the plots and the tables. The first has the times.
  const std::vector<std::vector<double>> &recorded() const;
  Plot empty_plot(const std::string &title, const std::string &quantity) const;
  Plot::Curve curve(const std::string &name, const std::vector<double> &numbers) const;
  /// Spreads `count` curves over as many plots as it takes to give each its own colour.
  void add_curves(std::vector<Plot> &plots, const std::string &title, const std::string &quantity, std::size_t count,
                  const std::function<Plot::Curve(std::size_t)> &curve_of) const;

  /// Dates are told to the second at best.
  bool tells_dates() const { return settings.section.context().start_date && schedule().interval >= 1; }
  std::string interval_in_words() const;
  std::string time_header() const;
  /// A row's time, as time_header() says, finely enough to tell it from the next row's.
  std::string time_of(std::size_t row) const;

  const OutputSettings &settings;
  Journal journal;
  std::vector<std::string> columns{"time"};
  Negligible negligible;
  /// As a steady run does. The last row is then its result.
  bool has_ended_early = false;

private:
  mutable std::vector<std::vector<double>> record;
  bool has_scales = false;
};

} // namespace shoal
