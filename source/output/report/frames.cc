#include "base/tolerances.h"
#include "mesh/grid/locator.h"
#include "output/observers/observers.h"
#include "output/report/lettering.h"
#include "output/report/negligible.h"
#include "output/report/structure_marks.h"
#include "output/switched_kind.h"
#include "physics/weather/weather.h"
#include <output/report/shown_unit.h>
#include <shoal/base/mpi.h>
#include <shoal/explicit/cell_geometry.h>
#include <shoal/output/report.h>

#include <nlohmann/json.hpp>

namespace shoal {
namespace {

/// Takes some twenty maps for the report, each a line of JSON, without holding up the steps. A map is a list of
/// quadrilaterals with a byte for each field. A mesh with too many cells for the page is sampled on a lattice.
class Frames final : public Observer {
public:
  static bool is_wanted(const OutputSettings &output) { return output.report; }
  explicit Frames(const ObserverSetup &setup)
      : journal(setup.output.directory / "report.frames"), settings(setup.output) {
    constexpr double intervals = 20;
    times.interval = (settings.section.context().end_time - settings.section.context().start_time) / intervals;
  }

  void load(const Grid & /*grid*/, const SavedState *saved) override {
    journal.load(saved, "");
    if (saved != nullptr) next_time = saved->number("next time");
    shapes.clear();
  }
  SavedState save() override {
    SavedState state = journal.save();
    state.set("next time", next_time);
    return state;
  }

  void observe(View &view) override {
    if (view.time < next_time - time_round_off * times.interval && !view.is_last) return;
    next_time = times.next(view.time);
    const Problem &problem = view.problem;
    nlohmann::json frame{{"time", view.time}, {"cells", view.grid.total_cells}};
    if (mpi::any(shapes.empty() && mpi::is_root())) {
      lay_out(view);
      const Vec2 size = problem.upper - problem.lower;
      frame["shapes"] = base64(std::as_bytes(std::span(shapes)));
      frame["box"] = {problem.lower.x, problem.lower.y, size.x, size.y};
      frame["aspect"] = problem.metric.scale(problem.lower + 0.5 * size).x / problem.metric.scale({}).y;
      frame["sampled"] = !bins.empty();
    }
    const std::vector<Water> &water = view.means();
    note_setting(view);
    const auto if_wet = [&](Index i, double value) { return negligible.is_dry(water[i]) ? not_a_number : value; };
    const auto add = [&](const std::string &name, const std::string &unit, const auto &value) {
      const double round_off = unit == "m" ? negligible.level : unit == "m/s" ? negligible.speed : 0;
      const auto values = without_round_off(bins.empty() ? of_cells(view.grid, value) : of_lattice(value), round_off);
      frame["fields"].push_back(encoded(name + (unit.empty() ? "" : " [" + unit + "]"), values));
    };
    Samples cells(view);
    const auto add_all = [&](const Quantities &quantities, bool only_if_wet) {
      for (const OutputQuantity *quantity : quantities) {
        const std::vector<double> values = cells(*quantity);
        const ShownUnit unit(*quantity);
        add(quantity->name, unit.name,
            [&](Index i) { return only_if_wet ? if_wet(i, values[i] / unit.size) : values[i] / unit.size; });
      }
    };
    add_all(quantities_named("elevation depth speed"), true);
    add_all(quantities_named(settings.weather.empty() ? "bed" : "bed wind pressure"), false);
    add_all(settings.variables, true);
    if (view.is_last && problem.weather)
      for (const Vec2 eye : problem.weather->track()) frame["track"].push_back({eye.x, eye.y});
    for (const CellField &field : view.tracers)
      add(field.name, field.unit, [&](Index i) { return if_wet(i, field.values[i]); });
    for (const auto *maps : {&view.extras, &view.gathered})
      for (const CellField &field : *maps) add(field.name, field.unit, [&](Index i) { return field.values[i]; });
    journal.write(frame.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + "\n");
  }

  void finish(View &view) override { note_setting(view); }

  void add_to_report(Report &report) const override {
    if (negligible.film > 0) report.tables[0].rows.push_back({"shown as dry up to [m]", rounded(negligible.film, 2)});
    if (structures != nullptr) std::ranges::copy(structure_marks(*structures), std::back_inserter(report.marks));
  }

private:
  /// Four corners, as fractions of the bounding box in 16 bits.
  using Shape = std::array<std::uint16_t, 8>;
  static constexpr double most_shapes = 50000;

  /// What the report needs of a view. A run that resumes at its end shows one only to finish().
  void note_setting(View &view) {
    negligible = Negligible(view);
    structures = view.problem.structures.get();
  }

  void lay_out(const View &view) {
    const Grid &grid = view.grid;
    const Vec2 size = view.problem.upper - view.problem.lower;
    const auto fraction = [&](Vec2 point) { return scaled(point - view.problem.lower, {1 / size.x, 1 / size.y}); };
    const auto shape = [](const std::array<Vec2, 4> &corners) {
      Shape result;
      for (std::size_t k = 0; k < 8; ++k)
        result[k] = static_cast<std::uint16_t>(
            std::lround(65535 * std::clamp(k % 2 == 0 ? corners[k / 2].x : corners[k / 2].y, 0., 1.)));
      return result;
    };
    bins.clear();
    bin_of_cell.clear();
    shapes.clear();
    if (grid.total_cells <= most_shapes) {
      for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
        const CellMap map(grid, cell);
        shapes.push_back(shape({fraction(map.point({0, 0})), fraction(map.point({1, 0})),
                                fraction(map.point({map.is_triangle() ? 0. : 1., 1})), fraction(map.point({0, 1}))}));
      }
      shapes = mpi::gather(shapes);
      return;
    }
    const double nx = std::clamp(std::floor(std::sqrt(most_shapes * size.x / size.y)), 1., 4000.);
    const double ny = std::clamp(std::floor(most_shapes / nx), 1., 4000.);
    const Locator locator(grid);
    for (Index j = 0; j < ny; ++j)
      for (Index i = 0; i < nx; ++i) {
        const auto corner = [&](double di, double dj) { return Vec2{(i + di) / nx, (j + dj) / ny}; };
        shapes.push_back(shape({corner(0, 0), corner(1, 0), corner(1, 1), corner(0, 1)}));
        const std::vector<Index> cells = locator.cells_at(view.problem.lower + scaled(corner(0.5, 0.5), size));
        bins.push_back(cells.empty() ? no_index : cells[0]);
      }
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      const Vec2 place = scaled(fraction(grid.centres[cell]), {nx, ny});
      bin_of_cell.push_back(static_cast<Index>(std::clamp(std::floor(place.x), 0., nx - 1) +
                                               nx * std::clamp(std::floor(place.y), 0., ny - 1)));
    }
  }

  /// On rank 0, the value of each cell of the mesh.
  static std::vector<double> of_cells(const Grid &grid, const auto &value) {
    std::vector<double> values(grid.n_owned_cells);
    for (Index cell = 0; cell < values.size(); ++cell) values[cell] = value(cell);
    return mpi::gather(values);
  }

  /// A value for each square of the lattice: NaN where it is dry, and minus infinity off the mesh. A square has the
  /// value at its middle, or if there is none, the greatest within it, so that no narrow water is lost.
  std::vector<double> of_lattice(const auto &value) const {
    // NaN has no order, so a dry cell takes part in the maxima as a number below any value.
    constexpr double dry = -1e300;
    const auto ordered = [&](Index cell) {
      const double number = value(cell);
      return number > dry ? number : dry;
    };
    std::vector<double> result(bins.size(), -infinity);
    for (std::size_t b = 0; b < bins.size(); ++b)
      if (bins[b] != no_index) result[b] = ordered(bins[b]);
    mpi::reduce(result, mpi::Operation::max);
    const auto has_no_value = [](double number) { return number <= dry; };
    if (std::ranges::none_of(result, has_no_value)) return result;

    std::vector<double> within = result;
    for (Index cell = 0; cell < bin_of_cell.size(); ++cell)
      if (has_no_value(result[bin_of_cell[cell]]))
        within[bin_of_cell[cell]] = std::max(within[bin_of_cell[cell]], ordered(cell));
    mpi::reduce(within, mpi::Operation::max);
    std::ranges::replace(within, dry, not_a_number);
    return within;
  }

  /// A byte for each value, as report_map.js reads them.
  static nlohmann::json encoded(const std::string &name, const std::vector<double> &values) {
    constexpr std::uint8_t highest = 253, dry = 254, off_mesh = 255;
    double low = infinity;
    double high = -infinity;
    for (const double value : values)
      if (std::isfinite(value)) {
        low = std::min(low, value);
        high = std::max(high, value);
      }
    std::vector<std::uint8_t> bytes(values.size());
    for (std::size_t i = 0; i < values.size(); ++i)
      bytes[i] = std::isnan(values[i]) ? dry
                 : std::isinf(values[i])
                     ? off_mesh
                     : static_cast<std::uint8_t>(std::lround(highest * (values[i] - low) / (high - low + 1e-300)));
    return {{"name", name}, {"low", low}, {"high", high}, {"bytes", base64(std::as_bytes(std::span(bytes)))}};
  }

  Journal journal;
  const OutputSettings &settings;
  Schedule times;
  Negligible negligible;
  const Structures *structures = nullptr;
  double next_time = 0;
  std::vector<Shape> shapes;
  /// The cell at the middle of each square of the lattice, if it is this rank's.
  std::vector<Index> bins;
  /// The square that holds each owned cell's centre.
  std::vector<Index> bin_of_cell;
};

const KindRegistration<KindOf<Frames>> entry("report", "report.frames", "{");

} // namespace
} // namespace shoal
