// Lines as a parameter: from a layer, or written out.

#include "input/layer/vector_layer.h"
#include <shoal/base/text.h>

#include <algorithm>

namespace shoal {
namespace {

/// A line along the mesh's edge may lie outside it by this part of its diagonal.
constexpr double outside_margin = 0.25;

std::vector<LineFeature> lines_in_layer(const std::string &text, const Location &cited, const FieldContext &context) {
  const NamedFile file(text, cited, context);
  const VectorLayer layer(file.path, file.part, VectorLayer::Shape::line, cited, file.context);
  std::vector<LineFeature> lines;
  for (const VectorLayer::Feature &feature : layer.features) {
    const std::string name = layer.chosen ? feature.values[*layer.chosen] : "";
    for (const VectorLayer::Line &line : feature.lines) lines.push_back({name, line});
    for (const VectorLayer::Polygon &polygon : feature.polygons)
      for (const VectorLayer::Line &ring : polygon) lines.push_back({name, ring});
  }
  std::erase_if(lines, [](const LineFeature &line) { return line.points.size() < 2; });
  if (lines.empty()) throw InputError(layer.file, "the layer has no lines or polygons. Pick one that has.");
  require_overlap(layer.extent, layer.crs, layer.file, context, outside_margin);
  return lines;
}

} // namespace

std::vector<LineFeature> read_lines(const Section &section, const std::string &parameter, const std::string &help) {
  const std::string text = section.text(parameter, "", help);
  if (!section.is_used()) return {};
  if (text.starts_with("file:")) return lines_in_layer(text.substr(5), section.where(parameter), section.context());
  std::vector<LineFeature> lines;
  for (const std::string &entry : split(text, ';')) {
    if (entry.empty()) continue;
    const std::size_t colon = entry.rfind(':');
    const bool is_named = colon != std::string::npos;
    const std::string list = is_named ? entry.substr(colon + 1) : entry;
    const std::size_t count = list.find(',') == std::string::npos ? words(list).size() : split(list, ',').size();
    if (count < 4 || count % 2 == 1)
      section.fail(parameter, "has '" + entry + "'. Write two points or more, as 'x1, y1, x2, y2', or file:PATH.");
    const std::vector<double> numbers = section.numbers_in(parameter, list, count);
    LineFeature line{is_named ? std::string(trimmed(entry.substr(0, colon))) : "", {}};
    for (std::size_t k = 0; k < count; k += 2) line.points.push_back({numbers[k], numbers[k + 1]});
    line.points.erase(std::unique(line.points.begin(), line.points.end()), line.points.end());
    if (line.points.size() < 2) section.fail(parameter, "has a line of no length. Give it two different points.");
    lines.push_back(std::move(line));
  }
  return lines;
}

} // namespace shoal
