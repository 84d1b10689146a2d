/// @file
/// How a plugin tells the output folder of the files that it writes.

#pragma once

#include <shoal/output/observer_kind.h>

namespace shoal {

/// Files of a registered ObserverKind. The output folder guards them as it does shoal's own: it refuses to replace
/// someone else's file of that name, moves them with their run, and removes them with it.
struct ResultFile {
  /// The name under which the kind is registered.
  std::string kind;
  /// Names in the output folder, or shell patterns of them, with blanks between.
  std::string patterns;
  /// Text that the first kilobyte of each holds, by which it is known for ours.
  std::string mark;
  /// Whether the kind's parameters ask for them.
  std::function<bool(const ObserverKind &)> is_written;
};

/// Those of all kinds.
std::vector<ResultFile> &registered_result_files();

/// Defining one of these at namespace scope adds a ResultFile of `Kind`.
template <typename Kind> struct ResultFileRegistration {
  /// As in ResultFile, with a member function for `is_written`.
  ResultFileRegistration(const std::string &kind, const std::string &patterns, const std::string &mark,
                         bool (Kind::*is_written)() const) {
    registered_result_files().push_back({kind, patterns, mark, [=](const ObserverKind &own) {
                                           // A plugin may have replaced the kind.
                                           const auto *known = dynamic_cast<const Kind *>(&own);
                                           return known != nullptr && (known->*is_written)();
                                         }});
  }
};

} // namespace shoal
