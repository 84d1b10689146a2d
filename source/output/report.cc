#include <shoal/base/text.h>
#include <shoal/output/report.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <fstream>

namespace shoal {
namespace {

const std::string page =
#include "report_html.inc"
    ;
const std::string script =
#include "report_js.inc"
    ;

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
    if (std::string text = chosen.dump(); text.size() <= room) return replaced(std::move(text), "<", "\\u003c");
  }
  return "[]";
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
  return title + "\n" + join(lines, "\n");
}

void Report::write(const Path &path) const {
  std::string top = "<h1>" + xml_escaped(title) + "</h1>\n";
  for (const std::string &warning : warnings) top += "<p class=\"warning\">" + xml_escaped(warning) + "</p>\n";
  std::string body;
  for (const Table &table : tables) {
    body += "<section><h2>" + xml_escaped(table.title) + "</h2><table>\n";
    for (const auto &row : table.rows) {
      body += "<tr>";
      for (const std::string &cell : row)
        body += fmt::format("<{0}>{1}</{0}>", &row == table.rows.data() ? "th" : "td", xml_escaped(cell));
      body += "</tr>\n";
    }
    body += "</table></section>\n";
  }
  body += "<hr>\n";
  for (const Plot &plot : plots) {
    if (body.size() > 2'500'000) {
      body += "<p>The other plots are left out for their size. The CSV files have all the values.</p>\n";
      break;
    }
    body += plot.svg();
  }
  if (!figures.empty()) body += "<hr>\n";
  for (const std::string &figure : figures) {
    if (body.size() > 9'000'000) {
      body += "<p>The other pictures are left out for their size.</p>\n";
      break;
    }
    body += figure;
  }
  write_file(path, fmt::format(fmt::runtime(page), fmt::arg("title", xml_escaped(title)), fmt::arg("top", top),
                               fmt::arg("body", body), fmt::arg("frames", chosen_frames(frames, 6'500'000)),
                               fmt::arg("script", script)));
}

} // namespace shoal
