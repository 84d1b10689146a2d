#include "output/report/shown_unit.h"
#include <shoal/base/text.h>
#include <shoal/output/quantity.h>
#include <shoal/output/report.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <fstream>

namespace shoal {
namespace {

const std::string page =
#include "report_html.inc"
    ;
const std::string style =
#include "report_css.inc"
    ;
const std::string script =
#include "report_map_js.inc"
#include "report_marks_js.inc"
#include "report_scales_js.inc"
// This one uses the others, so it comes last.
#include "report_js.inc"
    ;

/// In bytes, to keep the page under 10 MB. One that has further figures has no maps.
constexpr std::size_t most_of_maps = 6'500'000, most_with_plots = 2'500'000, most_with_figures = 9'000'000;

/// JSON that cannot end the element which holds it.
std::string embedded(const nlohmann::json &value) {
  return replaced(value.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace), "<", "\\u003c");
}

/// Every n-th map and the last, as a JSON array of at most `room` bytes.
std::string chosen_frames(const Path &path, std::size_t room) {
  using nlohmann::json;
  std::vector<json> frames;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);)
    if (json frame = json::parse(line, nullptr, false); frame.is_object()) frames.push_back(std::move(frame));
  for (std::size_t stride = 1; stride <= frames.size(); stride *= 2) {
    json chosen = json::array();
    // A map without shapes has those of the one before, which may be one that is left out.
    json layout = json::object();
    for (std::size_t k = 0; k < frames.size(); ++k) {
      for (const char *key : {"shapes", "box", "aspect", "sampled"})
        if (frames[k].contains(key)) layout[key] = frames[k][key];
      if (k % stride != 0 && k + 1 != frames.size()) continue;
      chosen.push_back(frames[k]);
      chosen.back().update(layout);
      layout.clear();
    }
    if (std::string text = embedded(chosen); text.size() <= room) return text;
  }
  return "[]";
}

/// What the map needs beside its frames. None of it is in their file, so that of any version will do.
std::string map_setting(const Report &report) {
  using nlohmann::json;
  json setting{{"geographic", report.is_geographic}, {"failed", report.has_failed}, {"marks", json::array()}};
  const auto add_title = [&](const std::string &name, const std::string &unit, std::string title) {
    if (!title.empty()) title[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(title[0])));
    setting["titles"][unit.empty() ? name : name + " [" + unit + "]"] = title.empty() ? name : title;
  };
  for (const OutputQuantity *quantity :
       mpi::joined<const OutputQuantity *>({registered_quantities(), own_quantities()}))
    add_title(quantity->name, ShownUnit(*quantity).name, quantity->title);
  for (const OutputQuantity *quantity : registered_quantities())
    add_title("max_" + quantity->name, quantity->unit, "greatest " + quantity->title);
  if (report.start_date) setting["startDate"] = *report.start_date;
  for (const auto &[name, point, end, kind, line] : report.marks) {
    json &mark = setting["marks"].emplace_back(json{{"name", name}, {"point", {point.x, point.y}}});
    if (end) mark["end"] = {end->x, end->y};
    mark["kind"] = kind == Report::Mark::Kind::survey      ? "survey"
                   : kind == Report::Mark::Kind::structure ? "structure"
                   : end                                   ? "section"
                                                           : "gauge";
    if (line.size() < 2) continue;
    for (const Vec2 corner : line) mark["line"].push_back({corner.x, corner.y});
  }
  return embedded(setting);
}

std::string table_html(const Report::Table &table) {
  constexpr std::size_t most_rows_unbroken = 20;
  std::size_t columns = 0;
  for (const auto &row : table.rows) columns = std::max(columns, row.size());
  std::string text =
      fmt::format("<section{}><h2>{}</h2><div class=\"scroll\"><table>\n",
                  table.rows.size() > most_rows_unbroken ? " class=\"long\"" : "", xml_escaped(table.title));
  for (const auto &row : table.rows) {
    const bool is_header = &row == table.rows.data();
    if (is_header && std::ranges::all_of(row, &std::string::empty)) continue;
    text += is_header ? "<thead><tr>" : "<tr>";
    for (std::size_t c = 0; c < columns; ++c)
      text += fmt::format("<{0}>{1}</{0}>", is_header ? "th" : "td", c < row.size() ? xml_escaped(row[c]) : "");
    text += is_header ? "</tr></thead>\n" : "</tr>\n";
  }
  text += "</table></div>";
  if (!table.note.empty()) text += "<p class=\"note\">" + xml_escaped(table.note) + "</p>";
  return text + "</section>\n";
}

std::string head_html(const Report &report) {
  std::string text = "<h1>" + xml_escaped(report.title) + "</h1>\n<dl>\n";
  std::vector<Report::Fact> facts = report.facts;
  facts.push_back({"Version", "shoal " SHOAL_VERSION});
  for (const auto &[name, value] : facts)
    text += fmt::format("<div><dt>{}</dt><dd>{}</dd></div>\n", xml_escaped(name), xml_escaped(value));
  text += "</dl>\n";
  const auto box = [](const char *kind, std::string sentence) {
    // On the terminal a message follows "warning:". Other first words may be names, whose case matters.
    if (sentence.starts_with("the ")) sentence[0] = 'T';
    return fmt::format("<p class=\"box {}\">{}</p>\n", kind, xml_escaped(sentence));
  };
  if (!report.conclusion.empty()) text += box(report.has_failed ? "failure" : "conclusion", report.conclusion);
  for (const std::string &warning : report.warnings) text += box("warning", warning);
  for (const Report::Table &table : report.answers) text += "<div class=\"tables\">" + table_html(table) + "</div>\n";
  return text;
}

std::string body_html(const Report &report) {
  std::string text = "<div class=\"tables\">\n";
  for (const Report::Table &table : report.tables) text += table_html(table);
  text += "</div>\n<div class=\"plots\">\n";
  for (const Plot &plot : report.plots) {
    if (text.size() > most_with_plots) {
      text += "<p>The other plots are left out for their size. The CSV files have all the values.</p>\n";
      break;
    }
    text += plot.svg();
  }
  text += "</div>\n<div class=\"figures\">\n";
  for (const std::string &figure : report.figures) {
    if (text.size() > most_with_figures) {
      text += "<p>The other pictures are left out for their size.</p>\n";
      break;
    }
    text += figure;
  }
  return text + "</div>\n";
}

} // namespace

std::string Report::Table::text() const {
  std::vector<std::size_t> widths;
  for (const auto &row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t c = 0; c < row.size(); ++c) widths[c] = std::max(widths[c], row[c].size());
  }
  std::vector<std::string> lines;
  for (const auto &row : rows) {
    std::string &line = lines.emplace_back();
    for (std::size_t c = 0; c < row.size(); ++c)
      line += c == 0 ? fmt::format("  {:<{}}", row[c], widths[c]) : fmt::format("  {:>{}}", row[c], widths[c]);
  }
  if (!note.empty()) lines.push_back("  " + note);
  return title + "\n" + join(lines, "\n");
}

void Report::write(const Path &path) const {
  write_file(path, fmt::format(fmt::runtime(page), fmt::arg("title", xml_escaped(title)), fmt::arg("style", style),
                               fmt::arg("head", head_html(*this)), fmt::arg("body", body_html(*this)),
                               fmt::arg("setting", map_setting(*this)),
                               fmt::arg("frames", chosen_frames(frames, most_of_maps)), fmt::arg("script", script)));
}

} // namespace shoal
