#include "output/formats/series.h"
#include "output/observers/observers.h"
#include "output/observers/section_meter.h"
#include "output/observers/step_means.h"
#include "output/report/lettering.h"
#include "output/switched_kind.h"
#include <shoal/base/mpi.h>
#include <shoal/output/report.h>
#include <shoal/output/summary.h>

namespace shoal {
namespace {

/// A place in [0, 1] and its weight. Gauss's rule is for the polynomials of a finite element mesh.
using Sample = std::array<double, 2>;
constexpr std::array<Sample, 1> midpoint_rule{{{0.5, 1}}};
constexpr std::array<Sample, 3> gauss_rule{
    {{0.1127016653792583, 5. / 18}, {0.5, 8. / 18}, {0.8872983346207417, 5. / 18}}};

/// The part of the line from + s along that lies in a cell's polygon, or reaches its curved boundary.
std::array<double, 2> stretch_in(const Grid &grid, Index cell, Vec2 from, Vec2 along) {
  std::array ends{infinity, -infinity};
  std::array at_boundary{false, false};
  const auto ring = grid.cell_nodes[cell];
  for (Index k = 0; k < ring.size(); ++k) {
    const Vec2 a = grid.points[ring[k]] - from;
    const Vec2 b = grid.points[ring[(k + 1) % ring.size()]] - from;
    if ((cross(along, a) > 0) == (cross(along, b) > 0)) continue;
    const double s = cross(a, b) / cross(along, b - a);
    ends = {std::min(ends[0], s), std::max(ends[1], s)};
    for (Index e = 0; e < 2; ++e)
      if (ends[e] == s) at_boundary[e] = grid.faces[grid.cell_faces(cell)[k]].tag.boundary >= 0;
  }
  const std::array straight = ends;
  for (Index e = 0; e < 2 && grid.shapes && grid.shapes->are_curved(); ++e) {
    if (!at_boundary[e]) continue;
    double stride = 2 * (straight[e] - straight[1 - e]);
    ends[e] = straight[1 - e];
    for (int halving = 0; halving < 40; ++halving)
      if (stride /= 2; grid.shapes->contains(cell, from + (ends[e] + stride) * along, 1e-9)) ends[e] += stride;
  }
  return ends;
}

class CrossSections final : public Series {
public:
  static bool is_wanted(const OutputSettings &output) { return !output.cross_sections.empty(); }
  explicit CrossSections(const ObserverSetup &setup) : CrossSections(setup.output) {}
  explicit CrossSections(const OutputSettings &settings) : Series(settings, "sections.csv") {
    for (const CrossSection &section : settings.cross_sections) columns.push_back(section.name + "_discharge");
  }

  void load(const Grid &grid, const SavedState *saved) override {
    cut_all(grid);
    journal.load(saved, csv_header(columns));
    totals.assign(2 * settings.cross_sections.size(), saved != nullptr ? not_a_number : 0);
    if (saved == nullptr) return;
    std::ranges::copy(saved->list("volumes and peaks"), totals.begin());
    recent.load(*saved);
  }

  SavedState save() override {
    SavedState state = journal.save();
    state.set("volumes and peaks", totals);
    recent.save_to(state);
    state.version = 2;
    return state;
  }

  void observe(View &view) override {
    if (!has_volumes(view.solver)) std::ranges::fill(totals, not_a_number);
    else if (view.moved != nullptr) add_step(view);
    Series::observe(view);
  }

  void add_to_summary(Summary &summary) const override {
    for (std::size_t s = 0; s < settings.cross_sections.size(); ++s)
      if (!std::isnan(totals[2 * s]))
        summary.sections.push_back({settings.cross_sections[s].name, totals[2 * s], totals[2 * s + 1]});
  }

  void cut_all(const Grid &grid) {
    pieces.clear();
    meters.clear();
    for (Index s = 0; s < settings.cross_sections.size(); ++s)
      // A line along edges is moved a hair to one side, so that it counts once.
      if (!cut(grid, s, 1e-7) && !cut(grid, s, -1e-7))
        settings.section.fail("Cross sections", "has '" + settings.cross_sections[s].name +
                                                    "', which crosses no cell. Use the mesh's coordinates.");
  }

  void add_to_report(Report &report) const override {
    add_curves(report.plots, "Cross-sections", "discharge [m³/s]", settings.cross_sections.size(),
               [&](std::size_t s) { return curve(settings.cross_sections[s].name, shown_flows(s)); });
    if (recorded()[0].empty()) return;
    Report::Table &table = report.tables.emplace_back(Report::Table{"Cross-sections: largest recorded discharge",
                                                                    {{"section", "discharge [m³/s]", time_header()}},
                                                                    "Records are " + interval_in_words() + " apart."});
    if (has_ended_early) table.rows[0].emplace_back("at the end [m³/s]");
    for (std::size_t s = 0; s < settings.cross_sections.size(); ++s) {
      const std::vector<double> shown = shown_flows(s);
      const auto peak = std::ranges::max_element(shown, {}, [](double flow) { return std::abs(flow); });
      table.rows.push_back({settings.cross_sections[s].name, rounded(*peak), time_of(peak - shown.begin())});
      if (has_ended_early) table.rows.back().push_back(rounded(shown.back()));
    }
  }

private:
  struct Piece {
    Index section, cell;
    Vec2 middle, normal;
  };

  std::vector<double> shown_flows(std::size_t section) const {
    return without_round_off(recorded()[1 + section], negligible.discharge);
  }

  bool cut(const Grid &grid, Index section, double shift) {
    const Vec2 along = settings.cross_sections[section].to - settings.cross_sections[section].from;
    const Vec2 from = settings.cross_sections[section].from + shift * turn_left(along);
    std::vector<SectionMeter::Chord> chords;
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      const std::array ends = stretch_in(grid, cell, from, along);
      const double first = std::max(ends[0], 0.);
      const double last = std::min(ends[1], 1.);
      if (!(first < last)) continue;
      chords.push_back({cell, ends[0], ends[1]});
      const Vec2 normal = -turn_left(grid.metric.displacement(from + first * along, from + last * along));
      for (const auto &[fraction, weight] : grid.shapes ? std::span<const Sample>(gauss_rule) : midpoint_rule)
        pieces.push_back({section, cell, from + (first + fraction * (last - first)) * along, weight * normal});
    }
    if (!mpi::any(!chords.empty())) return false;
    meters.emplace_back(grid, from, along, chords);
    return true;
  }

  static bool has_volumes(const Solver &solver) {
    return solver.is_locally_conservative() || solver.moves_water_among_nodes();
  }

  /// The means over the last step. A solver that keeps no account of volumes gives its present discharge.
  std::vector<double> measured(View &view) const {
    std::vector<double> result(meters.size());
    const bool is_counted = view.moved != nullptr && has_volumes(view.solver);
    if (!is_counted) {
      view.means();
      for (const Piece &piece : pieces)
        result[piece.section] += dot(piece.normal, view.solver.value(piece.cell, piece.middle).discharge);
    }
    for (std::size_t s = 0; s < meters.size() && view.moved != nullptr; ++s)
      result[s] +=
          ((is_counted ? meters[s].over_ground(view.solver, *view.moved) : 0) + meters[s].through_culverts(view)) /
          view.moved->span;
    mpi::reduce(result, mpi::Operation::sum);
    return result;
  }

  void add_step(View &view) {
    const std::vector<double> flows = measured(view);
    recent.add(view.moved->span, flows);
    for (std::size_t s = 0; s < flows.size(); ++s) {
      totals[2 * s] += flows[s] * view.moved->span;
      if (std::abs(flows[s]) > std::abs(totals[2 * s + 1])) totals[2 * s + 1] = flows[s];
    }
  }

  std::vector<double> values(View &view) override {
    return view.moved != nullptr && has_volumes(view.solver) ? recent.at_end() : measured(view);
  }

  std::vector<Piece> pieces;
  std::vector<SectionMeter> meters;
  StepMeans recent;
  /// By section, over the run: the net volume, and the discharge of the greatest size. NaN if they are not known.
  std::vector<double> totals;
};

const KindRegistration<KindOf<CrossSections>> entry("cross sections", "sections.csv", "_discharge");

} // namespace

void require_cross_sections(const Grid &grid, const OutputSettings &settings) { CrossSections(settings).cut_all(grid); }

} // namespace shoal
