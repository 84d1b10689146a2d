#include "physics/weather/shelter.h"
#include <shoal/physics/problem.h>

namespace shoal {

std::shared_ptr<const Shelter> Shelter::read(const Section &section) {
  const auto steady = [](const Section &own, const std::string &name, const std::string &fallback,
                         const std::string &help) {
    Field field = own.field(name, fallback, help).not_negative();
    own.require_steady(name, field);
    return field;
  };
  auto shelter = std::make_shared<Shelter>();
  shelter->canopy = steady(section, "Canopy", "1", "The part of the wind's stress that is left: 0 under forest [1].");
  const Field all = steady(section, "Roughness length", "0", "Of the land upwind, which slows the wind [m].");
  bool is_rough = !all.is_zero();
  for (std::size_t k = 0; k < n_directions; ++k) {
    const std::string name = "Roughness toward " + std::to_string(30 * k);
    const Field own = steady(section, name, "",
                             k == 0 ? "In its place, for wind that blows toward the east [m]."
                                    : "Likewise, so many degrees anticlockwise from east [m].");
    shelter->lengths[k] = section.is_set(name) ? own : all;
    is_rough = is_rough || !own.is_zero();
  }
  shelter->flooding = steady(section.only_if(is_rough, "there is no roughness"), "Flooding factor", "1/30",
                             "This part of the water's depth is taken from the roughness length [1].");
  return section.is_used() && (is_rough || section.is_set("Canopy")) ? shelter : nullptr;
}

Shelter::Cover Shelter::cover_at(Vec2 point) const {
  Cover cover{canopy.checked(point), {}, 0, flooding.checked(point)};
  for (std::size_t k = 0; k < n_directions; ++k) cover.lengths[k] = static_cast<float>(lengths[k].checked(point));
  cover.roughest = *std::max_element(cover.lengths.begin(), cover.lengths.end());
  return cover;
}

// Two logarithmic profiles under one wind aloft, over the land's length z0 and Charnock's for the sea,
// zm = 0.018 Cd W^2 / g:   (z0 / zm)^0.0706 ln(10 / z0) / ln(10 / zm).
double Shelter::Cover::slowing(const Problem &problem, Vec2 wind, double depth) const {
  constexpr double charnock = 0.018;
  constexpr double roughness_power = 0.0706;
  constexpr double wind_height = 10;
  const double drowned = depth > 2 * problem.dry_depth ? flooding * depth : 0;
  if (roughest <= drowned || wind == Vec2{}) return 1;
  const double turn = std::atan2(wind.y, wind.x) / (30 * degree) + n_directions;
  const auto k = static_cast<std::size_t>(turn);
  const double before = lengths[k % n_directions];
  const double land = before + (turn - static_cast<double>(k)) * (lengths[(k + 1) % n_directions] - before) - drowned;
  const double sea = charnock * problem.atmosphere.drag_at(norm(wind)) * dot(wind, wind) / problem.equations.gravity;
  if (land <= sea || sea <= 0) return 1;
  const double over_land = std::log(wind_height / land);
  const double over_sea = std::log(wind_height / sea);
  return std::clamp(std::exp(roughness_power * (over_sea - over_land)) * over_land / over_sea, 0., 1.);
}

} // namespace shoal
