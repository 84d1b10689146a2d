#pragma once

#include <shoal/base/errors.h>

#include <optional>
#include <string>
#include <string_view>

// Units as files state them: UDUNITS-2's grammar, the spellings that agencies use beside it, and a datum after the
// unit.
namespace shoal {

bool is_unit(std::string_view text);
/// False for blanks, "-", "unknown" and the like, and for a datum alone.
bool states_unit(std::string_view text);
/// How many of `to` make one `from`; nothing if one is no unit, or if they differ in dimension.
std::optional<double> unit_ratio(std::string_view from, std::string_view to);
/// True for "m below datum" and the like.
bool points_down(std::string_view unit);

/// Wanted of values whose dimension is not known: lengths, times, speeds, discharges and pressures become SI, and
/// others stay as they are.
constexpr const char *any_si_unit = "SI";

/// The unit of some values in a file.
struct StatedUnit {
  std::string text;
  /// Of what, for messages.
  std::string subject;
  Location where;
  /// If it is then not understood, it gets only a warning.
  bool may_be_remark = false;

  /// What brings the values to the wanted unit; 1 if either unit is empty. With `is_water`, a mass counts as its volume
  /// of water. A unit that is unknown, or of another dimension, is an InputError that names it.
  double factor_to(const std::string &wanted, bool is_water = false) const;
};

} // namespace shoal
