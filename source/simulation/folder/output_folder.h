/// Guards the folder of results.
#pragma once

#include <shoal/base/files.h>

#include <string>
#include <vector>

namespace shoal {

class Case;

/// A case's folder of results, which no other command can take while this lives. It never replaces or removes a file
/// that the case reads, or one that no earlier run wrote.
class OutputFolder {
public:
  /// The command, which decides what files it may write.
  enum class Use { run, study, check };

  /// Touches nothing. It is an InputError if the folder cannot be written to, is in use, or has such a file in the way.
  /// Collective.
  OutputFolder(const Case &the_case, Use use);
  OutputFolder(const OutputFolder &) = delete;
  OutputFolder &operator=(const OutputFolder &) = delete;
  ~OutputFolder();

  /// Once nothing is left to refuse: clears earlier results away unless the run resumes, and writes the parameters.
  /// Only rank 0 acts, and the others must wait for it before they write.
  void open(bool resumes = false);

private:
  /// False if another command has the folder.
  bool lock();

  const Case &the_case;
  const Use use;
  const Path directory;
  /// Patterns for the names of the files that the command may write.
  std::vector<std::string> claims;
  int descriptor = -1;
  bool is_open = false;
};

/// Makes the folder if need be. One that cannot be written to is an InputError.
void require_output_folder(const Path &directory);
/// Makes the first of STEM-1, STEM-2, ... that is not there yet.
Path make_numbered_folder(const Path &stem);

} // namespace shoal
