// A small case that writes files of most kinds, and a way to tell that a folder has not changed.
#pragma once

#include "input/fields.h"

namespace shoal::test {

inline const Sets busy{"Bed/Elevation=-1",
                       "Mesh/Cells=3,3",
                       "Initial condition/Elevation=0.01*x",
                       "End time=1",
                       "Output/Interval=0.25",
                       "Output/Gauges=a:0.5,0.5",
                       "Output/Cell table=true",
                       "Output/NetCDF=true",
                       "Output/ADCIRC files=true"};

/// The bytes of each file under the folder.
inline std::map<std::string, std::string> files_in(const Path &folder) {
  std::map<std::string, std::string> files;
  for (const auto &entry : std::filesystem::recursive_directory_iterator(folder))
    if (entry.is_regular_file()) files[std::filesystem::relative(entry, folder)] = read_text(entry);
  return files;
}

} // namespace shoal::test
