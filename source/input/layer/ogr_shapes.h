#pragma once

#include "input/layer/vector_layer.h"

/// Between OGR's geometries and ours.
namespace shoal::ogr {

using Handle = std::shared_ptr<void>;

/// Curves are made straight. `shape` may be null.
void add_shapes(void *shape, VectorLayer::Feature &feature);
Handle geometry_of(const VectorLayer::Polygon &polygon);

/// Polygons without what is narrower than `width`: a gap between two of them is filled, and a passage between two rings
/// is closed. All else stays exactly as it is.
std::vector<VectorLayer::Polygon> without_slivers(const std::vector<VectorLayer::Polygon> &polygons, double width);

/// Returns what lies in both sets of polygons. Those of one set must not overlap.
std::vector<VectorLayer::Polygon> intersection(const std::vector<VectorLayer::Polygon> &one,
                                               const std::vector<VectorLayer::Polygon> &other);

} // namespace shoal::ogr
