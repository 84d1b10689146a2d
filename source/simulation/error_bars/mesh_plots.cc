#include "output/quantities/quantity_report.h"
#include "output/report/lettering.h"
#include "simulation/error_bars/error_bar.h"

namespace shoal {

std::vector<Plot> plots_of_meshes(const std::vector<Summary::Quantity> &quantities, double cells,
                                  std::vector<MeshResult> all, std::optional<double> start_date) {
  std::ranges::stable_sort(all, std::greater(), &MeshResult::size);
  const double own_size = std::ranges::find(all.rbegin(), all.rend(), cells, &MeshResult::cells)->size;
  std::vector<Plot> plots;
  for (std::size_t k = 0; k < quantities.size(); ++k) {
    const Summary::Quantity &own = quantities[k];
    if (std::isnan(own.value)) continue;
    Plot::Curve values{"on each mesh", {}, true, true};
    for (const MeshResult &mesh : all) values.points.push_back({mesh.size / own_size, mesh.quantities[k].value});
    plots.push_back({own.name + ": " + own.meaning,
                     "size of the cells, over that of the answer's",
                     "value [" + typeset_unit(own.unit) + "]",
                     {values}});
    if (own.error_bar >= 0)
      plots.back().curves.push_back(
          {"error bar", {{1, own.value - own.error_bar}, {1, own.value + own.error_bar}}, true, true});
  }
  // More curves than this hide each other.
  constexpr std::size_t most_curves = 4;
  for (const auto &entry : all.back().curves) {
    plots.push_back({entry.first + ": level on each mesh", "", "elevation [m]", {}, false, true, start_date});
    for (const MeshResult &mesh : std::span(all).last(std::min(all.size(), most_curves)))
      if (const auto curve = mesh.curves.find(entry.first); curve != mesh.curves.end())
        plots.back().curves.push_back({counted(mesh.cells) + " cells", curve->second});
  }
  return plots;
}

} // namespace shoal
