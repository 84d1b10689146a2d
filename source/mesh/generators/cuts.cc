// Cuts a mesh open along lines. An edge is cut if a line passes between the centres of its cells, which leaves no gap.

#include "base/tolerances.h"
#include "geometry/line_index.h"
#include "mesh/generators/levee_lines.h"
#include "mesh/generators/open_ground.h"
#include "mesh/generators/slivers.h"
#include <shoal/base/log.h>
#include <shoal/mesh/mesh.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// 4 * cell + k: a cell's corner k, and the edge that starts there.
using Corner = Index;

using Line = std::vector<Vec2>;

/// The widest gap between two lines that is closed, as a part of an edge.
constexpr double widest_gap = 0.5;
/// The lines are moved by this part of an edge, which is far above the round-off of a change of coordinates.
constexpr double shifted_part = 1e-4;

/// From each end of the cut's lines to the nearest point of any other line, or to its own other end. They run as their
/// lines do.
std::vector<Line> gaps_at_ends(const Cut &own, const std::vector<Cut> &cuts) {
  std::vector<Line> gaps;
  for (const Line &line : own.lines)
    for (const bool is_last : {false, true}) {
      const Vec2 end = is_last ? line.back() : line.front();
      Vec2 nearest = line.size() > 3 ? (is_last ? line.front() : line.back()) : Vec2{infinity, infinity};
      for (const Cut &cut : cuts)
        for (const Line &other : cut.lines)
          for (std::size_t k = 1; k < other.size() && &other != &line; ++k) {
            const Vec2 foot = nearest_on_segment(end, other[k - 1], other[k]);
            if (dot(foot - end, foot - end) < dot(nearest - end, nearest - end)) nearest = foot;
          }
      if (std::isfinite(nearest.x)) gaps.push_back(is_last ? Line{end, nearest} : Line{nearest, end});
    }
  return gaps;
}

class Cutter {
public:
  explicit Cutter(Mesh &mesh)
      : mesh(mesh), coarse(mesh.coarse), before(coarse.cells), twins(4 * before.size(), no_index),
        shift(shifted_part * norm(place(1) - place(0)) * irrational_stride), cell_boxes(boxes_of_cells()),
        cuts(lengthened_cuts()), all_lines(cuts, shift) {
    KeyMap first(2 * before.size());
    for_corners([&](Corner corner) {
      const Corner other = first.insert(pair_key(point(corner), point(next(corner))), corner);
      if (other != corner) twins[twins[corner] = other] = corner;
    });
    is_cut.resize(twins.size());
    is_on_outline.resize(coarse.points.size());
    for_corners([&](Corner corner) {
      if (twins[corner] == no_index) is_on_outline[point(corner)] = true;
    });
    find_narrow_channels();
    for (const Cut &cut : cuts) mark(cut);
  }

  /// Returns the cells that belong to narrow channels, though they reach beyond their banks.
  std::optional<OpenGround::Channels> channels() const {
    std::vector<PolygonIndex::Polygon> polygons;
    std::vector<Vec2> points;
    for (const auto &[cell, point] : channel_points) {
      polygons.push_back({corners_of(cell)});
      polygons.back()[0].push_back(polygons.back()[0][0]);
      points.push_back(point);
    }
    if (points.empty()) return std::nullopt;
    return OpenGround::Channels{PolygonIndex(polygons), points, all_lines.all()};
  }

  void open() {
    std::vector<bool> has_kept(coarse.points.size());
    std::vector<bool> is_placed(twins.size());
    for (const Marked &own : marked)
      for (const auto &[left, stretch] : own.edges)
        for (const Corner corner : {left, next(left), twins[left], next(twins[left])}) {
          if (is_placed[corner]) continue;
          const Index index = has_kept[point(corner)] ? copy_of(point(corner)) : point(corner);
          has_kept[point(corner)] = true;
          for (const Corner member : fan(corner)) {
            coarse.cells[member / 4][member % 4] = index;
            is_placed[member] = true;
          }
        }
    renumber_edges();
    for (const Marked &own : marked) {
      if (!own.cut.is_on_edges && !mesh.settings.keeps_cut_cells) require_open_channels(own);
      add_sides(own);
    }
    coarse.labels.clear();
  }

  std::vector<Slivers::Sliver> slivers;

private:
  struct Marked {
    const Cut &cut;
    /// Each with the cell on the line's left.
    std::vector<std::pair<Corner, LeveeStretch>> edges;
    /// An earlier cut has taken some of its edges, which have the sills of both.
    bool shares_edges = false;
  };

  template <typename Use> void for_corners(const Use &use) const {
    for (Index cell = 0; cell < before.size(); ++cell)
      for (Index k = 0; k < n_corners(before[cell]); ++k) use(4 * cell + k);
  }
  Corner turned(Corner corner, Index by) const {
    return corner - corner % 4 + (corner % 4 + by) % n_corners(before[corner / 4]);
  }
  Corner next(Corner corner) const { return turned(corner, 1); }
  Corner previous(Corner corner) const { return turned(corner, n_corners(before[corner / 4]) - 1); }
  Index point(Corner corner) const { return before[corner / 4][corner % 4]; }
  std::array<Index, 2> new_ends(Corner corner) const {
    return {coarse.cells[corner / 4][corner % 4], coarse.cells[corner / 4][next(corner) % 4]};
  }
  Vec2 place(Corner corner) const { return mesh.mapped(coarse.points[point(corner)]); }
  /// Returns the point that tells on which side of the lines the corner's cell is.
  Vec2 centre(Corner corner) const {
    const auto found = channel_points.find(corner / 4);
    return found != channel_points.end() ? found->second : mesh.mapped(coarse.centre(before[corner / 4]));
  }

  std::vector<Vec2> corners_of(Index cell) const {
    std::vector<Vec2> corners;
    for (Index k = 0; k < n_corners(before[cell]); ++k) corners.push_back(place(4 * cell + k));
    return corners;
  }
  double size_of(Index cell) const {
    double longest = 0;
    for (Index k = 0; k < n_corners(before[cell]); ++k)
      longest = std::max(longest, norm(place(next(4 * cell + k)) - place(4 * cell + k)));
    return longest;
  }
  /// Each reaches to the centres of the cell's neighbours, unless they are far larger.
  std::vector<Extent> boxes_of_cells() const {
    std::vector<Extent> boxes;
    for (Index cell = 0; cell < before.size(); ++cell)
      boxes.push_back(box_round(place(4 * cell), place(4 * cell), 3 * size_of(cell)));
    return boxes;
  }
  std::vector<Index> cells_along(const std::vector<Line> &lines) const {
    std::vector<Index> cells;
    for (const Line &line : lines)
      for (std::size_t k = 1; k < line.size(); ++k)
        std::ranges::copy(cell_boxes.meeting(box_round(line[k - 1], line[k])), std::back_inserter(cells));
    std::ranges::sort(cells);
    cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
    return cells;
  }
  template <typename Use> void for_corners(const std::vector<Index> &cells, const Use &use) const {
    for (const Index cell : cells)
      for (Index k = 0; k < n_corners(before[cell]); ++k) use(4 * cell + k);
  }

  /// A creek within a cell could run round a bridge's last edge. So at each end a bridge goes on for half a cell, and
  /// for up to two through its abutment.
  std::vector<Cut> lengthened_cuts() const {
    constexpr double least = 0.499, most = 2, stride = 0.1;
    const auto lengthen = [&](const Cut &cut, Vec2 &end, Vec2 inner) {
      for (const Index cell : cell_boxes.meeting({end, end}))
        if (ring_holds(corners_of(cell), end)) {
          const Vec2 onward = size_of(cell) / norm(end - inner) * (end - inner);
          double cells = least;
          while (cells < most && cut.is_abutment(end + (cells + stride) * onward)) cells += stride;
          end += cells * onward;
          return;
        }
    };
    std::vector<Cut> all = mesh.settings.cuts;
    for (Cut &cut : all)
      for (Line &line : cut.lines)
        if (cut.is_abutment && mesh.settings.keeps_cut_cells) {
          lengthen(cut, line.front(), line[1]);
          lengthen(cut, line.back(), line[line.size() - 2]);
        }
    return all;
  }

  /// Two staircases that touch would dam the channel between them. So each cell that reaches into it is given to it.
  void find_narrow_channels() {
    for (const Cut &cut : cuts)
      for (const Index cell :
           cut.is_on_edges || !mesh.settings.keeps_cut_cells ? std::vector<Index>() : cells_along(cut.lines)) {
        const std::array probes = probes_of(corners_of(cell));
        const auto is_parted = [&](Vec2 probe) {
          return all_lines.all().crossing(probe, centre(4 * cell)).has_value();
        };
        const auto away = [&](Vec2 point) { return norm(all_lines.all().nearest_point(point) - point); };
        if (channel_points.contains(cell) || away(centre(4 * cell)) > size_of(cell) ||
            std::ranges::none_of(probes, is_parted))
          continue;
        std::vector<Vec2> inside;
        std::ranges::copy_if(probes, std::back_inserter(inside),
                             [&](Vec2 probe) { return all_lines.is_in_narrow_channel(probe, size_of(cell)); });
        if (!inside.empty()) channel_points[cell] = std::ranges::max(inside, {}, away);
      }
  }

  /// Fails where two cells of a narrow channel touch only at a corner.
  void require_open_channels(const Marked &own) const {
    for (const auto &[left, stretch] : own.edges)
      for (const Corner corner : {left, twins[left]}) {
        if (!all_lines.is_in_narrow_channel(centre(corner), size_of(corner / 4))) continue;
        for_corners(cell_boxes.meeting({place(corner), place(corner)}), [&](Corner other) {
          if (point(other) == point(corner) && new_ends(other)[0] != new_ends(corner)[0] &&
              !all_lines.all().crossing(centre(corner), centre(other)))
            throw InputError(own.cut.where,
                             fmt::format("the levees near ({:.9g}, {:.9g}) are too close together for the cells, whose "
                                         "edges would dam the channel between them. Use smaller cells, or godunov "
                                         "with 'Bed/Subgrid = auto'.",
                                         place(corner).x, place(corner).y));
        });
      }
  }

  void mark(const Cut &cut) {
    const LineIndex lines(cut.lines, shift);
    const LineIndex gaps(cut.is_on_edges ? std::vector<Line>() : gaps_at_ends(cut, cuts), shift);
    Marked &own = marked.emplace_back(Marked{cut, {}});
    for_corners(cells_along(cut.lines), [&](Corner corner) {
      const Corner twin = twins[corner];
      if (twin == no_index || twin < corner) return;
      std::optional<Vec2> along = lines.crossing(centre(corner), centre(twin));
      const bool is_gap = !along;
      if (is_gap) along = gaps.crossing(centre(corner), centre(twin));
      // A narrow gap between two lines would open a whole edge.
      if (!along || (is_gap && norm(*along) > widest_gap * norm(place(next(corner)) - place(corner)))) return;
      if (is_cut[corner]) {
        own.shares_edges = own.shares_edges || !is_gap;
        return;
      }
      is_cut[corner] = is_cut[twin] = true;
      const Corner left = cross(*along, centre(corner) - centre(twin)) > 0 ? corner : twin;
      own.edges.emplace_back(left, stretch_of(left, *along));
      slivers.push_back(sliver_of(left, lines));
    });
    settle_lengths(own.edges);
  }

  /// An edge that ends on the outline is drawn on beyond it, so as to leave no wedge there.
  Slivers::Sliver sliver_of(Corner edge, const LineIndex &lines) const {
    const Vec2 along = place(next(edge)) - place(edge);
    const Vec2 from = place(edge) - (is_on_outline[point(edge)] ? 1 : 0) * along;
    const Vec2 to = place(next(edge)) + (is_on_outline[point(next(edge))] ? 1 : 0) * along;
    return {from, to, lines.nearest_point(to), lines.nearest_point(from)};
  }

  LeveeStretch stretch_of(Corner edge, Vec2 along) const {
    const Vec2 from = place(edge);
    const Vec2 to = place(next(edge));
    const Vec2 in_metres = scaled(along, mesh.settings.metric.scale(from));
    const Vec2 tangent = in_metres / norm(in_metres);
    return {all_lines.sills({from, to}, {centre(edge), centre(twins[edge])}),
            dot(mesh.settings.metric.displacement(from, to), tangent)};
  }

  /// An edge that runs back along the line has a negative length, which the edges after it or before it make up for.
  void settle_lengths(std::vector<std::pair<Corner, LeveeStretch>> &edges) const {
    // By the point at which they start, and at which they end.
    std::array<KeyMap, 2> edge_at;
    const auto end_of = [&](Index e, Index which) { return point(turned(edges[e].first, which)); };
    for (Index e = 0; e < edges.size(); ++e)
      for (Index which = 0; which < 2; ++which) edge_at[which].insert(end_of(e, which), e);
    constexpr Index farthest = 8;
    for (Index e = 0; e < edges.size(); ++e) {
      double &length = edges[e].second.length;
      for (Index way = 0; way < 2; ++way)
        for (Index other = e, hop = 0; hop < farthest && length < 0; ++hop) {
          other = edge_at[way].find(end_of(other, 1 - way));
          if (other == no_index) break;
          const double paid = std::clamp(edges[other].second.length, 0., -length);
          edges[other].second.length -= paid;
          length += paid;
        }
      length = std::max(length, 0.);
    }
  }

  /// The corners round a point that can be reached from this one without crossing a cut.
  std::vector<Corner> fan(Corner start) const {
    const auto is_open = [&](Corner edge) { return twins[edge] != no_index && !is_cut[edge]; };
    std::vector<Corner> corners{start};
    for (Corner corner = start; is_open(corner);) corners.push_back(corner = next(twins[corner]));
    for (Corner corner = start; is_open(previous(corner));) corners.push_back(corner = twins[previous(corner)]);
    return corners;
  }

  Index copy_of(Index original) {
    coarse.points.push_back(coarse.points[original]);
    if (!coarse.bed.empty()) coarse.bed.push_back(coarse.bed[original]);
    return static_cast<Index>(coarse.points.size() - 1);
  }

  void renumber_edges() {
    KeyMap outline(coarse.edges.size());
    for (Index e = 0; e < coarse.edges.size(); ++e)
      outline.insert(pair_key(coarse.edges[e].first, coarse.edges[e].second), e);
    const auto curving = std::exchange(coarse.curving, {});
    for_corners([&](Corner corner) {
      const auto [first, second] = new_ends(corner);
      if (const Index e = outline.find(pair_key(point(corner), point(next(corner)))); e != no_index)
        coarse.edges[e] = {first, second, coarse.edges[e].tag};
      if (const auto curve = curving.find({point(corner), point(next(corner))}); curve != curving.end())
        coarse.curving[{first, second}] = curve->second;
    });
  }

  void add_sides(const Marked &own) {
    const Cut &cut = own.cut;
    const std::array sides{coarse.add_boundary({cut.name + " left", {cut.alias()}}),
                           coarse.add_boundary({cut.name + " right", {cut.alias()}})};
    const std::size_t first_weir = coarse.weirs.size();
    std::optional<Vec2> too_short;
    for (const auto &[left, stretch] : own.edges) {
      const std::array ends{new_ends(left), new_ends(twins[left])};
      if (ends[0][0] == ends[1][1] && ends[0][1] == ends[1][0]) {
        too_short = place(left);
        continue;
      }
      for (int side = 0; side < 2; ++side)
        coarse.edges.push_back(
            {ends[side][0], ends[side][1], {sides[side], 2 * static_cast<int>(coarse.weirs.size()) + side}});
      coarse.weirs.push_back({0, 1, 1, true, {}, stretch});
    }
    if (cut.is_on_edges) return;
    const auto near = [&](Vec2 at) {
      return fmt::format("{} '{}' near ({:.9g}, {:.9g})", cut.kind, cut.name, at.x, at.y);
    };
    std::string lack;
    if (too_short)
      lack = near(*too_short) +
             " stands free and is shorter than two edges, so the mesh cannot hold it. Use smaller cells there.";
    if (coarse.weirs.size() == first_weir && !own.shares_edges)
      throw InputError(
          cut.where, !lack.empty()
                         ? lack
                         : near(cut.lines[0][0]) +
                               " passes between no two cells. Move it onto the mesh, "
                               "check its coordinate system, or use smaller cells." +
                               (mesh.settings.metric.period != Vec2{} ? " It may not lie along a periodic side." : ""));
    if (!lack.empty()) log::warn(cut.where.prefix() + lack);
  }

  Mesh &mesh;
  CoarseMesh &coarse;
  const std::vector<CoarseMesh::Cell> before;
  /// The same edge in the cell beyond.
  std::vector<Corner> twins;
  Vec2 shift;
  BoxIndex cell_boxes;
  const std::vector<Cut> cuts;
  LeveeLines all_lines;
  /// By cell.
  std::map<Index, Vec2> channel_points;
  /// By corner, and by point.
  std::vector<bool> is_cut, is_on_outline;
  std::vector<Marked> marked;
};

} // namespace

void Mesh::make_cuts() {
  Cutter cutter(*this);

  cutter.open();
  if (std::optional channels = cutter.channels()) edit_open_ground().channels = std::move(channels);
  slivers = std::make_shared<const Slivers>(cutter.slivers);
  index_edges();
}

} // namespace shoal
