#pragma once

#include "physics/terrain/terrain.h"
#include <shoal/physics/water.h>

namespace shoal {

/// The water of a pool, as far as it tells the depth at each point. On steep ground a part of it is a stream along
/// the pool's course, and rain may be running off beside that. The rest stands under a plane surface.
struct PoolWater {
  /// The standing water's level at `centre`, which is in metres from the cell's middle.
  double level = 0;
  Vec2 centre, slope = {};
  /// The surface rises no more than this above `level`, however far it goes.
  double greatest_tilt = 0;
  /// The area under that surface [m^2].
  double wet_area = 0;
  /// The mean depths, as Drainage::Path scales them.
  double stream_depth = 0, runoff_depth = 0;
  /// The stream covers no ground that is higher.
  double stream_top = 0;
  /// The mean velocity of the standing water and the stream, and the mean speed of the runoff.
  Vec2 velocity = {};
  double runoff_speed = 0;
  /// As LevelTable::Wetted has it for the standing water. It is 0 if the velocity is the same at all depths.
  double pace = 0;
  /// How far the bed has moved [m].
  double lift = 0;
  /// A river that comes in over higher ground runs down from its inlet, under a surface that falls evenly.
  struct Run {
    Vec2 from, to;
    double from_level = 0, to_level = 0, greatest_depth = 0;
  } run = {};
};

/// The ground at a point of a cell.
struct Spot {
  /// Returns the water there, given that of its pool.
  Water water(const PoolWater &own) const;
  /// Returns by how much the pool's surface is above the ground, whether or not the water can reach it.
  double submergence(const PoolWater &own) const {
    return own.wet_area > 0
               ? own.level + std::min(dot(own.slope, place - own.centre), own.greatest_tilt) - own.lift - ground
               : 0;
  }

  /// Returns the depth there of a river that runs down from its inlet.
  double depth_in(const PoolWater::Run &run) const;

  /// Among the cell's pools; no_index where the cell is closed.
  Index pool = no_index;
  double ground = 0;
  /// In metres from the cell's middle.
  Vec2 place;
  /// The depth that water must have there before it can come in from the pool's hollow.
  float barrier = 0;
  float smoothness = 1;
  /// As in Drainage::Path.
  float stream = 0, runoff = 0;
  /// Its height above the place where its water joins the course, and `stream` there.
  float above_course = 0, course_stream = 0;
  /// Downhill, of length 1.
  Vec2 direction;
};

/// Gives the Spot at any point of one cell. It samples the terrain anew, so it costs as much as the cell's tables.
class CellSpots {
public:
  CellSpots(const Problem &problem, const CellOutline &outline);
  /// The point is in the mesh's coordinates.
  Spot at(Vec2 point) const;
  /// Returns the spot at a point outside the cell, to which the water at one inside it goes on.
  Spot beyond(Vec2 inside, Vec2 point) const;

private:
  const Problem &problem;
  Survey survey;
  Watersheds watersheds;
  Drainage drainage;
  /// By sample: the first one downstream that lies wholly on the course.
  std::vector<Index> joins;
};

/// What a pool holds, and what a solver saves of it.
struct PoolContent {
  /// All of its water [m^3], and the integral of the velocity over that.
  double volume = 0;
  Vec2 momentum;
  /// The part of the volume that is still running off beside its course.
  double runoff = 0;
  /// How high up its course the water has come in, on average: from 0 at its outlet to 1 at its head, as rain does. A
  /// stream cannot leave by a way that is higher.
  double perched = 0;
};

/// Returns the problem's initial water in each of a cell's pools.
std::vector<PoolContent> initial_contents(const Problem &problem, const CellOutline &outline, const CellTerrain &cell);

} // namespace shoal
