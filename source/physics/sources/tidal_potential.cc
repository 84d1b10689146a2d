#include "base/dispatch.h"
#include "input/coordinates/georeference.h"
#include "physics/sampler_kernels.h"
#include "physics/sources/implied_term.h"
#include <shoal/base/text.h>
#include <shoal/physics/tides.h>

namespace shoal {
namespace {

/// The equilibrium tide and the load tide, whose elevation is the opposite of a head. It is a sum of terms of place,
/// each times a term of time.
///
/// A constituent of species j (0 long-period, 1 diurnal, 2 semidiurnal) gives A L_j cos(w t + V + j longitude), with
/// L = (1.5 cos^2 latitude - 1, sin(2 latitude), cos^2 latitude). The cosine of the sum splits into five terms. Each
/// load tide adds two more.
class TidalPotential final : public ImpliedTerm {
public:
  explicit TidalPotential(const Section &own)
      : ImpliedTerm(own), section(own.top().subsection("Physics").subsection("Tidal potential")) {
    for (const std::string &name :
         split(section.text("Constituents", "",
                            "Named constituents of the equilibrium tide, such as 'M2, S2, K1'. "
                            "It needs the mesh's place on the earth."),
               ',')) {
      const auto named = named_constituent(name, section.context());
      if (!named || named->potential == 0)
        section.fail("Constituents",
                     "has '" + name + "', whose potential is not known. Give it a subsection of its own.");
      constituents.push_back(*named);
    }
    for (const std::string &name : section.named_subsections()) {
      const Section own = section.subsection(name);
      Constituent constituent = read_constituent(own);
      constituent.potential = own.optional_number("Amplitude", "auto", "Of the equilibrium tide [m].", not_negative)
                                  .value_or(constituent.potential);
      constituent.earth_factor =
          own.optional_number("Earth tide factor", "auto", "The part that the solid earth's tide leaves.")
              .value_or(constituent.earth_factor);
      if (constituent.potential == 0) own.require("Amplitude");
      std::erase_if(constituents, [&](const Constituent &other) { return other.name == constituent.name; });
      constituents.push_back(constituent);
      const Field amplitude = own.field("Load amplitude", "0", "Of self-attraction and loading, added to it [m].");
      const Field phase = own.only_if(!amplitude.is_zero(), "'Load amplitude' is 0")
                              .angle_field("Load phase", "0", "Its lag [degrees].");
      own.require_steady("Load phase", phase);
      own.require_steady("Load amplitude", amplitude);
      if (!amplitude.is_zero()) loads.push_back({constituent, amplitude, phase});
    }
    ramp = OwnRamp(section.only_if(!constituents.empty(), "there are no constituents"), "Ramp", "Its");
  }

  Traits traits(const Problem & /*problem*/) const override {
    if (!constituents.empty() && !section.context().is_on_earth())
      throw InputError(
          section.where(),
          "the tidal potential needs the mesh's place on the earth. Set 'Mesh/CRS', 'Physics/Map origin' or "
          "'Mesh/Coordinates = geographic', or remove this.");
    return {.head = !constituents.empty(), .is_smooth = true};
  }

  Sweep bind(const Sites &sites) const override {
    return [this, of_place = place_terms(sites.points), of_time = std::vector<double>(),
            growth = ramp.or_else(sites.problem.own_ramp()),
            kernels = simd::kernels<SamplerKernels>()](const Now &now, const Columns &to) mutable {
      find_time_terms(now.time, of_time);
      const double factor = -growth(now.time);
      for (std::size_t k = 0; k < of_place.size(); ++k)
        if (of_time[k] != 0) kernels.add_multiple(factor * of_time[k], of_place[k].data(), now.points, to.head);
    };
  }

private:
  static constexpr std::size_t equilibrium_terms = 5;

  struct Load {
    Constituent constituent;
    Field amplitude, phase;
  };

  std::vector<Column> place_terms(const std::vector<Vec2> &points) const {
    const auto globe = Georeference::of_globe(section.where(), section.context());
    std::vector<Column> columns(equilibrium_terms + 2 * loads.size());
    for (const Vec2 point : points) {
      const Vec2 place = degree * globe.from_mesh(point);
      const double diurnal = std::sin(2 * place.y);
      const double semidiurnal = square(std::cos(place.y));
      auto column = columns.begin();
      for (const double term : {1.5 * semidiurnal - 1, diurnal * std::cos(place.x), -diurnal * std::sin(place.x),
                                semidiurnal * std::cos(2 * place.x), -semidiurnal * std::sin(2 * place.x)})
        column++->push_back(term);
      for (const Load &load : loads) {
        const double lag = degree * load.phase.checked(point);
        for (const double part : {std::cos(lag), std::sin(lag)})
          column++->push_back(load.amplitude.checked(point) * part);
      }
    }
    return columns;
  }

  void find_time_terms(double time, std::vector<double> &terms) const {
    constexpr double about_once_a_day = 7e-5; // rad/s
    terms.assign(equilibrium_terms, 0);
    for (const Constituent &c : constituents) {
      const auto species = static_cast<std::size_t>(std::min(std::round(c.frequency / about_once_a_day), 2.));
      const Vec2 swing = c.earth_factor * c.potential * c.turn(time);
      terms[species == 0 ? 0 : 2 * species - 1] += swing.x;
      if (species > 0) terms[2 * species] += swing.y;
    }
    for (const Load &load : loads) {
      const Vec2 turn = load.constituent.turn(time);
      terms.insert(terms.end(), {turn.x, turn.y});
    }
  }

  Section section;
  std::vector<Constituent> constituents;
  std::vector<Load> loads;
  OwnRamp ramp;
};

const Registration<SourceTerm, TidalPotential> entry("tidal potential", "The equilibrium and load tides.");

} // namespace

} // namespace shoal
