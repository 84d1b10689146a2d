#pragma once

/// Where a sea's depth changes several times over from one cell to the next, the slopes feed waves faster than the
/// edges damp them, and friction is too weak to help. There the scheme is of first order.
namespace shoal::godunov::steep_relief {

/// It is so wholly where the least depth round a cell is under the first of these parts of the greatest, and not at all
/// from the second.
constexpr double least_evenness = 0.25, full_evenness = 0.5;
/// It begins once the greatest depth is this [m], and holds wholly from twice that.
constexpr double least_depth = 20;

} // namespace shoal::godunov::steep_relief
