#include "adcirc/decks.h"

#include "physics/sources/extra_drag.h"
#include "physics/sources/wind.h"

namespace shoal::test {
namespace {

ExtraDrag::Local extra_drag_at(const Problem &problem, Vec2 point) {
  return dynamic_cast<const ExtraDrag &>(*problem.sources.named("extra drag").at(0).term).at(problem, point);
}

class Attributes : public Decks {
protected:
  struct Attribute {
    std::string name, usual;
    /// At node 9, which lies on the open boundary.
    std::string special;
  };
  void give(const std::vector<Attribute> &list) const {
    std::string names = std::to_string(list.size());
    std::string heads = "title\n12\n" + names + "\n";
    std::string bodies;
    for (const auto &[name, usual, special] : list) {
      names += "\n" + name;
      heads += fmt::format("{}\nunit\n{}\n{}\n", name, words(usual).size(), usual);
      bodies += fmt::format("{}\n1\n9 {}\n", name, special);
    }
    change("1              ! NWP\nmannings_n_at_sea_floor", names);
    scratch.write("deck/fort.13", heads + bodies);
  }
  const Problem &problem() {
    log::forget_warnings();
    the_case.emplace(ParameterFile(imported()));
    the_case->prepare();
    EXPECT_THAT(log::warnings(), testing::IsEmpty());
    return the_case->problem;
  }

  std::optional<Case> the_case;
  const Vec2 usual{100, 0}, special{410, 0};
};

TEST_F(Attributes, EachOpenNodeHasItsOwnGeoid) {
  give({{"sea_surface_height_above_geoid", "0.2", "0.4"}, {"initial_river_elevation", "0.05", "-99999"}});
  EXPECT_NEAR(problem().initial_water(usual, -2).elevation, 0.25, 1e-12);
  EXPECT_NEAR(problem().initial_water(special, -2).elevation, 0.4, 1e-12);
  scratch.run(imported(), {"End time=600", "Physics/Ramp time=0", "Output/Gauges=a:410,0; b:410,100"});
  EXPECT_NEAR(last("a_elevation") - last("b_elevation"), 0.2, 1e-3);
}

TEST_F(Attributes, WhereManningsNIsZeroTheQuadraticCoefficientHolds) {
  give({{"mannings_n_at_sea_floor", "0.03", "0"}, {"quadratic_friction_coefficient_at_sea_floor", "0.05", "0.02"}});
  const Problem &p = problem();
  for (const auto &[point, drag] : {std::pair{usual, 9.81 * 0.03 * 0.03 / 2}, {special, 0.02}}) {
    const double c = extra_drag_at(p, point).coefficient(
        p.friction, p.friction.prepared(p.friction_coefficient(point), 9.81), 8, 1, 9.81);
    EXPECT_NEAR(8 * p.friction.rate(c, 8, 1), drag, 1e-12);
  }
}

TEST_F(Attributes, TheViscosityIsSmagorinskysIfEslmIsNegative) {
  give({{"average_horizontal_eddy_viscosity_in_sea_water_wrt_depth", "0.2", "0.5"}});
  EXPECT_EQ(problem().viscosity(special), 0.5);
  set("ESLM", "-0.1");
  EXPECT_TRUE(problem().viscosity.is_zero());
  EXPECT_EQ(problem().local_smagorinsky(special), 0.5);
}

TEST_F(Attributes, DragAndShelterComeFromTheirColumns) {
  give({{"internal_tide_friction", "0 0 0", "3e-4 2e-4 1e-4"},
        {"bridge_pilings_friction_parameters", "0 0 0 0", "1.2 0.1 30 3"},
        {"surface_canopy_coefficient", "1", "0"},
        {"surface_directional_effective_roughness_length", "0 0 0 0 0 0 0 0 0 0 0 0", "0 0 0 0.5 0 0 0 0 0 0 0 0"},
        {"overland_reduction_factor", "0.1", "0.2"},
        {"wave_refraction_in_swan", "1", "0"}});
  EXPECT_EQ(problem().shelter, nullptr);
  add_weather(6, "2 2 500 0 500 500 43200");
  scratch.write("deck/fort.22", join(Sets(8, "10 0 101300\n"), ""));
  const ExtraDrag::Local drag = extra_drag_at(problem(), special);
  EXPECT_THAT((std::array{drag.xx, drag.yy, drag.xy}), testing::ElementsAre(3e-4, 2e-4, 1e-4));
  EXPECT_NEAR(drag.pier_factor, 3 / (4 * 30.) * 1.2 * 0.1015, 1e-15);
  const Shelter::Cover cover = problem().shelter->cover_at(special);
  EXPECT_THAT((std::array<double, 3>{cover.canopy, cover.lengths[3], cover.flooding}),
              testing::ElementsAre(0, 0.5, 0.2));
}

TEST_F(Attributes, AdvectionStateSwitchesItOffInShallowWater) {
  // Without friction, only advection makes a steady river dip over a bump: by the rise of u^2 / 2 g.
  const auto dip = [&](const std::string &least_depth) {
    give({{"advection_state", least_depth, least_depth}});
    scratch.run(imported(), {"Mesh/Refinements=3", "Bed/Elevation=-2+exp(-((x-100)/40)^2)", "End time=8000",
                             "Physics/Friction coefficient=0", "Physics/Eddy viscosity=1",
                             "Output/Gauges=up:10,50; top:100,50", "Output/ADCIRC stations=none"});
    std::filesystem::copy(repository() / "tests/data/deck/fort.15", deck,
                          std::filesystem::copy_options::overwrite_existing);
    return last("up_elevation") - last("top_elevation");
  };
  const double with = dip("1");
  const double bernoulli = (square(0.3 / last("top_depth")) - square(0.3 / last("up_depth"))) / (2 * 9.81);
  EXPECT_NEAR(with / bernoulli, 1, 0.15);
  EXPECT_NEAR(dip("3") / bernoulli, 0, 0.15);
}

TEST_F(Attributes, TheSlopeLimiterSmoothsAndKeepsTheWater) {
  give({{"elemental_slope_limiter", "1e-4", "-1"}});
  const auto roughness = [&](const Sets &sets) {
    const Outcome end = simulate(imported(), sets + Sets{"End time=10", "Scheme/Time step=0.2",
                                                         "Initial condition/Elevation=0.1*cos(pi*x/100)"});
    expect_sound(end.summary);
    return end.greatest_speed();
  };
  EXPECT_LT(roughness({}), 0.5 * roughness({"Scheme/gwce/Slope limit=0"}));
}

TEST_F(Attributes, AnUnknownOneIsNamed) {
  give({{"sponge_generator_layer", "0 0", "1 1"}, {"internal_tide_friction", "0 0", "1 1"}});
  EXPECT_THAT(objection(),
              AllOf(HasSubstr("sponge_generator_layer"), HasSubstr("internal_tide_friction with 2 values")));
}

} // namespace
} // namespace shoal::test
