#pragma once

#include "output/formats/series.h"
#include <shoal/output/observer_kind.h>
#include <shoal/output/result_file.h>

namespace shoal {

/// The base of shoal's own kinds of result. Their parameters lie in the section Output itself, so read() reads them.
class SwitchedKind : public ObserverKind {
public:
  explicit SwitchedKind(const Section & /*section*/) {}

  void read(const OutputSettings &output) final {
    settings = &output;
    is_on = read_wish();
  }
  std::unique_ptr<Observer> observer(const ObserverSetup &setup) const final { return is_on ? make(setup) : nullptr; }
  bool is_wanted() const { return is_on; }

protected:
  /// Reads the kind's parameters, and returns whether they ask for it.
  virtual bool read_wish() = 0;
  virtual std::unique_ptr<Observer> make(const ObserverSetup &setup) const = 0;

  const OutputSettings *settings = nullptr;

private:
  bool is_on = false;
};

/// The kind of an observer that is made from an ObserverSetup, and has no parameter but what its is_wanted() reads.
template <typename Watcher> class KindOf final : public SwitchedKind {
public:
  using SwitchedKind::SwitchedKind;
  Schedule schedule() const override {
    return is_wanted() && std::derived_from<Watcher, Series> ? settings->gauge_times : Schedule();
  }

private:
  bool read_wish() override { return Watcher::is_wanted(*settings); }
  std::unique_ptr<Observer> make(const ObserverSetup &setup) const override { return std::make_unique<Watcher>(setup); }
};

/// Reads a flag that asks for files of snapshots.
inline bool snapshot_flag(const OutputSettings &settings, const std::string &name, const std::string &help) {
  const bool flag = settings.section.flag(name, false, help);
  if (flag && settings.snapshots.interval == 0 && settings.section.context().end_time > 0)
    settings.section.fail(name, "needs snapshots, but 'Interval' is 0. Give an interval.");
  return flag;
}

/// Registers such a kind, with the files that it writes whenever it is wanted. The arguments are as in ResultFile.
template <typename Kind> struct KindRegistration : Registration<ObserverKind, Kind> {
  KindRegistration(const std::string &name, const std::string &patterns, const std::string &mark)
      : Registration<ObserverKind, Kind>(name, patterns) {
    [[maybe_unused]] const ResultFileRegistration files(name, patterns, mark, &SwitchedKind::is_wanted);
  }
};

} // namespace shoal
