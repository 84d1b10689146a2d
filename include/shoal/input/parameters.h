#pragma once

#include <shoal/input/field.h>
#include <shoal/input/parameter_file.h>

namespace shoal {

/// The values that a number may take.
struct Bounds {
  double least = -infinity;
  double most = infinity;
  bool excludes_least = false;
};
constexpr Bounds positive{0, infinity, true};
constexpr Bounds not_negative{0};

/// Expands ${NAME} and ~, drops quotes, and makes the path absolute, starting from `folder`.
Path resolve_path(std::string text, const Path &folder, const Location &where);

/// A case's parameters, and the record of which ones the program has asked for.
class Parameters {
public:
  struct Declaration {
    ParameterPath path;
    std::string fallback;
    std::string help;
    /// The value in force, with absolute paths.
    std::string value;
    /// Why it has no effect in this case; empty if it has one.
    std::string unused_because;
  };

  explicit Parameters(ParameterFile file) : file(std::move(file)) {}

  /// After every reader has run: fails on names that nobody asked for and on missing values, and warns of settings
  /// that have no effect.
  void finish() const;

  /// Every value in force, as a .prm file.
  std::string in_force() const;
  /// Every parameter with its default and help, as a .prm file or as Markdown.
  std::string reference(bool as_markdown) const;

  ParameterFile file;
  FieldContext context;
  std::vector<Declaration> declarations;
  std::vector<ParameterPath> known_sections;
  std::vector<InputError> missing;
  /// Set while the reference is written: every section of the user's naming then holds one example.
  bool is_for_reference = false;
};

/// One subsection of a case. Each reading function also declares the parameter: its name, default and help.
class Section {
public:
  explicit Section(Parameters &parameters) : parameters(&parameters) {}

  Section subsection(const std::string &name) const;
  /// The whole case.
  Section top() const { return Section(*parameters); }
  /// The subsections that the user has named.
  std::vector<std::string> named_subsections() const;
  /// This section; but unless `condition` holds, what is read through it has no effect, for the given reason.
  Section only_if(bool condition, const std::string &reason) const;
  /// This section, for fields that are not needed after `time`.
  Section until(double time) const;
  /// This section, for a field whose unit depends on the case. Any other field's is the one in brackets in its help.
  Section in_unit(const std::string &unit) const;
  const std::string &name() const { return path.back(); }
  bool is_used() const { return unused_because.empty(); }
  bool is_for_reference() const { return parameters->is_for_reference; }
  const FieldContext &context() const { return parameters->context; }

  std::string text(const std::string &name, const std::string &fallback, const std::string &help) const;
  std::string choice(const std::string &name, const std::string &fallback, const std::vector<std::string> &options,
                     const std::string &help) const;
  bool flag(const std::string &name, bool fallback, const std::string &help) const;
  double number(const std::string &name, const std::string &fallback, const std::string &help,
                Bounds bounds = {}) const;
  int integer(const std::string &name, int fallback, const std::string &help, Bounds bounds) const;
  /// Nothing if the value is empty or "auto".
  std::optional<double> optional_number(const std::string &name, const std::string &fallback, const std::string &help,
                                        Bounds bounds = {}) const;
  std::optional<double> duration(const std::string &name, const std::string &fallback, const std::string &help,
                                 Bounds bounds = not_negative) const;
  Vec2 pair(const std::string &name, const std::string &fallback, const std::string &help, Bounds bounds = {}) const;
  Field field(const std::string &name, const std::string &fallback, const std::string &help) const;
  Field angle_field(const std::string &name, const std::string &fallback, const std::string &help) const;
  /// Nothing if the value is empty or is the `keyword`.
  std::optional<Field> optional_field(const std::string &name, const std::string &fallback, const std::string &help,
                                      const std::string &keyword = "auto") const;
  Path file(const std::string &name, const std::string &help) const;

  /// Reads comma-separated numbers, each of which may be a formula of constants, from a part of the named value.
  std::vector<double> numbers_in(const std::string &name, const std::string &part, std::size_t count) const;

  bool is_set(const std::string &name) const;
  /// Notes an error if the parameter is needed but not set. It is reported after any misspelt name.
  void require(const std::string &name) const;
  /// The parameter's line, or else the subsection's.
  Location where(const std::string &name = "") const;
  [[noreturn]] void fail(const std::string &name, const std::string &message) const;

private:
  ParameterPath path_of(const std::string &name) const;
  const ParameterFile::Setting *setting(const std::string &name) const;
  double checked(const std::string &name, double value, Bounds bounds) const;
  Field parse_field(const std::string &name, const std::string &value, const std::string &help, bool is_angle) const;

  Parameters *parameters;
  ParameterPath path;
  std::string unused_because;
  double needed_until = infinity;
  std::string field_unit;
};

} // namespace shoal
