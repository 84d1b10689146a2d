#include "mesh/grid/unrolled_nodes.h"
#include "output/observers/observers.h"
#include "output/switched_kind.h"
#include <shoal/base/mpi.h>
#include <shoal/base/text.h>

#include <fmt/format.h>

// deal.II's writer gives coordinates in single precision, which is coarser than a fine mesh in UTM coordinates.
namespace shoal {
namespace {

/// One rank's file, and the declarations of its arrays for the file that joins the ranks'.
class Piece {
public:
  explicit Piece(const Path &path) : file(path) {}

  void tag(const std::string &name, bool declare = true) {
    file.write("<" + name + ">\n");
    if (declare) declarations += name[0] == '/' ? "</P" + name.substr(1) + ">\n" : "<P" + name + ">\n";
    declaring = declare;
  }

  template <typename T, typename Value> void array(const std::string &name, std::size_t count, const Value &value) {
    constexpr bool is_vector = std::is_same_v<decltype(value(0)), Vec2>;
    const char *type = std::is_same_v<T, double>  ? "Float64"
                       : std::is_same_v<T, float> ? "Float32"
                       : sizeof(T) == 1           ? "UInt8"
                                                  : "Int32";
    std::vector<T> numbers((is_vector ? 3 : 1) * count);
    for (Index i = 0; i < count; ++i) {
      if constexpr (is_vector) {
        const Vec2 vector = value(i);
        numbers[3 * std::size_t{i}] = static_cast<T>(vector.x);
        numbers[3 * std::size_t{i} + 1] = static_cast<T>(vector.y);
      } else {
        numbers[i] = static_cast<T>(value(i));
      }
    }
    const std::string attributes = fmt::format(R"(DataArray type="{}" Name="{}"{})", type, xml_escaped(name),
                                               is_vector ? R"( NumberOfComponents="3")" : "");
    if (declaring) declarations += "<P" + attributes + "/>\n";
    const std::uint64_t size = numbers.size() * sizeof(T);
    std::vector<std::byte> bytes(sizeof size + size);
    std::memcpy(bytes.data(), &size, sizeof size);
    std::memcpy(bytes.data() + sizeof size, numbers.data(), size);
    file.write("<" + attributes + R"( format="binary">)");
    file.write(base64(bytes));
    file.write("</DataArray>\n");
  }

  /// The level keeps double precision, since it may lie far above its datum.
  template <typename Sample> void water(Samples &samples, std::size_t count, const Sample &sample_of) {
    const std::vector<double> levels = samples("elevation");
    array<double>("elevation", count, [&](Index i) { return levels[sample_of(i)]; });
    for (const OutputQuantity *quantity : quantities_named("depth bed"))
      array<float>(quantity->name, count, [&, values = samples(*quantity)](Index i) { return values[sample_of(i)]; });
    array<float>("velocity", count, [&, u = samples("u"), v = samples("v")](Index i) {
      return Vec2{u[sample_of(i)], v[sample_of(i)]};
    });
  }

  OutputFile file;
  std::string declarations;

private:
  bool declaring = true;
};

std::string opening(const std::string &type) {
  return fmt::format("<?xml version=\"1.0\"?>\n<VTKFile type=\"{}\" version=\"1.0\" byte_order=\"LittleEndian\" "
                     "header_type=\"UInt64\">\n<{}>\n",
                     type, type);
}

struct Cells {
  const std::vector<Vec2> &points;
  const Lists &nodes;
  Index count;
  bool are_curved;
  /// Null if each point has a sample of its own.
  const UnrolledNodes *unrolled = nullptr;

  /// VTK's code.
  int type(Index cell) const {
    enum { triangle = 5, polygon = 7, quadrilateral = 9, quadratic_triangle = 22, lagrange_quadrilateral = 70 };
    const Index n = nodes[cell].size();
    if (are_curved) return n == 6 ? quadratic_triangle : lagrange_quadrilateral;
    return n == 3 ? triangle : n == 4 ? quadrilateral : polygon;
  }
};

Lists unshared_nodes(Index cells, Index points) {
  return Lists::collect(cells, [&](const auto &add) {
    for (Index point = 0; point < points; ++point) add(point / (points / cells), point);
  });
}

std::string write_cells(const Path &stem, const Cells &cells, Samples *means, Samples *nodes,
                        const std::vector<CellField> &fields) {
  const auto piece_name = [&](int rank) {
    return stem.filename().string() + (mpi::size() > 1 ? fmt::format(".{}.vtu", rank) : ".vtu");
  };
  Piece piece(stem.parent_path() / piece_name(mpi::rank()));
  piece.file.write(opening("UnstructuredGrid") + fmt::format("<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n",
                                                             cells.points.size(), cells.count));
  piece.tag("Points");
  piece.array<double>("points", cells.points.size(), [&](Index i) { return cells.points[i]; });
  piece.tag("/Points");
  piece.tag("Cells", false);
  piece.array<std::int32_t>("connectivity", cells.nodes.start[cells.count],
                            [&](Index i) { return cells.nodes.entries[i]; });
  piece.array<std::int32_t>("offsets", cells.count, [&](Index i) { return cells.nodes.start[i + 1]; });
  piece.array<std::uint8_t>("types", cells.count, [&](Index i) { return cells.type(i); });
  piece.tag("/Cells", false);
  if (nodes != nullptr && mpi::any(nodes->size() > 0)) {
    piece.tag("PointData");
    piece.water(*nodes, cells.points.size(),
                [&](Index i) { return cells.unrolled != nullptr ? cells.unrolled->original(i) : i; });
    piece.tag("/PointData");
  }
  piece.tag("CellData");
  if (means != nullptr) piece.water(*means, cells.count, std::identity());
  for (const CellField &field : fields)
    piece.array<double>(field.name, cells.count, [&](Index i) { return field.values[i]; });
  piece.tag("/CellData");
  piece.file.write("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  piece.file.close();
  if (mpi::size() == 1) return piece_name(0);

  std::string text = opening("PUnstructuredGrid") + piece.declarations;
  for (int rank = 0; rank < mpi::size(); ++rank) text += "<Piece Source=\"" + piece_name(rank) + "\"/>\n";
  if (mpi::is_root()) write_file(stem.string() + ".pvtu", text + "</PUnstructuredGrid>\n</VTKFile>\n");
  return stem.filename().string() + ".pvtu";
}

class Snapshots final : public Observer {
public:
  static bool is_wanted(const OutputSettings &output) {
    return output.section.flag("VTU", true, "Writes the snapshots for ParaView, as solution.pvd and its pieces.") &&
           output.snapshots.interval > 0;
  }
  explicit Snapshots(const ObserverSetup &setup) : settings(setup.output) {}
  Schedule schedule() const override { return settings.snapshots; }
  void load(const Grid & /*grid*/, const SavedState *saved) override {
    if (saved == nullptr) return;
    const std::span<const double> list = saved->list("times and ranks");
    written.assign(list.begin(), list.end());
  }
  SavedState save() override {
    SavedState state;
    state.set("times and ranks", written);
    return state;
  }

  void observe(View &view) override {
    if (!schedule().hits(view.time) && !view.is_last && !written.empty()) return;
    std::vector<CellField> fields = view.tracers;
    fields.insert(fields.end(), view.extras.begin(), view.extras.end());
    Samples cells(view);
    std::vector<std::vector<double>> values;
    for (const OutputQuantity *quantity : mpi::joined<const OutputQuantity *>({settings.weather, settings.variables}))
      fields.push_back({quantity->name, quantity->unit, values.emplace_back(cells(*quantity))});
    const Path path = settings.directory / stem(written.size() / 2);
    if (const std::optional<Patches> patches = view.solver.patches()) {
      const Lists nodes = unshared_nodes(view.grid.n_owned_cells, patches->points.size());
      Samples at_points(view.problem, view.time, patches->points, patches->water);
      write_cells(path, {patches->points, nodes, nodes.size(), true}, &cells, &at_points, fields);
    } else {
      Samples nodes(view.problem, view.time, view.grid.points, view.solver.at_nodes());
      write_vtu(path, view.grid, &cells, &nodes, fields);
    }
    written.insert(written.end(), {view.time, static_cast<double>(mpi::size())});
    mpi::barrier();
    std::string text = opening("Collection");
    for (std::size_t k = 0; k < written.size() / 2; ++k)
      text += fmt::format("<DataSet timestep=\"{:.14g}\" file=\"{}.{}\"/>\n", written[2 * k], stem(k),
                          written[2 * k + 1] > 1 ? "pvtu" : "vtu");
    if (mpi::is_root()) write_file(settings.directory / "solution.pvd", text + "</Collection>\n</VTKFile>\n");
  }

private:
  static std::string stem(std::size_t number) { return fmt::format("solution-{:05}", number); }

  const OutputSettings &settings;
  /// The time and the number of ranks of each snapshot.
  std::vector<double> written;
};

} // namespace

std::string write_vtu(const Path &stem, const Grid &grid, Samples *cells, Samples *nodes,
                      const std::vector<CellField> &fields) {
  const UnrolledNodes unrolled(grid);
  std::vector<Vec2> points(unrolled.size());
  for (Index i = 0; i < points.size(); ++i) points[i] = unrolled.point(i);
  const Lists rings = Lists::collect(grid.n_owned_cells, [&](const auto &add) {
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
      for (const Index node : grid.cell_nodes[cell]) add(cell, unrolled.of(cell, node));
  });
  return write_cells(stem, {points, rings, grid.n_owned_cells, false, &unrolled}, cells, nodes, fields);
}

namespace {

const KindRegistration<KindOf<Snapshots>> entry("fields", "solution.pvd solution-[0-9][0-9][0-9][0-9][0-9]*vtu",
                                                "<VTKFile");

} // namespace
} // namespace shoal
