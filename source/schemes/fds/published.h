#pragma once

#include <shoal/discretization/scheme.h>

namespace shoal::fds {

/// Jha, Akiyama and Ura's three models: Roe's flux or a limited Lax-Wendroff flux, one direction at a time; and from
/// their appendix, Roe's flux through all the faces of any cell at once.
enum class Variant { first_order, second_order, finite_volume };

std::unique_ptr<Solver> published_solver(const SolverSetup &setup, Variant variant);

} // namespace shoal::fds
