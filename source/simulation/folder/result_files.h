#pragma once

#include <shoal/base/files.h>

#include <string>
#include <vector>

namespace shoal {

class Case;

/// The files of an output folder that earlier commands wrote. Such a file is listed in the folder's record, and still
/// starts as ours do.
class ResultFiles {
public:
  explicit ResultFiles(Path folder);

  /// Patterns for the names of the files that a run of the case, or a study of it, may write.
  static std::vector<std::string> claims(const Case &the_case, bool is_study);
  /// The same for any case.
  static std::vector<std::string> all_claims(bool is_study);
  /// A file that is being written, NAME.part, matches as NAME does.
  static bool matches(const std::string &name, const std::vector<std::string> &patterns);

  std::vector<std::string> names() const;
  bool is_ours(const std::string &name) const;
  /// Lists our files in the record, and the patterns for those to come.
  void write_record(const std::vector<std::string> &patterns) const;

private:
  Path directory;
  std::vector<std::string> recorded;
};

} // namespace shoal
