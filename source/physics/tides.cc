#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/physics/tides.h>

namespace shoal {
namespace {

/// A constituent's argument is a sum of multiples of T, the hour angle of the mean sun, and of s, h, p and p1, the mean
/// longitudes of the moon, the sun, and their perigees, plus a constant. All are Schureman's (1958), as NOAA has them.
struct Astronomy {
  const char *name;
  std::array<double, 5> multiples;
  double constant;
  /// Its nodal correction is the product of these constituents', to these powers.
  std::vector<std::pair<std::string_view, double>> like = {};
  double potential = 0;
  double earth_factor = 0.693;
};

// clang-format off
const std::vector<Astronomy> table{
    {"M2",     {2, -2, 2, 0, 0},    0, {{"M2", 1}}, 0.242334},        {"S2",     {2, 0, 0, 0, 0},     0, {}, 0.112841},
    {"N2",     {2, -3, 2, 1, 0},    0, {{"M2", 1}}, 0.046398},        {"K2",     {2, 0, 2, 0, 0},     0, {{"K2", 1}}, 0.030704},
    {"K1",     {1, 0, 1, 0, 0},   -90, {{"K1", 1}}, 0.141565, 0.736}, {"O1",     {1, -2, 1, 0, 0},   90, {{"O1", 1}}, 0.100514, 0.695},
    {"P1",     {1, 0, -1, 0, 0},   90, {}, 0.046843, 0.706},          {"Q1",     {1, -3, 1, 1, 0},   90, {{"O1", 1}}, 0.019256, 0.695},
    {"Mf",     {0, 2, 0, 0, 0},     0, {{"Mf", 1}}, 0.041742},        {"Mm",     {0, 1, 0, -1, 0},    0, {{"Mm", 1}}, 0.022026},
    {"Ssa",    {0, 0, 2, 0, 0},     0, {}, 0.019446},                 {"Sa",     {0, 0, 1, 0, 0},     0},
    {"MSf",    {0, 2, -2, 0, 0},    0, {{"M2", -1}}},                 {"Mtm",    {0, 3, 0, -1, 0},    0, {{"Mf", 1}}},
    {"MSqm",   {0, 4, -2, 0, 0},    0, {{"Mf", 1}}},                  {"2Q1",    {1, -4, 1, 2, 0},   90, {{"O1", 1}}},
    {"SIGMA1", {1, -4, 3, 0, 0},   90, {{"O1", 1}}},                  {"RHO1",   {1, -3, 3, -1, 0},  90, {{"O1", 1}}},
    {"M1",     {1, -1, 1, 1, 0},  -90, {{"M1", 1}}},                  {"CHI1",   {1, -1, 3, -1, 0}, -90, {{"J1", 1}}},
    {"PI1",    {1, 0, -2, 0, 1},   90},                               {"S1",     {1, 0, 0, 0, 0},     0},
    {"PSI1",   {1, 0, 2, 0, -1},  -90},                               {"PHI1",   {1, 0, 3, 0, 0},   -90},
    {"THETA1", {1, 1, -1, 1, 0},  -90, {{"J1", 1}}},                  {"J1",     {1, 1, 1, -1, 0},  -90, {{"J1", 1}}},
    {"OO1",    {1, 2, 1, 0, 0},   -90, {{"OO1", 1}}},                 {"EPS2",   {2, -5, 4, 1, 0},    0, {{"M2", 1}}},
    {"2N2",    {2, -4, 2, 2, 0},    0, {{"M2", 1}}},                  {"MU2",    {2, -4, 4, 0, 0},    0, {{"M2", 1}}},
    {"NU2",    {2, -3, 4, -1, 0},   0, {{"M2", 1}}},                  {"MKS2",   {2, -2, 4, 0, 0},    0, {{"M2", 1}, {"K2", 1}}},
    {"LAM2",   {2, -1, 0, 1, 0},  180, {{"M2", 1}}},                  {"L2",     {2, -1, 2, -1, 0}, 180, {{"L2", 1}}},
    {"T2",     {2, 0, -1, 0, 1},    0},                               {"R2",     {2, 0, 1, 0, -1},  180},
    {"2SM2",   {2, 2, -2, 0, 0},    0, {{"M2", -1}}},                 {"2MK3",   {3, -4, 3, 0, 0},   90, {{"M2", 2}, {"K1", -1}}},
    {"M3",     {3, -3, 3, 0, 0},    0, {{"M2", 1.5}}},                {"MK3",    {3, -2, 3, 0, 0},  -90, {{"M2", 1}, {"K1", 1}}},
    {"N4",     {4, -6, 4, 2, 0},    0, {{"M2", 2}}},                  {"MN4",    {4, -5, 4, 1, 0},    0, {{"M2", 2}}},
    {"M4",     {4, -4, 4, 0, 0},    0, {{"M2", 2}}},                  {"MS4",    {4, -2, 2, 0, 0},    0, {{"M2", 1}}},
    {"MK4",    {4, -2, 4, 0, 0},    0, {{"M2", 1}, {"K2", 1}}},       {"S4",     {4, 0, 0, 0, 0},     0},
    {"2MN6",   {6, -7, 6, 1, 0},    0, {{"M2", 3}}},                  {"M6",     {6, -6, 6, 0, 0},    0, {{"M2", 3}}},
    {"2MS6",   {6, -4, 4, 0, 0},    0, {{"M2", 2}}},                  {"S6",     {6, 0, 0, 0, 0},     0},
    {"M8",     {8, -8, 8, 0, 0},    0, {{"M2", 4}}},
    // The tides of the potential's third degree, as GOT5.6 has them.
    {"M1'",    {1, -1, 1, 0, 0},    0, {{"M1'", 1}}},                 {"N2'",    {2, -3, 2, 0, 0},   90, {{"N2'", 1}}},
    {"L2'",    {2, -1, 2, 0, 0},  -90, {{"L2'", 1}}}};

const std::map<std::string, std::string> other_names{
    {"rho", "rho1"}, {"la2", "lam2"}, {"lambda2", "lam2"}, {"lda2", "lam2"}, {"sig1", "sigma1"}, {"epsilon2", "eps2"}, {"mt", "mtm"},
    {"2n", "2n2"},   {"e2", "eps2"},  {"ep2", "eps2"},     {"sgm", "sigma1"}};

/// f = sum_k a_k cos kN and u = sum_k b_k sin kN [degrees], N the longitude of the moon's node.
const std::map<std::string_view, std::array<std::array<double, 4>, 2>> nodal_series{
    {"M2",  {{{1.0004, -0.0373, 0.0002, 0},      {0, -2.14, 0, 0}}}},
    {"K2",  {{{1.0241, 0.2863, 0.0083, -0.0015}, {0, -17.74, 0.68, -0.04}}}},
    {"K1",  {{{1.0060, 0.1150, -0.0088, 0.0006}, {0, -8.86, 0.68, -0.07}}}},
    {"O1",  {{{1.0089, 0.1871, -0.0147, 0.0014}, {0, 10.80, -1.34, 0.19}}}},
    {"J1",  {{{1.0129, 0.1676, -0.0170, 0.0016}, {0, -12.94, 1.34, -0.19}}}},
    {"OO1", {{{1.1027, 0.6504, 0.0317, -0.0014}, {0, -36.68, 4.02, -0.57}}}},
    {"Mf",  {{{1.0429, 0.4135, -0.0040, 0},      {0, -23.74, 2.68, -0.38}}}},
    {"Mm",  {{{1.0000, -0.1300, 0.0013, 0},      {0, 0, 0, 0}}}},
    {"M1'", {{{1.0001, -0.2784, 0, 0},           {0, -1.06, -0.15, -0.02}}}},
    {"N2'", {{{1.0073, 0.1696, -0.0107, 0.0009}, {0, 9.77, -1.03, 0.13}}}},
    {"L2'", {{{1.0155, 0.1305, -0.0153, 0.0010}, {0, -14.14, 0.92, -0.13}}}}};
// clang-format on

/// T, s, h, p, p1 and N in degrees at 2000-01-01 12:00 UTC, and their rates in degrees a day.
constexpr double epoch = 946728000;
constexpr std::array<double, 6> at_epoch{0, 218.3165, 280.4665, 83.3532, 282.9373, 125.0445};
constexpr std::array<double, 6> daily{360, 13.17639648, 0.98564736, 0.11140352, 0.00004708, -0.05295376};

constexpr std::size_t moon_perigee = 3;
constexpr std::size_t moon_node = 5;

/// The k-th of those at a date, in degrees.
double longitude(std::size_t k, double date) { return at_epoch[k] + daily[k] * (date - epoch) / seconds_per_day; }

/// The nodal factor f, and the correction u of the argument in radians.
Vec2 series_correction(std::string_view name, double date) {
  const double node = degree * longitude(moon_node, date);
  const auto &[cosines, sines] = nodal_series.at(name);
  Vec2 sum;
  for (std::size_t k = 0; k < 4; ++k)
    sum += Vec2{cosines[k] * std::cos(static_cast<double>(k) * node),
                degree * sines[k] * std::sin(static_cast<double>(k) * node)};
  return sum;
}

/// M1 and L2 follow the moon's perigee too: Schureman's formulas 194 to 197, and 212 to 215.
Vec2 perigee_correction(std::string_view name, double date) {
  // Mf's u is -2 xi, and J1's is -nu.
  const double twice_perigee = 2 * degree * longitude(moon_perigee, date) + series_correction("Mf", date).y;
  const Vec2 turn{std::cos(twice_perigee), -std::sin(twice_perigee)};
  const double cos_inclination = 0.91370 - 0.03569 * std::cos(degree * longitude(moon_node, date));
  const bool is_m1 = name == "M1";
  const Vec2 sum = is_m1 ? Vec2{1.435, 0} + 0.5 * turn
                         : Vec2{1, 0} - 6 * (1 - cos_inclination) / (1 + cos_inclination) * Vec2{turn.x, -turn.y};
  return {norm(sum) * series_correction(is_m1 ? "O1" : "M2", date).x,
          std::atan2(sum.y, sum.x) + series_correction(is_m1 ? "J1" : "M2", date).y};
}

Vec2 nodal_correction(const Astronomy &entry, double date) {
  Vec2 whole{1, 0};
  for (const auto &[name, power] : entry.like) {
    const auto [factor, shift] =
        nodal_series.contains(name) ? series_correction(name, date) : perigee_correction(name, date);
    whole = {whole.x * std::pow(factor, std::abs(power)), whole.y + power * shift};
  }
  return whole;
}

/// Darwin's names end in their species, as 2MK5 does, or start with the moon or the sun, as Mstm and Sta do.
bool may_be_astronomical(const std::string &name) {
  return name.find_first_of("0123456789") != std::string::npos || (name.size() <= 4 && name.find_first_of("MSms") == 0);
}

} // namespace

Vec2 Constituent::turn(double time) const {
  const auto [factor, shift] = nodal_drift ? nodal_drift(time) : Vec2{nodal_factor, 0};
  const double angle = frequency * time + argument + shift;
  return factor * Vec2{std::cos(angle), std::sin(angle)};
}

std::vector<std::string> constituent_names() {
  std::vector<std::string> names(table.size());
  std::transform(table.begin(), table.end(), names.begin(), [](const Astronomy &entry) { return entry.name; });
  return names;
}

std::optional<Constituent> named_constituent(const std::string &name, const FieldContext &context) {
  const std::string wanted = other_names.contains(folded(name)) ? other_names.at(folded(name)) : folded(name);
  const auto entry =
      std::find_if(table.begin(), table.end(), [&](const Astronomy &row) { return folded(row.name) == wanted; });
  if (entry == table.end()) return std::nullopt;
  Constituent result{entry->name, 0, 1, 0, entry->potential, entry->earth_factor};
  for (std::size_t k = 0; k < moon_node; ++k)
    result.frequency += entry->multiples[k] * daily[k] * degree / seconds_per_day;
  if (!context.start_date) return result;

  const double date = *context.start_date;
  const Vec2 first = nodal_correction(*entry, date);
  double argument = entry->constant + first.y / degree;
  for (std::size_t k = 0; k < moon_node; ++k) argument += entry->multiples[k] * longitude(k, date);
  result.nodal_factor = first.x;
  result.argument = degree * (argument - 360 * std::floor(argument / 360));
  result.nodal_drift = [&astronomy = *entry, date, first](double time) {
    return nodal_correction(astronomy, date + time) - Vec2{0, first.y};
  };
  return result;
}

Constituent read_constituent(const Section &section) {
  Constituent result = named_constituent(section.name(), section.context()).value_or(Constituent{section.name(), -1});
  const auto period = section.duration("Period", "", "Of a constituent that is not known by its name [s].", positive);
  const auto frequency = section.optional_number("Frequency", "", "In place of the period [rad/s].", not_negative);
  if (period && frequency) section.fail("Period", "is set together with 'Frequency'. Keep one.");
  result.frequency = period ? 2 * pi / *period : frequency.value_or(result.frequency);
  if (result.frequency < 0 && !section.is_for_reference())
    throw InputError(section.where(), "'" + section.name() + "' is not a known constituent." +
                                          did_you_mean(section.name(), constituent_names()) +
                                          " Give its 'Period', or use one of: " + join(constituent_names()) + ".");
  const auto factor =
      section.optional_number("Nodal factor", "auto", "From 'Start date', or 1 without one.", not_negative);
  const auto argument =
      section.optional_number("Equilibrium argument", "auto", "From 'Start date', or 0 without one [degrees].");
  if (section.context().start_date && !result.nodal_drift && !argument && result.frequency > 0) {
    if (may_be_astronomical(section.name()))
      throw InputError(section.where(),
                       "'" + section.name() +
                           "' is not a known constituent, so 'Start date' gives it no argument. "
                           "Add 'set Equilibrium argument = ...', which is 0 if its phase counts from t = 0.");
    log::warn(section.where().prefix() + "'" + section.name() +
              "' is no astronomical constituent, so its phase counts from t = 0. Set its 'Equilibrium argument' to say "
              "so, or to shift it.");
  }
  if (factor) result.nodal_factor = *factor;
  if (argument) result.argument = degree * *argument;
  if (result.nodal_drift && (factor || argument))
    result.nodal_drift = [drift = result.nodal_drift, factor, argument](double time) {
      const Vec2 own = drift(time);
      return Vec2{factor.value_or(own.x), argument ? 0 : own.y};
    };
  return result;
}

} // namespace shoal
