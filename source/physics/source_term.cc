#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/physics/problem.h>
#include <shoal/physics/source_term.h>

namespace shoal {

SourceTerms::SourceTerms(const Section &physics) {
  std::vector<std::string> given = split(
      physics.text("Terms", "",
                   "The source terms from plugins that act, with commas between. Each has a subsection of its name."),
      ',');
  std::vector<std::string> offered;
  for (const auto &entry : Registry<SourceTerm>::entries()) {
    const std::string &name = entry.first;
    const bool is_named = std::erase_if(given, [&](const std::string &own) { return folded(own) == folded(name); }) > 0;
    auto term = entry.second.make(physics.subsection(name).only_if(is_named, "'Physics/Terms' does not name it"));
    if (!term->is_implied()) offered.push_back(name);
    else if (is_named) physics.fail("Terms", "has '" + name + "', which its own parameters switch on. Remove it here.");
    if (is_named || term->is_implied()) wanted[name] = std::move(term);
  }
  if (given.empty()) return;
  physics.fail("Terms", "has '" + given[0] + "', which this program does not have." + did_you_mean(given[0], offered) +
                            (offered.empty() ? " Run the case with the program that has its plugin."
                                             : " Choose from: " + join(offered) + "."));
}

void SourceTerms::attach(const Problem &problem) {
  active.clear();
  for (const auto &[name, term] : wanted) {
    const SourceTerm::Traits own = term->traits(problem);
    if (own.follows_flow && (own.head || own.is_steady))
      throw std::logic_error("the source term '" + name +
                             "' follows the flow, so it can be neither steady nor a head.");
    if (own.force || own.linear_drag || own.quadratic_drag || own.friction || own.volume || own.head)
      active.push_back({name, term.get(), own});
    else if (!term->is_implied())
      log::warn("the source term '" + name + "' has no effect, since its traits name no column.");
    if (own.friction && !term->is_implied() && !problem.has_friction())
      problem.top.subsection("Physics").fail(
          "Terms",
          "has '" + name +
              "', which changes the bed's friction, but the case has none. Give a 'Friction law' and its coefficient.");
  }
}

std::vector<SourceTerms::Entry> SourceTerms::where(const Test &test) const {
  std::vector<Entry> found;
  std::ranges::copy_if(active, std::back_inserter(found), test);
  return found;
}

std::vector<SourceTerms::Entry> SourceTerms::named(const std::string &name) const {
  return where([&](const Entry &entry) { return entry.name == name; });
}

std::vector<SourceTerms::Entry> SourceTerms::from_plugins() const {
  return where([](const Entry &entry) { return !entry.term->is_implied(); });
}

bool SourceTerms::any(bool SourceTerm::Traits::*trait) const {
  return std::ranges::any_of(active, [&](const Entry &entry) { return entry.traits.*trait; });
}

} // namespace shoal
