// A run's summary for people to read: in full on the terminal, and rounded in the report.

#include "output/quantities/quantity_report.h"
#include "output/report/lettering.h"
#include "output/report/plot_axis.h"
#include "output/report/skill_tables.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/base/text.h>
#include <shoal/output/settings.h>
#include <shoal/output/summary.h>

#include <fmt/format.h>

namespace shoal {
namespace {

enum class Medium { terminal, page };

std::string amount(double value, Medium medium) {
  return medium == Medium::page ? rounded(value) : fmt::format("{:.9g}", value);
}

std::string cubic_metres(Medium medium) { return medium == Medium::page ? "m³" : "m^3"; }

/// All terms of a budget end at one place, so that they add up as shown. It gives the greatest change four digits, or
/// more to reach whole numbers; but the stock no more than twelve, beyond which is round-off.
std::string budget_term(double value, const Budget &budget) {
  if (!std::isfinite(value)) return "-";
  const double stock = std::fmax(std::abs(budget.initial), std::abs(budget.final));
  const double change = std::max({std::abs(budget.inflow), std::abs(budget.sources), std::abs(budget.poured),
                                  budget.infiltrated, std::abs(budget.final - budget.initial)});
  const auto decimals_for = [](int digits, double size) { return digits - 1 - std::floor(std::log10(size)); };
  const double most = decimals_for(12, stock);
  const double decimals = std::min(std::max(decimals_for(4, change > std::pow(10, -most) ? change : stock), 0.), most);
  if (!std::isfinite(decimals)) return rounded(value);
  const double place = std::pow(10, -decimals);
  const double shown = std::round(value / place) * place;
  if (shown == 0 || decimals > 12 || stock > 1e17) return rounded(shown);
  return with_decimals(shown, static_cast<int>(std::max(decimals, 0.)));
}

Report::Table budget_table(const Summary &summary, Medium medium) {
  Report::Table table{"Budget", {{"", "volume [" + cubic_metres(medium) + "]"}}};
  std::vector<Budget> budgets{summary.volume};
  for (const Summary::Tracer &tracer : summary.tracers) {
    const bool has_unit = medium == Medium::page && summary.tracer_units.contains(tracer.name);
    table.rows[0].push_back(tracer.name + (has_unit ? " [" + summary.tracer_units.at(tracer.name) + " × m³]" : ""));
    budgets.push_back(tracer.mass);
  }
  const auto term = [&](double value, const Budget &own) {
    return medium == Medium::page ? budget_term(value, own) : amount(value, medium);
  };
  // A term of the water's budget, of the tracers' or of both. The others' cells stay blank.
  enum class Of { water, tracers, all };
  const auto add = [&](const std::string &name, double Budget::*part, Of whose, bool always = false) {
    std::vector<std::string> row{name};
    for (const Budget &own : budgets) {
      const bool applies = whose == Of::all || (whose == Of::water) == (&own == budgets.data());
      row.push_back(applies ? term(own.*part, own) : "");
      always = always || (applies && own.*part != 0);
    }
    if (always) table.rows.push_back(row);
  };
  add("initial", &Budget::initial, Of::all, true);
  add(medium == Medium::page ? "net inflow" : "inflow", &Budget::inflow, Of::all, true);
  for (const Summary::Boundary &boundary : summary.boundaries)
    if (boundary.inflow != 0)
      table.rows.push_back({"  of it through " + boundary.name, term(boundary.inflow, summary.volume)});
  add("rain and sources", &Budget::sources, Of::water);
  add("inflows inside", &Budget::poured, Of::water);
  // On the page every term has its sign, so that the column adds up.
  if (medium == Medium::terminal) add("lost to infiltration", &Budget::infiltrated, Of::water);
  else if (summary.volume.infiltrated != 0)
    table.rows.push_back({"infiltration", term(-summary.volume.infiltrated, summary.volume)});
  add("created by drying", &Budget::created, Of::water);
  add("all sources, less sinks and decay", &Budget::sources, Of::tracers);
  add("changed by remeshing", &Budget::remeshed, Of::all);
  add("final", &Budget::final, Of::all, true);
  if (medium == Medium::page) {
    table.rows.push_back({"final less initial"});
    for (const Budget &own : budgets) table.rows.back().push_back(term(own.final - own.initial, own));
  }
  table.rows.push_back({"relative error"});
  for (const Budget &own : budgets) {
    const double error = own.relative_error();
    table.rows.back().push_back(medium == Medium::terminal ? fmt::format("{:.1e}", error)
                                : std::isfinite(error)     ? rounded(error, 2)
                                                           : "-");
  }
  return table;
}

/// `run` with the figures that end it, and the tables that follow it.
std::vector<Report::Table> tables_from(Report::Table run, const Summary &summary, Medium medium) {
  if (const auto &projection = summary.projection) {
    run.rows.push_back({"imbalance before projection", fmt::format("{:.1e}", projection->residual_before)});
    run.rows.push_back({"imbalance after", fmt::format("{:.1e}", projection->residual_after)});
  }
  const std::string unit = cubic_metres(medium);
  Report::Table structures{summary.pumps.empty() ? "Inflows and culverts" : "Inflows, culverts and pumps",
                           {{"", "volume [" + unit + "]", "peak [" + unit + "/s]"}}};
  for (const auto &[kind, list] :
       {std::pair{"inflow ", &summary.inflows}, {"culvert ", &summary.culverts}, {"pump ", &summary.pumps}})
    for (const Summary::Metered &own : *list)
      structures.rows.push_back({kind + own.name, amount(own.volume, medium),
                                 medium == Medium::page ? rounded(own.peak, 3) : fmt::format("{:.4g}", own.peak)});
  std::vector tables{run, budget_table(summary, medium)};
  if (structures.rows.size() > 1) tables.push_back(structures);
  std::ranges::move(skill_tables(summary), std::back_inserter(tables));
  return tables;
}

std::string status_of(const Summary &summary) { return summary.status + (summary.is_steady ? ", steady" : ""); }

} // namespace

std::string span_in_words(double start, double end, std::optional<double> start_date) {
  const auto told = [](double time, TimeUnit unit) { return rounded(time / unit.seconds) + " " + unit.name; };
  const std::string length = told(end - start, time_unit(end - start));
  if (start_date)
    return fmt::format("{} to {} UTC ({})", short_date(*start_date + start), short_date(*start_date + end), length);
  return start == 0 ? length : length + ", from t = " + told(start, time_unit(start));
}

std::vector<Report::Table> Summary::tables() const {
  return tables_from({"Run",
                      {{"status", status_of(*this)},
                       {"scheme", scheme},
                       {"time [s]", fmt::format("{:.10g}", time)},
                       {"steps", fmt::format("{:.0f}", steps)},
                       {"cells", fmt::format("{:.0f}", cells)},
                       {"least depth [m]", fmt::format("{:.4g}", min_depth)},
                       {"took", format_duration(total_seconds)}}},
                     *this, Medium::terminal);
}

Report run_report(const Path &case_file, const OutputSettings &output, const Summary &summary, double start_time) {
  const FieldContext &context = output.section.context();
  Report::Table run{"Run",
                    {{"", ""},
                     {"steps", counted(summary.steps)},
                     {"least depth [m]", rounded(std::round(1e6 * summary.min_depth) / 1e6, 3)},
                     {"computing time", format_duration(summary.total_seconds)},
                     {"ranks", std::to_string(mpi::size())}}};
  if (summary.adaptations > 0) run.rows.push_back({"adaptations of the mesh", counted(summary.adaptations)});

  Report report{output.title.empty() ? case_file.stem().string() : output.title, log::warnings(),
                tables_from(run, summary, Medium::page)};
  report.frames = output.directory / "report.frames";
  report.facts = {{"Case", case_file.filename().string()},
                  {"Scheme", summary.scheme},
                  {"Span", span_in_words(start_time, summary.time, context.start_date)},
                  {"Cells", counted(summary.cells) + (summary.adaptations > 0 ? " at the end, adapted" : "")},
                  {"Status", status_of(summary)}};
  if (summary.status != "finished") {
    const double done = (summary.time - start_time) / (context.end_time - start_time);
    report.facts.back().value += fmt::format(" after {:.0f}% of the run", std::floor(100 * done));
  }
  if (summary.status == "interrupted")
    report.warnings.insert(report.warnings.begin(), "The run was interrupted, so these results are incomplete.");
  if (!summary.quantities.empty()) report.answers = {quantities_table(summary.quantities)};
  report.conclusion = summary.message;
  report.has_failed = summary.status == "failed";
  for (const CrossSection &section : output.cross_sections) {
    Vec2 from = section.from;
    for (const Vec2 bend : section.bends) report.marks.push_back({"", std::exchange(from, bend), bend});
    report.marks.push_back({section.name, from, section.to});
  }
  for (const Gauge &gauge : output.gauges)
    if (!gauge.is_far_off) report.marks.push_back({gauge.name, gauge.point});
  report.is_geographic = context.is_geographic;
  report.start_date = context.start_date;
  return report;
}

} // namespace shoal
