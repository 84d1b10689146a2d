/// @file
/// Notes and warnings for the user.
#pragma once

#include <string>
#include <vector>

/// Messages to the user. Only rank 0 prints.
namespace shoal::log {

/// Silences notes, but not warnings.
void set_quiet(bool quiet);
/// True if note() prints nothing here: after set_quiet(true), and on every rank but 0.
bool is_quiet();

/// Prints a line, unless quiet.
void note(const std::string &text);

/// Prints to standard error, once for each text, and keeps it for the summary and the report. Not collective: a
/// warning that rank 0 does not give is shown when the run ends.
void warn(const std::string &text);
/// The texts that warn() has kept.
const std::vector<std::string> &warnings();
/// Empties that list, so that each may be given again.
void forget_warnings();

} // namespace shoal::log
