#include "support.h"

namespace shoal::test {
namespace {

const Sets channel{"Mesh/Upper corner=1000,100", "Mesh/Cells=20,2", "Bed/Elevation=-2"};

/// The slope of the level along that channel.
double slope_of(const Outcome &end) {
  return end.mean([](const Outcome::Cell &cell) { return cell.elevation * (cell.centre.x - 500); }) /
         end.mean([](const Outcome::Cell &cell) { return square(cell.centre.x - 500); });
}

TEST(Shelter, TakesItsPartOfTheWindsSetUp) {
  const Sets windy = channel + Sets{"End time=4000", "Physics/Wind velocity x=20", "Physics/Friction law=linear",
                                    "Physics/Friction coefficient=0.01"};
  const auto slope = [](double wind) { return 1.225e-3 * (0.75 + 0.067 * wind) / 1000 * wind * wind / (9.81 * 2); };
  const double sea = 0.018 * 0.00209 * 400 / 9.81;
  const double land = 0.5 - 2. / 30;
  const double slowed = 20 * std::pow(land / sea, 0.0706) * std::log(10 / land) / std::log(10 / sea);
  for (const std::string &name : all_schemes)
    for (const auto &[set, expected] : {std::pair{"Canopy=0.5", slope(20) / 2},
                                        {"Roughness toward 0=0.5", slope(slowed)},
                                        {"Roughness toward 180=0.5", slope(20)}})
      EXPECT_NEAR(slope_of(simulate(prm(), windy + Sets{scheme(name), std::string("Physics/Shelter/") + set})) /
                      expected,
                  1, 0.01)
          << name << ", " << set;
}

TEST(Shelter, ActsOnTheSchemesAsPublished) {
  const Sets windy = channel + Sets{"End time=20", "Physics/Wind velocity x=20", "Scheme/As published=true"};
  for (const char *name : {"godunov", "fds", "supg"}) {
    const double bare = simulate(prm(), windy + Sets{scheme(name)}).greatest_speed();
    EXPECT_NEAR(simulate(prm(), windy + Sets{scheme(name), "Physics/Shelter/Canopy=0.5"}).greatest_speed() / bare, 0.5,
                0.01)
        << name;
  }
}

TEST(ExtraDrag, SteepensARiverAsItsFormulaSays) {
  const Sets river = channel + Sets{"End time=8000",
                                    "Physics/Ramp time=1000",
                                    "Physics/Advection=false",
                                    "Physics/Finite amplitude=false",
                                    "Boundaries/left/Type=discharge",
                                    "Boundaries/left/Discharge=1",
                                    "Boundaries/right/Type=elevation",
                                    "Boundaries/right/Elevation=0",
                                    "Physics/Friction law=quadratic",
                                    "Physics/Friction coefficient=0.01"};
  const double piers = 2 / (4 * 20.) * (0.4 + 5 * square(0.25 / (9.81 * 2))) * (0.5 + 15 * std::pow(0.5, 4));
  for (const std::string &name : all_schemes)
    for (const auto &[sets, rate] :
         {std::pair{Sets{"Physics/Extra drag/Linear xx=0.003"}, 0.003},
          {{"Physics/Friction law=manning", "Physics/Friction coefficient=0", "Physics/Least drag=0.01"}, 0},
          {{"Physics/Extra drag/Pier blockage=0.5", "Physics/Extra drag/Pier spacing=20",
            "Physics/Extra drag/Pier formula=adcirc"},
           piers / 4}})
      EXPECT_NEAR(-9.81 * slope_of(simulate(prm(), river + sets + Sets{scheme(name)})) / (0.5 * (0.01 / 4 + rate)), 1,
                  0.02)
          << name << ", " << sets[0];
}

// A level channel whose bed has next to no friction, with one row of piers spread over 100 m.
TEST(ExtraDrag, PiersRaiseTheWaterByYarnellsAfflux) {
  for (const std::string &name : flood_schemes)
    for (const double discharge : {1., 3.}) {
      const Outcome river = simulate(
          prm(), {scheme(name), "Mesh/Upper corner=300,20", "Mesh/Cells=30,2", "End time=3000", "Bed/Elevation=-2",
                  "Physics/Friction law=quadratic", "Physics/Friction coefficient=1e-9",
                  "Physics/Extra drag/Pier blockage=0.2*(x>101 and x<201)", "Physics/Extra drag/Pier shape=1.25",
                  "Physics/Extra drag/Pier spacing=100", fmt::format("Initial condition/Discharge x={}", discharge),
                  "Boundaries/left/Type=absorbing", fmt::format("Boundaries/left/Discharge x={}", discharge),
                  "Boundaries/right/Type=elevation", "Boundaries/right/Elevation=0"});
      const Water above = *std::ranges::min_element(river.cells, {}, [](const auto &cell) { return cell.centre.x; });
      // The drag follows the local depth, so the formula holds for that at the middle of the piers.
      const double depth = 2 + above.elevation / 2;
      const double froude2 = square(above.discharge.x / depth) / (9.81 * depth);
      const double afflux = 1.25 * (1.25 + 5 * froude2 - 0.6) * (0.2 + 15 * std::pow(0.2, 4)) * froude2 * depth;
      EXPECT_NEAR(above.elevation / afflux, 1, 0.03) << name << ", " << discharge;
    }
}

TEST(RadiatingInflow, LetsAWaveOut) {
  const Sets sets = channel + Sets{"Mesh/Cells=100,2",
                                   "End time=220",
                                   "Initial condition/Elevation=0.01*exp(-((x-500)/100)^2)",
                                   "Boundaries/left/Type=discharge",
                                   "Boundaries/left/Discharge=0",
                                   "Boundaries/right/Type=absorbing"};
  const auto left_at = [&](const Sets &own) {
    return simulate(prm(), sets + own).greatest([](const Outcome::Cell &cell) { return std::abs(cell.elevation); });
  };
  for (const std::string &name : all_schemes) {
    EXPECT_GT(left_at({scheme(name)}), 0.003) << name;
    EXPECT_LT(left_at({scheme(name), "Boundaries/left/Radiating after=0"}), 0.0002) << name;
  }
}

} // namespace
} // namespace shoal::test
