#include "output/report/lettering.h"
#include "output/report/plot_axis.h"
#include <shoal/output/plot.h>

#include <fmt/format.h>

#include <span>

namespace shoal {
namespace {

constexpr std::array colours{"#1f6fb2", "#d9541e", "#2e8b57", "#8e44ad", "#b8860b", "#c2185b", "#00838f", "#555555"};
constexpr double picture_width = 600, chart_height = 250, margin = 8;
constexpr Lettering plain{14}, heading{15, true};

using Lines = std::vector<std::string>;
using Ticks = std::vector<PlotAxis::Tick>;

double height_of(const Lines &lines, const Lettering &lettering = plain) {
  return static_cast<double>(lines.size()) * lettering.line_height();
}

double widest_label(const Ticks &ticks) {
  double widest = 0;
  for (const PlotAxis::Tick &tick : ticks) widest = std::max(widest, plain.width(tick.lines[0]));
  return widest;
}

bool is_gap(Vec2 point) { return std::isnan(point.y); }

/// Keeps the lowest and the highest point of each of some 400 stretches. One that has neither stays a gap.
std::vector<Vec2> thinned(const std::vector<Vec2> &points) {
  const std::size_t stride = points.size() / 400;
  if (stride < 3) return points;
  std::vector<Vec2> result;
  for (std::size_t first = 0; first < points.size(); first += stride) {
    std::vector<Vec2> stretch;
    std::ranges::remove_copy_if(std::span(points).subspan(first, std::min(stride, points.size() - first)),
                                std::back_inserter(stretch), is_gap);
    if (stretch.empty()) stretch = {points[first]};
    const auto [low, high] = std::ranges::minmax_element(stretch, {}, &Vec2::y);
    result.insert(result.end(), {*std::min(low, high), *std::max(low, high)});
  }
  return result;
}

/// Draws a plot from the top down, so that each part takes the room that its text needs.
class Chart {
public:
  explicit Chart(const Plot &plot) : plot(plot), is_in_time(plot.x_is_time && !plot.logarithmic) {
    // Beyond this, the width of a range would overflow.
    constexpr double largest = 1e300;
    for (const Plot::Curve &curve : plot.curves) {
      std::vector<Vec2> points;
      for (Vec2 point : curve.points) {
        if (plot.logarithmic) point = {std::log10(point.x), std::log10(point.y)};
        const bool is_missing = is_gap(point) && !plot.logarithmic;
        if (!(std::abs(point.x) + (is_missing ? 0 : std::abs(point.y)) < largest)) continue;
        points.push_back(point);
        xs.include(point.x);
        if (!is_missing) ys.include(point.y);
      }
      drawn.push_back(thinned(points));
    }
    if (is_in_time && xs.low == xs.high) xs.include(xs.low + 1);
    xs.pad(is_in_time ? 0 : 0.04);
    ys.pad(0.05);
  }

  std::string svg() {
    add_title();
    add_y_axis();
    add_x_axis();
    for (std::size_t c = 0; c < drawn.size(); ++c) add_curve(c);
    if (std::ranges::all_of(drawn, [](const auto &points) { return std::ranges::all_of(points, is_gap); }))
      text += plain.svg({"no values"}, {(left + right) / 2, top + chart_height / 3}, "middle");
    add_legend();
    return fmt::format(R"(<svg xmlns="http://www.w3.org/2000/svg" class="plot" viewBox="0 0 {0} {1:.0f}" width="{0}" )"
                       R"(height="{1:.0f}" font-family="Helvetica, Arial, sans-serif" fill="#222">)"
                       R"(<rect width="{0}" height="{1:.0f}" fill="white"/>{2}</svg>)"
                       "\n",
                       picture_width, filled + margin, text);
  }

private:
  Vec2 place(Vec2 point) const {
    return {left + (right - left) * xs.fraction(point.x), top + chart_height * (1 - ys.fraction(point.y))};
  }

  void add_title() {
    const Lines lines = heading.wrapped(plot.title, picture_width - 2 * margin);
    text += heading.svg(lines, {margin, margin + heading.size});
    top = 2.5 * margin + height_of(lines, heading);
    filled = top + chart_height;
  }

  void add_y_axis() {
    constexpr std::size_t most_lines = 3;
    Lines label = plain.wrapped(plot.y_label, chart_height);
    if (label.size() > most_lines) {
      // It would squeeze the chart, so it goes above it.
      label = plain.wrapped(plot.y_label, picture_width - 2 * margin);
      text += plain.svg(label, {margin, top + plain.size / 2});
      top += height_of(label) + margin;
      filled = top + chart_height;
      label.clear();
    }
    const Ticks ticks = plot.logarithmic ? ys.logarithmic_ticks(8) : ys.linear_ticks(8);
    left = std::max(72., 2.5 * margin + height_of(label) + widest_label(ticks));
    text += "<g transform=\"rotate(-90)\">" +
            plain.svg(label, {-top - chart_height / 2, margin / 2 + plain.size}, "middle") + "</g>";
    for (const auto &[value, lines] : ticks) {
      const double y = place({0, value}).y;
      text += fmt::format(R"(<path d="M{:.1f} {:.1f}H{}" stroke="#e4e4e4"/>)", left, y, right) +
              plain.svg(lines, {left - 6, y + plain.size / 3}, "end");
    }
  }

  /// Dates are told to the second, which is too coarse for a shorter run.
  bool shows_dates() const { return is_in_time && plot.start_date && xs.high - xs.low >= 5; }

  Ticks x_ticks(double most) const {
    if (shows_dates()) return xs.date_ticks(most, *plot.start_date);
    if (is_in_time) return xs.time_ticks(most, time_unit(xs.high));
    return plot.logarithmic ? xs.logarithmic_ticks(most) : xs.linear_ticks(most);
  }

  std::string x_label() const {
    if (!is_in_time) return plot.x_label;
    if (shows_dates()) return "date and time [UTC]";
    return fmt::format("time{} [{}]", plot.start_date ? " after " + short_date(*plot.start_date) + " UTC" : "",
                       time_unit(xs.high).name);
  }

  void add_x_axis() {
    constexpr double most_intervals = 9;
    const double room = (right - left) / (widest_label(x_ticks(most_intervals)) + 2 * margin);
    double labels_height = 0;
    double second_line_end = 0;
    for (const auto &[value, lines] : x_ticks(std::clamp(room, 2., most_intervals))) {
      const double x = place({value, 0}).x;
      text += fmt::format(R"(<path d="M{:.1f} {:.1f}v{}" stroke="#e4e4e4"/>)", x, top, chart_height + 4);
      for (std::size_t k = 0; k < lines.size(); ++k) {
        const double half = plain.width(lines[k]) / 2;
        const double middle = std::min(x, picture_width - half);
        if (k > 0 && middle - half < second_line_end) continue;
        if (k > 0) second_line_end = middle + half;
        text += plain.svg({lines[k]}, {middle, filled + static_cast<double>(k + 1) * plain.line_height()}, "middle");
      }
      labels_height = std::max(labels_height, height_of(lines));
    }
    text +=
        fmt::format(R"(<path d="M{:.1f} {:.1f}v{}H{}" fill="none" stroke="#444"/>)", left, top, chart_height, right);
    const Lines label = plain.wrapped(x_label(), right - left);
    filled += labels_height + 2;
    text += plain.svg(label, {(left + right) / 2, filled + plain.line_height()}, "middle");
    filled += height_of(label) + margin;
  }

  void add_curve(std::size_t c) {
    const std::vector<Vec2> &points = drawn[c];
    for (auto first = points.begin(); (first = std::find_if_not(first, points.end(), is_gap)) != points.end();) {
      const auto last = std::find_if(first, points.end(), is_gap);
      add_piece(c, {std::exchange(first, last), last});
    }
  }

  /// Of curve c, between two gaps.
  void add_piece(std::size_t c, std::span<const Vec2> points) {
    const char *colour = colours[c % colours.size()];
    std::string line;
    for (const Vec2 point : points) {
      const Vec2 at = place(point);
      line += fmt::format("{:.1f},{:.1f} ", at.x, at.y);
      if (plot.curves[c].has_marks || points.size() == 1)
        text += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" fill="{}"/>)", at.x, at.y,
                            drawn[c].size() > 40 ? 1.5 : 3, colour);
    }
    if (plot.curves[c].has_line)
      text += fmt::format(R"(<polyline points="{}" fill="none" stroke="{}" stroke-width="1.5"/>)", line, colour);
  }

  /// In as many columns as the longest name leaves room for.
  void add_legend() {
    constexpr double sample_width = 28;
    const double room = picture_width - margin - left;
    double widest = 0;
    for (const Plot::Curve &curve : plot.curves) widest = std::max(widest, plain.width(curve.name));
    const double columns = std::clamp(std::floor(room / (sample_width + widest + margin)), 1., 4.);
    double row_height = 0;
    for (std::size_t c = 0; c < plot.curves.size(); ++c) {
      const Plot::Curve &curve = plot.curves[c];
      const auto column = static_cast<double>(c % static_cast<std::size_t>(columns));
      if (column == 0) filled += std::exchange(row_height, plain.line_height());
      const Vec2 at{left + column * room / columns, filled + 0.7 * plain.size};
      const char *colour = colours[c % colours.size()];
      if (curve.has_line)
        text += fmt::format(R"(<path d="M{:.1f} {:.1f}h22" stroke="{}" stroke-width="2.5"/>)", at.x, at.y, colour);
      if (curve.has_marks)
        text += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="3.5" fill="{}"/>)", at.x + 11, at.y, colour);
      const Lines lines = plain.wrapped(curve.name, room / columns - sample_width);
      text += plain.svg(lines, {at.x + sample_width, filled + plain.size});
      row_height = std::max(row_height, height_of(lines));
    }
    filled += row_height;
  }

  static constexpr double right = picture_width - 20;
  const Plot &plot;
  bool is_in_time;
  PlotAxis xs, ys;
  std::vector<std::vector<Vec2>> drawn;
  double left = 0, top = 0;
  /// How far down the picture has come.
  double filled = 0;
  std::string text;
};

} // namespace

std::string Plot::svg() const { return Chart(*this).svg(); }

} // namespace shoal
