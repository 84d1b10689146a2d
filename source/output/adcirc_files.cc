#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/output/observers.h>

#include <fmt/format.h>
#include <fstream>

namespace shoal {
namespace {

/// fort.63 and fort.64 in full text form. They use the mesh file's nodes if those are the run's; if not, a fort.14 is
/// written beside them.
class AdcircFiles final : public Observer {
public:
  AdcircFiles(const OutputSettings &settings, const Mesh &mesh)
      : settings(settings),
        mesh(mesh), files{Journal(settings.directory / "fort.63"), Journal(settings.directory / "fort.64")} {}
  Schedule schedule() const override { return settings.snapshots; }

  void load(const Grid &grid, const SavedState *saved) override {
    std::vector<Key> keys =
        mpi::gather(std::vector<Key>(grid.node_keys.begin(), grid.node_keys.begin() + grid.n_owned_nodes));
    std::sort(keys.begin(), keys.end());
    labels.assign(mesh.coarse.labels.begin(), mesh.coarse.labels.end());
    if (!keeps_file_nodes()) labels.resize(keys.size());
    keys.resize(labels.size());
    for (Index i = 0; i < keys.size(); ++i) {
      if (keeps_file_nodes()) keys[i] = scramble(i);
      else labels[i] = i + 1;
    }
    rows = KeyMap(keys);
    for (std::size_t f = 0; f < 2; ++f) {
      const SavedState own{{}, {}, {}, {saved != nullptr ? saved->scalars[f] : 0}};
      files[f].load(&own, header(f, 0));
    }
    if (saved != nullptr && mpi::is_root()) count_records();
    needs_mesh = saved == nullptr && !keeps_file_nodes();
  }
  SavedState save() override { return {{}, {}, {}, {files[0].save().scalars[0], files[1].save().scalars[0]}}; }

  void observe(View &view) override {
    if (std::exchange(needs_mesh, false)) write_mesh(view);
    const bool is_due = view.time > 0 && schedule().hits(view.time);
    records += is_due ? 1 : 0;
    // The end and the interval may have changed since the run began.
    if (!std::exchange(has_promised, true))
      promise(records + schedule().count(settings.section.context().end_time) - schedule().count(view.time));
    if (!is_due) return;
    const std::vector<Node> nodes = gathered(view);
    std::array<std::string, 2> texts;
    texts.fill(fmt::format("  {:.10E} {:10.0f}\n", view.time, records));
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      constexpr double dry = -99999;
      const bool wet =
          view.problem.equations.flow_depth(nodes[i].water) > view.problem.dry_depth && nodes[i].water.depth != 0;
      const Vec2 velocity = wet ? view.problem.equations.velocity(nodes[i].water) : Vec2{dry, dry};
      texts[0] += fmt::format("{:10} {:.10E}\n", labels[i], wet ? nodes[i].water.elevation : dry);
      texts[1] += fmt::format("{:10} {:.10E} {:.10E}\n", labels[i], velocity.x, velocity.y);
    }
    for (std::size_t f = 0; f < 2; ++f) files[f].write(texts[f]);
  }
  void finish(View & /*view*/) override { promise(records); }

private:
  struct Node {
    Key key = 0;
    Vec2 point;
    Water water;
  };

  bool keeps_file_nodes() const { return !mesh.coarse.labels.empty() && mesh.refinements == 0; }

  std::string header(std::size_t file, double count) const {
    return fmt::format("Written by shoal\n{:10.0f} {:10} {:.7E} {:5} {:5} FileFmtVersion: 1050624\n", count,
                       labels.size(), schedule().interval, 1, file + 1);
  }

  void promise(double count) const {
    for (std::size_t f = 0; f < 2 && mpi::is_root(); ++f)
      std::fstream(files[f].path, std::ios::in | std::ios::out) << header(f, count);
  }

  void count_records() {
    std::ifstream file(files[0].path);
    std::string line;
    for (int k = 0; k < 2; ++k) std::getline(file, line);
    const auto lines = std::count(std::istreambuf_iterator<char>(file), {}, '\n');
    records = std::floor(static_cast<double>(lines) / static_cast<double>(labels.size() + 1));
    if (records > 0 && line.find(fmt::format("{:.7E}", schedule().interval)) == std::string::npos)
      log::warn("'Output/Interval' has changed, so the records of fort.63 and fort.64 are not evenly spaced. Each "
                "gives its own time.");
  }

  std::vector<Node> gathered(View &view) const {
    const auto water = view.nodes();
    std::vector<Node> mine(view.grid.n_owned_nodes);
    for (Index i = 0; i < mine.size(); ++i) mine[i] = {view.grid.node_keys[i], view.grid.points[i], water[i]};
    std::vector<Node> all(mpi::is_root() ? labels.size() : 0);
    for (const Node &node : mpi::gather(mine)) all[rows.find(node.key)] = node;
    return all;
  }

  void write_mesh(View &view) const {
    const Grid &grid = view.grid;
    std::string text = fmt::format("Written by shoal\n{:.0f} {}\n", grid.total_cells, labels.size());
    for (const Node &node : gathered(view))
      text += fmt::format("{} {} {} {}\n", rows.find(node.key) + 1, node.point.x, node.point.y, -node.water.bed());
    std::vector<std::array<Key, 5>> cells(grid.n_owned_cells);
    for (Index cell = 0; cell < cells.size(); ++cell)
      for (const Index node : grid.cell_nodes[cell]) cells[cell][++cells[cell][0]] = grid.node_keys[node];
    std::size_t number = 0;
    for (const auto &cell : mpi::gather(cells)) {
      text += fmt::format("{} {}", ++number, cell[0]);
      for (Key k = 1; k <= cell[0]; ++k) text += fmt::format(" {}", rows.find(cell[k]) + 1);
      text += "\n";
    }
    if (mpi::is_root()) write_file(settings.directory / "solution.14", text + "0\n0\n0\n0\n");
  }

  const OutputSettings &settings;
  const Mesh &mesh;
  std::array<Journal, 2> files;
  std::vector<long> labels;
  KeyMap rows;
  /// In the files so far; right on rank 0.
  double records = 0;
  bool needs_mesh = false, has_promised = false;
};

} // namespace

std::unique_ptr<Observer> adcirc_observer(const OutputSettings &settings, const Mesh &mesh) {
  return std::make_unique<AdcircFiles>(settings, mesh);
}

} // namespace shoal
