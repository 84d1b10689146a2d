#pragma once

#include <shoal/base/files.h>

#include <map>
#include <vector>

namespace shoal::adcirc {

/// A case and its files, before they are written.
class CaseFolder {
public:
  CaseFolder() = default;
  CaseFolder(const CaseFolder &) = delete;
  CaseFolder &operator=(const CaseFolder &) = delete;
  ~CaseFolder();

  /// Sets "Section/Section/Name". Sections and parameters keep the order in which they first come.
  void set(const std::string &path, const std::string &value, const std::string &comment = "");
  void set(const std::string &path, double value, const std::string &comment = "");

  /// These return the field or the file as a parameter names it.
  std::string add_text(const std::string &name, std::string text);
  std::string add_copy(const std::string &name, const Path &source);
  /// A place at which to write a file that is too large for memory. It is added under that name.
  Path add_draft(const std::string &name);

  /// `remarks` open case.prm. With `force`, the files of an earlier case that would change are moved to a folder
  /// inside. Other files stay.
  void write(const Path &target, const std::string &title, const std::vector<std::string> &remarks, bool force);

private:
  /// A parameter, or a section if it has children.
  struct Entry {
    std::string name, value;
    std::vector<Entry> children;

    std::string text(std::size_t depth) const;
  };
  bool holds(const Path &path, const std::string &name) const;

  Entry top;
  std::map<std::string, std::string> texts;
  std::map<std::string, Path> copies;
  Path drafts;
};

} // namespace shoal::adcirc
