#include <shoal/base/text.h>
#include <shoal/output/plot.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace shoal {
namespace {

constexpr std::array colours{"#1f6fb2", "#d9541e", "#2e8b57", "#8e44ad", "#b8860b", "#c2185b", "#00838f", "#555555"};
constexpr double left = 72, right = 580, top = 34, bottom = 300;

struct Axis {
  double low = infinity;
  double high = -infinity;

  void include(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  void pad() {
    if (low > high) low = high = 0;
    const double margin =
        high - low > 1e-12 * std::abs(high) ? 0.04 * (high - low) : std::max(1e-3 * std::abs(high), 1e-15);
    low -= margin;
    high += margin;
  }
  double fraction(double value) const { return (value - low) / (high - low); }

  std::vector<double> ticks(bool logarithmic) const {
    std::vector<double> result;
    const double decade = std::pow(10, std::floor(std::log10((high - low) / 4)));
    const double rough = (high - low) / 4 / decade;
    const double step = logarithmic ? std::ceil((high - low) / 8) : decade * (rough < 1.5 ? 1 : rough < 3.5 ? 2 : 5);
    for (int k = 0; k < 20; ++k)
      for (const double multiple : {1., 2., 5.}) {
        const double tick = (std::floor(low / step) + k) * step + std::log10(multiple);
        if (tick >= low && tick <= high && (multiple == 1 || (logarithmic && high - low < 2.5)))
          result.push_back(tick + 0.);
      }
    return result;
  }
};

/// Keeps the lowest and the highest point of each of some 400 stretches.
std::vector<Vec2> thinned(const std::vector<Vec2> &points) {
  const auto stride = static_cast<std::ptrdiff_t>(points.size() / 400);
  if (stride < 3) return points;
  std::vector<Vec2> result;
  for (auto first = points.begin(); first != points.end();) {
    const auto last = first + std::min(stride, points.end() - first);
    const auto [low, high] = std::minmax_element(first, last, [](Vec2 a, Vec2 b) { return a.y < b.y; });
    result.insert(result.end(), {*std::min(low, high), *std::max(low, high)});
    first = last;
  }
  return result;
}

std::string label(double x, double y, const char *anchor, const std::string &text, const std::string &style = "") {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" {}>{}</text>)", x, y, anchor, style,
                     xml_escaped(text));
}

} // namespace

std::string Plot::svg() const {
  Axis xs;
  Axis ys;
  std::vector<std::vector<Vec2>> drawn;
  for (const Curve &curve : curves) {
    std::vector<Vec2> points;
    for (Vec2 point : curve.points) {
      if (logarithmic) point = {std::log10(point.x), std::log10(point.y)};
      if (!std::isfinite(point.x + point.y)) continue;
      points.push_back(point);
      xs.include(point.x);
      ys.include(point.y);
    }
    drawn.push_back(thinned(points));
  }
  xs.pad();
  ys.pad();
  const auto place = [&](Vec2 p) {
    return Vec2{left + (right - left) * xs.fraction(p.x), bottom + (top - bottom) * ys.fraction(p.y)};
  };
  const auto number = [&](double tick) { return fmt::format("{:.7g}", logarithmic ? std::pow(10, tick) : tick); };
  const double height = bottom + 54 + 16 * std::ceil(static_cast<double>(curves.size()) / 2);
  std::string text = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 600 {0}" width="600" height="{0}" font-family="sans-serif" font-size="12"><rect width="600" height="{0}" fill="white"/>)",
      height);
  for (const double tick : xs.ticks(logarithmic))
    text += fmt::format(R"(<path d="M{:.1f} {}V{}" stroke="#e4e4e4"/>)", place({tick, 0}).x, top, bottom) +
            label(place({tick, 0}).x, bottom + 15, "middle", number(tick));
  for (const double tick : ys.ticks(logarithmic))
    text += fmt::format(R"(<path d="M{} {:.1f}H{}" stroke="#e4e4e4"/>)", left, place({0, tick}).y, right) +
            label(left - 5, place({0, tick}).y + 4, "end", number(tick));
  text += fmt::format(R"(<path d="M{} {}V{}H{}" fill="none" stroke="#444"/>)", left, top, bottom, right);
  text += label(left, 20, "start", title, R"(font-weight="bold" font-size="14")") +
          label((left + right) / 2, bottom + 33, "middle", x_label) +
          label(-(top + bottom) / 2, 13, "middle", y_label, "transform=\"rotate(-90)\"");
  for (std::size_t c = 0; c < curves.size(); ++c) {
    const char *colour = colours[c % colours.size()];
    std::string line;
    for (const Vec2 point : drawn[c]) {
      const Vec2 at = place(point);
      line += fmt::format("{:.1f},{:.1f} ", at.x, at.y);
      if (curves[c].has_marks)
        text += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" fill="{}"/>)", at.x, at.y,
                            drawn[c].size() > 40 ? 1.3 : 3, colour);
    }
    if (curves[c].has_line)
      text += fmt::format(R"(<polyline points="{}" fill="none" stroke="{}" stroke-width="1.5"/>)", line, colour);
    const std::size_t row = c / 2;
    text += label(left + (c % 2 == 0 ? 0 : 250), bottom + 54 + 16 * static_cast<double>(row), "start",
                  (curves[c].has_line ? "— " : "• ") + curves[c].name, fmt::format(R"(fill="{}")", colour));
  }
  return text + "</svg>\n";
}

} // namespace shoal
