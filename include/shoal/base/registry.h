/// @file
/// How a plugin makes itself known by name.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace shoal {

class Section;

/// The plugins of one kind, by name. A plugin is built from the section that holds its parameters.
template <typename Base> class Registry {
public:
  /// What a Registration leaves.
  struct Entry {
    /// A sentence for the reference of parameters.
    std::string description;
    /// Calls the plugin's constructor.
    std::function<std::unique_ptr<Base>(const Section &)> make;
  };

  /// Whole only once main() has begun, since registrations run before it in no set order.
  static std::map<std::string, Entry> &entries() {
    static std::map<std::string, Entry> all;
    return all;
  }

  /// In alphabetical order.
  static std::vector<std::string> names() {
    std::vector<std::string> all;
    for (const auto &entry : entries()) all.push_back(entry.first);
    return all;
  }
};

/// Defining one of these at namespace scope adds a plugin. `Base` is SourceTerm, ExactSolution, BoundaryCondition,
/// VortexModel, Scheme or ObserverKind. `Plugin` derives from it, and has a constructor that takes a `const Section &`.
/// That also runs for cases that do not choose the plugin, so it should only read parameters.
template <typename Base, typename Plugin> struct Registration {
  /// `name` is what a case chooses it by. A later plugin of the same kind and name replaces the earlier, without a
  /// message. The library's come before those of a program that links it, so a program can replace a built-in one.
  /// Between two files of one program the order is not defined.
  Registration(const std::string &name, const std::string &description) {
    Registry<Base>::entries()[name] = {description,
                                       [](const Section &section) { return std::make_unique<Plugin>(section); }};
  }
};

} // namespace shoal
