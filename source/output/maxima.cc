#include <shoal/output/observers.h>

namespace shoal {
namespace {

class Maxima final : public Observer {
public:
  explicit Maxima(const OutputSettings &settings) : settings(settings) {}

  void load(const Grid &grid, const SavedState *saved) override {
    for (unsigned k = 0; k < n_columns; ++k) {
      columns[k].assign(grid.n_cells(), not_a_number);
      for (Index cell = 0; cell < grid.n_cells() && saved != nullptr; ++cell)
        columns[k][cell] = sign(k) * saved->cells[cell][k];
    }
  }

  SavedState save() override {
    SavedState state{
        {}, {static_cast<Index>(columns[0].size()), n_columns}, {}, {}, true, SavedState::Merging::greatest};
    for (unsigned k = 0; k < n_columns; ++k)
      for (Index cell = 0; cell < columns[k].size(); ++cell) state.cells[cell][k] = sign(k) * columns[k][cell];
    return state;
  }

  void observe(View &view) override {
    const std::vector<Water> &means = view.means();
    const std::vector<double> &levels = view.levels();
    const auto raise = [](double &most, double value) { most = most >= value ? most : value; };
    for (Index cell = 0; cell < means.size(); ++cell) {
      const Water &water = means[cell];
      if (std::isnan(columns[first_level][cell])) columns[first_level][cell] = water.elevation;
      raise(columns[depth][cell], water.depth);
      raise(columns[speed][cell],
            water.depth > view.problem.dry_depth ? norm(view.problem.equations.velocity(water)) : 0);
      if (water.depth > view.problem.dry_depth) raise(columns[elevation][cell], levels[cell]);
      if (std::isnan(columns[arrival][cell]) &&
          std::min(water.depth, water.elevation - columns[first_level][cell]) > settings.arrival_rise)
        columns[arrival][cell] = view.time;
    }
    if (view.is_last)
      for (const CellField &field : fields()) view.extras.push_back(field);
  }

  void finish(View &view) override {
    write_vtu(settings.directory / "maxima", view.grid, view.problem.equations, {}, {}, fields());
    const std::vector<Water> &means = view.means();
    write_table(
        settings.directory / "maxima.csv",
        {"x", "y", "area", "bed", "max_depth", "max_elevation", "max_speed", "arrival_time"}, view.grid.n_owned_cells,
        [&](Index cell, std::vector<double> &row) {
          row = {view.grid.centres[cell].x, view.grid.centres[cell].y, view.grid.areas[cell], means[cell].bed()};
          for (const Name name : {depth, elevation, speed, arrival}) row.push_back(columns[name][cell]);
        });
  }

private:
  enum Name : unsigned { depth, elevation, speed, arrival, first_level, n_columns };
  /// Merged cells keep the greatest saved value, which must be the earliest arrival.
  static double sign(unsigned column) { return column == arrival ? -1 : 1; }
  std::vector<CellField> fields() const {
    return {{"max_depth", "m", columns[depth]},
            {"max_elevation", "m", columns[elevation]},
            {"max_speed", "m/s", columns[speed]},
            {"arrival_time", "s", columns[arrival]}};
  }

  const OutputSettings &settings;
  /// NaN where water has not been.
  std::array<std::vector<double>, n_columns> columns;
};

} // namespace

std::unique_ptr<Observer> maxima_observer(const OutputSettings &settings) { return std::make_unique<Maxima>(settings); }

} // namespace shoal
