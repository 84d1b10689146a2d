#pragma once

#include <string>
#include <vector>

/// Messages to the user. Only rank 0 prints.
namespace shoal::log {

void set_quiet(bool quiet);
bool is_quiet();

/// Prints a line, unless quiet.
void note(const std::string &text);

/// Prints to standard error, once for each text, and keeps it for the summary and the report.
void warn(const std::string &text);
const std::vector<std::string> &warnings();
void forget_warnings();

} // namespace shoal::log
