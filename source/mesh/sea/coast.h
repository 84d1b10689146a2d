#pragma once

#include "mesh/polygons/coarsening.h"
#include "mesh/sea/sea_settings.h"

namespace shoal {

/// The water within a region, as polygons whose coast suits the cells. Places are in the plane of a Frame.
class Coast {
public:
  /// `size` is that of the cells on the coast, and `finest` is its least value.
  Coast(const SeaSettings &settings, const Frame &frame, const std::vector<Frame::Polygon> &region,
        const SizeFunction &size, double finest);

  /// Returns the field's elevation at the nearest point of the frame. It is infinite where there are no data.
  double elevation(Vec2 point) const;
  /// True on the outer rings of the region.
  bool is_on_rim(Vec2 point) const;
  /// Takes from the rim the vertices that cells of these sizes do not need.
  void coarsen_rim(const SizeFunction &sizes);

  std::vector<Frame::Polygon> sea;
  /// That of still water: the datum if any of the sea is below it, and else the coast's level.
  double still_level;

private:
  std::vector<Frame::Polygon> below_coast_level(double finest);
  /// Drops the ponds, which are small or have no way to the rim. The largest water always stays.
  void drop_ponds();
  Detail detail() const;

  const SeaSettings &settings;
  const Frame &frame;
  SizeFunction size;
  std::vector<std::array<Vec2, 2>> rim;
  BoxIndex rim_boxes;
};

} // namespace shoal
