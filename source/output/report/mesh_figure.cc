#include "output/report/mesh_figure.h"
#include "mesh/grid/locator.h"
#include "output/report/lettering.h"
#include <shoal/input/field.h>

#include <fmt/format.h>

namespace shoal {

std::string mesh_figure(const Grid &grid, const std::string &caption) {
  constexpr double size = 1200;
  constexpr std::size_t most_edges = 12000;

  const auto [lower, upper] = extent_of(grid);
  const Vec2 top_left{lower.x, upper.y};
  const Vec2 metres = grid.metric.scale(0.5 * (lower + upper));
  const Vec2 extent = scaled(upper - lower, metres);
  // A long channel is drawn wider than it is.
  const double longest = std::max(extent.x, extent.y);
  const Vec2 drawn{size * std::max(extent.x / longest, 0.1), size * std::max(extent.y / longest, 0.1)};
  const Vec2 scale{metres.x * drawn.x / extent.x, -metres.y * drawn.y / extent.y};

  using Edge = std::array<double, 4>;
  std::vector<Edge> edges;
  double pitch = 0.5;
  do {
    pitch *= 2;
    edges.clear();
    for (Index face = 0; face < grid.n_near_faces; ++face) {
      if (!grid.owns_face(face)) continue;
      std::array<std::array<double, 2>, 2> ends{};
      for (Index k = 0; k < 2; ++k) {
        const Vec2 p = scaled(grid.face_ends(face)[k] - top_left, scale);
        ends[k] = {pitch * std::round(std::abs(p.x) / pitch), pitch * std::round(std::abs(p.y) / pitch)};
      }
      std::sort(ends.begin(), ends.end());
      if (ends[0] != ends[1]) edges.push_back({ends[0][0], ends[0][1], ends[1][0], ends[1][1]});
    }
    std::sort(edges.begin(), edges.end());
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  } while (mpi::sum(static_cast<double>(edges.size())) > most_edges);

  std::string path;
  for (const Edge &e : mpi::joined(mpi::all_gather(edges)))
    path += fmt::format("M{} {}l{} {}", e[0], e[1], e[2] - e[0], e[3] - e[1]);
  constexpr Lettering lettering{54};
  std::vector<std::string> lines = lettering.wrapped(caption, size);
  if (std::min(extent.x, extent.y) < 0.1 * longest) lines.emplace_back("(drawn wider than it is)");
  const double above = 24 + static_cast<double>(lines.size()) * lettering.line_height();
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" class="mesh" viewBox="-20 {0:.0f} 1240 {1:.0f}" width="310" )"
      R"(height="{2:.0f}" font-family="Helvetica, Arial, sans-serif" fill="#222">{3})"
      R"(<path d="{4}" fill="none" stroke="#1f4e79" stroke-width="2"/></svg>)"
      "\n",
      -above, above + drawn.y + 20, (above + drawn.y + 20) / 4,
      lettering.svg(lines, {0, lettering.line_height() - above}), path);
}

} // namespace shoal
