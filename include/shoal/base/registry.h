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
  struct Entry {
    std::string description;
    std::function<std::unique_ptr<Base>(const Section &)> make;
  };

  static std::map<std::string, Entry> &entries() {
    static std::map<std::string, Entry> all;
    return all;
  }

  static std::vector<std::string> names() {
    std::vector<std::string> all;
    for (const auto &entry : entries()) all.push_back(entry.first);
    return all;
  }
};

/// Defining one of these at namespace scope adds a plugin.
template <typename Base, typename Plugin> struct Registration {
  Registration(const std::string &name, const std::string &description) {
    Registry<Base>::entries()[name] = {description,
                                       [](const Section &section) { return std::make_unique<Plugin>(section); }};
  }
};

} // namespace shoal
