#include "physics/sources/checked_sweep.h"

#include <fmt/format.h>

namespace shoal {
namespace {

struct ColumnKind {
  const char *name;
  double *SourceTerm::Columns::*column;
  double least = -infinity;
};

using To = SourceTerm::Columns;
constexpr std::array<ColumnKind, 7> column_kinds{{{"force", &To::force_x},
                                                  {"force", &To::force_y},
                                                  {"linear_drag", &To::linear_drag, 0},
                                                  {"quadratic_drag", &To::quadratic_drag, 0},
                                                  {"friction", &To::friction, 0},
                                                  {"volume", &To::volume},
                                                  {"head", &To::head}}};

class CheckedSweep {
public:
  CheckedSweep(const SourceTerms::Entry &entry, const SourceTerm::Sites &sites)
      : entry(entry), sweep(entry.term->bind(sites)), points(sites.points), spare(points.size()) {}

  void operator()(SourceTerm::Now now, const To &wanted) {
    if (!entry.traits.follows_flow)
      now.flow = [this](Index) -> SourceTerm::Flow { throw broken("reads the flow", "follows_flow"); };
    To to = wanted;
    for (const ColumnKind &kind : column_kinds)
      if (to.*kind.column == nullptr) to.*kind.column = spare.data();
    sweep(now, to);
    for (Index i = now.points.begin; i < now.points.end; ++i)
      if (spare[i] != 0) throw broken("writes a column", "that column");
    // A flow that is breaking down is not the term's fault.
    for (const ColumnKind &kind : column_kinds)
      if (wanted.*kind.column != nullptr && !entry.traits.follows_flow) check_values(kind, wanted.*kind.column, now);
  }

private:
  std::logic_error broken(const std::string &deed, const std::string &trait) const {
    return std::logic_error("the source term '" + entry.name + "' " + deed + ", but its traits do not say so. Set " +
                            trait + " in them.");
  }

  void check_values(const ColumnKind &kind, const double *values, const SourceTerm::Now &now) const {
    for (Index i = now.points.begin; i < now.points.end; ++i)
      if (!(values[i] >= kind.least && std::isfinite(values[i])))
        throw RunError(fmt::format("the source term '{}' makes the {} {:g} at ({:.9g}, {:.9g}) and t = {:g} s. Correct "
                                   "its parameters, or the term.",
                                   entry.name, kind.name, values[i], points[i].x, points[i].y, now.time));
  }

  SourceTerms::Entry entry;
  SourceTerm::Sweep sweep;
  std::vector<Vec2> points;
  /// Stands for each column that the traits do not name, and must stay 0.
  Column spare;
};

} // namespace

SourceTerm::Sweep checked_sweep(const SourceTerms::Entry &entry, const SourceTerm::Sites &sites) {
  return CheckedSweep(entry, sites);
}

} // namespace shoal
