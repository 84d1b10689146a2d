#include "simulation/starting_mesh.h"
#include "base/tolerances.h"
#include "mesh/grid/grid_builder.h"

namespace shoal {
namespace {

std::optional<Mesh> before_cutting(const Mesh &mesh) {
  if (mesh.refinements > 0) return std::nullopt;
  Mesh plain(mesh.settings);
  return plain.has_triangles() ? std::optional(std::move(plain)) : std::nullopt;
}

/// Each quadrilateral has one corner of its triangle, and opposite that the triangle's centre.
std::vector<Index> triangles_of(const CoarseMesh &cut, const CoarseMesh &uncut) {
  const auto key_of = [](Vec2 point) {
    return scramble(scramble(std::bit_cast<Key>(point.x)) + std::bit_cast<Key>(point.y));
  };
  KeyMap corners;
  KeyMap by_corners;
  for (Index cell = 0; cell < uncut.cells.size(); ++cell) {
    Key sum = 0;
    for (Index k = 0; k < 3; ++k) {
      corners.insert(key_of(uncut.points[uncut.cells[cell][k]]), 0);
      sum += key_of(uncut.points[uncut.cells[cell][k]]);
    }
    by_corners.insert(sum, cell);
  }
  std::vector<Key> sums(cut.points.size());
  std::vector<Index> result(cut.cells.size());
  for (Index cell = 0; cell < result.size(); ++cell)
    for (Index k = 0; k < 4; ++k)
      if (const Key key = key_of(cut.points[cut.cells[cell][k]]); corners.contains(key))
        sums[result[cell] = cut.cells[cell][(k + 2) % 4]] += key;
  for (Index &centre : result) centre = by_corners.find(sums[centre]);
  return result;
}

/// Water that is only looked at.
class Still final : public Solver {
public:
  Still(const SolverSetup &setup, std::vector<Water> water, bool at_nodes) : Solver(setup), means(std::move(water)) {
    if (at_nodes) find_nodes();
  }
  const std::vector<Water> &observe() override { return means; }
  Water value(Index cell, Vec2 /*point*/) const override { return means[cell]; }
  std::span<const Water> at_nodes() const override { return nodes; }

  SavedState initial_state() override { refuse(); }
  void load(const SavedState & /*state*/, double /*time*/) override { refuse(); }
  SavedState save() override { refuse(); }
  StepLimit step_limit(double /*time*/) override { refuse(); }
  void advance(double /*time*/, double /*step*/) override { refuse(); }
  std::vector<double> cell_rates() override { refuse(); }
  void add_face_volumes(double /*step*/, std::vector<double> & /*volumes*/) override { refuse(); }

private:
  [[noreturn]] static void refuse() { throw std::logic_error("an observer has tried to move the water"); }

  /// A node stands for its share of each wet cell round it, so the linear function through them keeps their integral.
  void find_nodes() {
    nodes.resize(grid.n_nodes());
    std::vector<double> masses(grid.n_nodes());
    for (Index cell = 0; cell < grid.n_cells(); ++cell)
      for (const Index node : grid.cell_nodes[cell]) {
        const bool is_wet = problem.equations.flow_depth(means[cell]) > problem.dry_depth;
        const double share = (is_wet ? 1 : dry_weight) * grid.areas[cell] / grid.cell_nodes[cell].size();
        nodes[node] += share * means[cell];
        masses[node] += share;
      }
    for (Index node = 0; node < nodes.size(); ++node) nodes[node] = 1 / masses[node] * nodes[node];
    grid.node_exchange.update(nodes);
  }

  std::vector<Water> means, nodes;
};

/// The place of each of the grid's nodes among those of all ranks, in the order of their keys. Collective.
std::pair<std::vector<Index>, std::size_t> places_by_key(const Grid &grid) {
  std::vector<Key> keys =
      mpi::joined(mpi::all_gather(std::vector(grid.node_keys.begin(), grid.node_keys.begin() + grid.n_owned_nodes)));
  std::sort(keys.begin(), keys.end());
  std::vector<Index> places;
  for (const Key key : grid.node_keys)
    places.push_back(static_cast<Index>(std::lower_bound(keys.begin(), keys.end(), key) - keys.begin()));
  return {places, keys.size()};
}

/// Values at the nodes as one list on every rank, which adaptation and checkpoints carry as it is.
std::vector<double> listed(const Grid &grid, const Block &nodes) {
  const auto [places, count] = places_by_key(grid);
  std::vector<double> list(count * nodes.width);
  for (Index i = 0; i < grid.n_owned_nodes; ++i)
    std::copy_n(nodes[i], nodes.width, &list[std::size_t{places[i]} * nodes.width]);
  mpi::reduce(list, mpi::Operation::sum);
  return list;
}

Block unlisted(const Grid &grid, std::span<const double> list) {
  const auto [places, count] = places_by_key(grid);
  Block nodes(grid.n_nodes(), static_cast<unsigned>(list.size() / count));
  for (Index i = 0; i < grid.n_nodes(); ++i)
    std::copy_n(&list[std::size_t{places[i]} * nodes.width], nodes.width, nodes[i]);
  return nodes;
}

class Averaged final : public Observer {
public:
  Averaged(std::unique_ptr<Observer> observer, const StartingMesh &start, const Model &model, bool at_nodes)
      : observer(std::move(observer)), start(start), model(model), at_nodes(at_nodes) {}

  Needs needs() const override { return {observer->needs().turn}; }
  Schedule schedule() const override { return observer->schedule(); }
  void load(const Grid & /*grid*/, const SavedState *saved) override {
    if (std::exchange(is_loaded, true)) return;
    if (saved == nullptr || !is_continual()) return observer->load(start.grid, saved);
    SavedState state = *saved;
    state.nodes = unlisted(start.grid, saved->list(nodes_name));
    // The list came last.
    state.scalars.resize(state.names.extract(nodes_name).mapped().begin);
    observer->load(start.grid, &state);
  }
  SavedState save() override {
    SavedState state = observer->save();
    if (!is_continual()) return state;
    state.set(nodes_name, listed(start.grid, std::exchange(state.nodes, {})));
    state.cells = state.details = {};
    return state;
  }
  void observe(View &view) override {
    if (!std::exchange(has_looked, true) || view.is_last || is_continual() || schedule().hits(view.time))
      show(view, &Observer::observe);
  }
  bool ends_run() const override { return observer->ends_run(); }
  void finish(View &view) override { show(view, &Observer::finish); }
  void add_to_report(Report &report) const override { observer->add_to_report(report); }
  void add_to_summary(Summary &summary) const override { observer->add_to_summary(summary); }

private:
  static constexpr const char *nodes_name = "starting nodes";

  /// An observer without a schedule sees every step, and keeps what it has seen at the nodes.
  bool is_continual() const { return schedule().interval == 0; }

  void show(View &view, void (Observer::*look)(View &)) {
    StartingMesh::Means means = start.average(model, view);
    Ledger unused;
    Still water({start.grid, view.problem, unused, {}}, std::move(means.water), at_nodes);
    View averaged(start.grid, view.problem, water, view.time);
    averaged.is_last = view.is_last;
    averaged.tracers = view.tracers;
    for (std::size_t k = 0; k < means.tracers.size(); ++k) averaged.tracers[k].values = means.tracers[k];
    (*observer.*look)(averaged);
  }

  std::unique_ptr<Observer> observer;
  const StartingMesh &start;
  const Model &model;
  bool at_nodes, is_loaded = false, has_looked = false;
};

} // namespace

StartingMesh::StartingMesh(const Case &the_case)
    : own(*the_case.mesh), uncut(before_cutting(own)),
      triangles(uncut ? triangles_of(own.coarse, uncut->coarse) : std::vector<Index>()), grid(uniform_grid(mesh())) {}

StartingMesh::Means StartingMesh::average(const Model &model, View &view) const {
  enum Term : Index { place, wet_area, wet_level, area, level, volume, momentum_x, momentum_y, first_mass };
  const auto width = static_cast<unsigned>(first_mass + view.tracers.size());
  const std::vector<Index> firsts =
      mpi::joined(mpi::all_gather(std::vector{static_cast<Index>(mpi::sum_before(grid.n_owned_cells))}));
  const std::vector<Descent> descents = model.descents();
  const std::vector<Water> &water = view.means();
  const std::vector<double> &levels = view.levels();
  std::vector<std::vector<double>> outgoing(mpi::size());
  for (Index cell = 0; cell < descents.size(); ++cell) {
    const Index home = uncut ? triangles[descents[cell].ancestor] : descents[cell].ancestor;
    const auto rank = std::upper_bound(firsts.begin(), firsts.end(), home) - firsts.begin() - 1;
    const double size = view.grid.areas[cell];
    const double wet = view.problem.equations.flow_depth(water[cell]) > view.problem.dry_depth ? size : 0;
    const Water sum = size * water[cell];
    std::vector<double> &terms = outgoing[rank];
    terms.insert(terms.end(), {1. * (home - firsts[rank]), wet, wet * levels[cell], size, sum.elevation, sum.depth,
                               sum.discharge.x, sum.discharge.y});
    for (const CellField &tracer : view.tracers) terms.push_back(sum.depth * tracer.values[cell]);
  }
  Block sums(grid.n_cells(), width);
  const std::vector<double> incoming = mpi::joined(mpi::all_to_all(outgoing));
  for (std::size_t first = 0; first < incoming.size(); first += width)
    for (Index term = wet_area; term < width; ++term)
      sums[static_cast<Index>(incoming[first + place])][term] += incoming[first + term];
  grid.cell_exchange.update(sums.values.data(), width);

  Means means{{}, std::vector<std::vector<double>>(view.tracers.size())};
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    const double *sum = sums[cell];
    means.water.push_back({sum[wet_area] > 0 ? sum[wet_level] / sum[wet_area] : sum[level] / sum[area],
                           sum[volume] / grid.areas[cell], Vec2{sum[momentum_x], sum[momentum_y]} / grid.areas[cell]});
    for (std::size_t k = 0; k < means.tracers.size(); ++k)
      means.tracers[k].push_back(sum[volume] > 0 ? sum[first_mass + k] / sum[volume] : 0);
  }
  return means;
}

std::unique_ptr<Observer> on_starting_mesh(std::unique_ptr<Observer> observer, const StartingMesh &start,
                                           const Model &model, bool at_nodes) {
  return std::make_unique<Averaged>(std::move(observer), start, model, at_nodes);
}

} // namespace shoal
