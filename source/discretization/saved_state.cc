#include <shoal/base/errors.h>
#include <shoal/discretization/saved_state.h>

namespace shoal {

void SavedState::set(const std::string &name, std::span<const double> values) {
  const auto end = static_cast<Index>(scalars.size());
  const auto [entry, is_new] = names.try_emplace(name, Range{end, end + static_cast<Index>(values.size())});
  const Range range = entry->second;
  if (is_new) scalars.resize(range.end);
  if (range.end - range.begin != values.size()) throw std::logic_error("the saved list '" + name + "' has two lengths");
  std::ranges::copy(values, scalars.begin() + range.begin);
}

std::span<const double> SavedState::list(const std::string &name) const {
  const auto entry = names.find(name);
  if (entry == names.end())
    throw InputError({}, "the checkpoint has no '" + name + "'. Resume it with the program that wrote it.");
  return std::span(scalars).subspan(entry->second.begin, entry->second.end - entry->second.begin);
}

double SavedState::number(const std::string &name) const {
  const std::span<const double> values = list(name);
  if (values.size() != 1) throw std::logic_error("the saved list '" + name + "' is not one number");
  return values[0];
}

SavedState SavedState::without_rows() const {
  return {{0, nodes.width}, {0, cells.width}, {0, details.width}, scalars, same_mesh, merging, version, names};
}

} // namespace shoal
