#pragma once

#include "input/grids/gridded_data.h"
#include "input/netcdf/netcdf_axes.h"

namespace shoal {

/// The variable that gives dates along a dimension, as numbers or as text; empty if there is none.
std::string dates_along(const NetcdfReader &file, const std::string &dimension);

/// The run's times at a variable's numbers, by its units, calendar and zone. They do not fall.
std::vector<double> times_in(const NetcdfReader &file, const std::string &variable, const FieldContext &context);
/// The same for a dimension, whose dates may also be text, as WRF writes them.
std::vector<double> times_along(const NetcdfReader &file, const std::string &dimension, const FieldContext &context);
/// Seconds since 1970, from a variable of text.
std::vector<double> written_dates(const NetcdfReader &file, const std::string &variable);
/// When the records of a variable hold: by its bounds and `cell_methods`, or as ERA5 and WRF mean them. `data` is that
/// variable, which is looked at if only its values tell.
RecordTimes record_times(const NetcdfReader &file, const std::string &variable, const NetcdfAxes::Axis &time,
                         const GriddedData &data, const FieldContext &context);

} // namespace shoal
