/// @file
/// The track of a storm.
#pragma once

#include <shoal/base/errors.h>
#include <shoal/base/files.h>
#include <shoal/base/types.h>

#include <optional>
#include <vector>

namespace shoal {

/// In metres.
constexpr double nautical_mile = 1852;
/// In m/s.
constexpr double knot = nautical_mile / 3600;

/// A storm at one time. Units are SI, and winds are 1-minute means at 10 m.
struct StormState {
  /// Longitude and latitude. Along a track, longitudes do not jump.
  Vec2 eye;
  /// In m/s and Pa.
  double greatest_wind = 0, central_pressure = 0;
  /// Of the greatest wind [m].
  double radius = 0;
  /// The eye's velocity over the last hours, east and north [m/s].
  Vec2 motion;
};

/// A vortex's radius of greatest wind, Holland's B, and its greatest gradient wind.
struct VortexShape {
  /// In metres, without unit, and in m/s.
  double radius = 0, peakedness = 0, wind = 0;
};

/// How far a wind of one speed reaches.
struct Isotach {
  /// That speed [m/s].
  double wind = 0;
  /// How far that wind reaches to the north-east, south-east, south-west and north-west [m]; 0 if it is not given.
  std::array<double, 4> radii = {};
  /// If the file has been through ADCIRC's ASWIP: the vortex fitted to each. Those not to be used have no radius.
  std::optional<std::array<VortexShape, 4>> shapes = {};
};

/// One time of a track file.
struct Fix : StormState {
  /// Seconds since 1970 as it is read, and the run's time once a storm has it.
  double time = 0;
  /// Next to such a fix there is no storm.
  bool is_calm = false;
  /// Empty if the file gives none.
  std::vector<Isotach> isotachs = {};
  /// ASWIP's own pressure far from the storm [Pa].
  std::optional<double> outer_pressure = {};
  /// The eye's velocity as ASWIP states it [m/s].
  std::optional<Vec2> stated_motion = {};
  /// The file's column of forecast hours.
  double hours = 0;
  /// Its line, for messages.
  Location where = {};
};

/// At least two fixes, in the order of time.
using Track = std::vector<Fix>;

/// From ATCF's form, with or without ASWIP's fields, from HURDAT2's, or from IBTrACS's table. The words of `choice`
/// pick one storm or forecast of several. A missing radius or pressure is filled in. Unless `with_minutes`, ATCF's
/// fixes are taken at their whole hours, and the motion is that since the fix before, as in ADCIRC.
Track read_track(const Path &path, const Location &cited, bool with_minutes = true, const std::string &choice = "");

} // namespace shoal
