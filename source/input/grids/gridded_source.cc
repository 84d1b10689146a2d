// Gridded data as a field. Only the tiles under the mesh are read, and only a few records of them are in memory at a
// time.

#include "input/field/file_notes.h"
#include "input/grids/raster_tiles.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace shoal {
namespace {

/// A raster covers half a spacing beyond its outer points.
constexpr double half_pixel = 0.5001;
/// A pixel of less weight is not read, so that a point on the edge of the data needs nothing beyond it.
constexpr double least_weight = 1e-9;

/// What the records of one field share.
struct Dataset {
  Dataset(GriddedData given, const FieldContext &whole)
      : data(std::move(given)), context(detached(whole)), conversion(data.settle(whole)), placement(data, whole),
        is_nearest(notes_of(whole).is_nearest.value_or(data.has_classes || conversion.has_classes())),
        has_whole_classes(whole.is_compared && !notes_of(whole).is_nearest) {}

  GriddedData data;
  FieldContext context;
  Conversion conversion;
  GridPlacement placement;
  bool is_nearest, has_whole_classes;
};

/// The field at one time.
class Record {
public:
  Record(const std::shared_ptr<const Dataset> &set, const Timeline::Piece &piece)
      : number(piece.empty() ? 0 : piece[0].record), lattice(set->data.lattice(number)), set(set),
        georeference(set->placement.georeference(*lattice)), where(set->data.where()),
        weight(piece.size() == 1 ? piece[0].weight : 1),
        tiles(
            lattice->width, lattice->height,
            // Marks for missing data are known by their unscaled values.
            [set, piece](const Window &window) {
              return piece.size() == 1 ? set->data.read(piece[0].record, window) : read_piece(set->data, piece, window);
            },
            VoidFinder(set->context, set->conversion.factor, where)) {
    if (!set->data.times.periods.empty())
      where.file += fmt::format(" ({}, record {})", set->data.stated.name, number + 1);
  }

  /// NaN unless the point is on a pixel that has data, or on its edge. Missing neighbours have no weight.
  double value_or_gap(Vec2 point) {
    const std::optional<Stencil> stencil = stencil_at(point);
    if (!stencil) return not_a_number;
    const double most = *std::ranges::max_element(stencil->weights);
    double first = not_a_number;
    double rise = 0;
    double weights = 0;
    bool is_on_data = false;
    for (std::size_t k = 0; k < 4; ++k) {
      const double share = stencil->weights[k];
      const double value = share < least_weight ? not_a_number : pixel_or_gap(stencil->at[k]);
      if (std::isnan(value)) continue;
      if (std::isnan(first)) first = value;
      rise += share * difference(value, first);
      weights += share;
      is_on_data = is_on_data || share > 0.9996 * most;
    }
    return is_on_data ? first + rise / weights : not_a_number;
  }

  /// A point outside the raster, or one that needs a missing value, is an InputError.
  double value(Vec2 point) {
    // The outline of a mesh that is cut from GIS data may run along missing pixels.
    if (set->context.has_gis_outline) {
      if (const double own = value_or_gap(point); !std::isnan(own)) return own;
      for (const std::size_t near : lattice->neighbours(georeference.from_mesh(point)))
        if (const double own = pixel_or_gap(near); !std::isnan(own)) return own;
    }
    const std::optional<Stencil> stencil = stencil_at(point);
    if (!stencil)
      throw OffRaster(where, fmt::format("the raster does not cover the mesh at ({:.8g}, {:.8g}): it spans ({:.8g}, "
                                         "{:.8g}) to ({:.8g}, {:.8g}). Use a larger one, in the mesh's coordinates or "
                                         "with 'Mesh/CRS' set, or add 'else' and another field.",
                                         point.x, point.y, lattice->extent.lower.x, lattice->extent.lower.y,
                                         lattice->extent.upper.x, lattice->extent.upper.y));
    double first = not_a_number;
    double rise = 0;
    for (std::size_t k = 0; k < 4; ++k) {
      if (stencil->weights[k] < least_weight) continue;
      const double own = pixel(stencil->at[k], point);
      if (std::isnan(first)) first = own;
      rise += stencil->weights[k] * difference(own, first);
    }
    return first + rise;
  }

  /// A missing one is an InputError, which names the point that needs it if that is known.
  double pixel(std::size_t index, std::optional<Vec2> point) {
    if (const double own = pixel_or_gap(index); !std::isnan(own)) return own;
    const auto [stored, is_void] = tiles.at(index);
    throw InputError(
        where, fmt::format("the raster has no data under the mesh{}: row {}, column {}{}. Fill the gap, trim the "
                           "mesh, or add 'else' and another field.",
                           point ? fmt::format(" at ({:.8g}, {:.8g})", point->x, point->y) : "",
                           index / lattice->width + 1, index % lattice->width + 1,
                           is_void ? fmt::format(" holds {:g}, a void that the file does not declare", stored) : ""));
  }

  Vec2 first_axis(Vec2 point) const {
    const std::optional<Stencil> stencil = lattice->find(georeference.from_mesh(point), half_pixel);
    return stencil ? set->placement.first_axis(number, *lattice, *stencil, point) : Vec2{1, 0};
  }

  std::vector<std::size_t> used_pixels() const { return tiles.used(); }

private:
  double difference(double value, double from) const {
    return set->context.is_angle ? std::remainder(value - from, 360) : value - from;
  }

  double pixel_or_gap(std::size_t index) {
    const auto [stored, is_void] = tiles.at(index);
    return std::isfinite(stored) && !is_void ? weight * set->conversion(stored) : not_a_number;
  }

  /// Classes are not blended, so the nearest pixel that has data gets all the weight.
  std::optional<Stencil> stencil_at(Vec2 point) {
    std::optional<Stencil> stencil = lattice->find(georeference.from_mesh(point), half_pixel);
    if (!stencil || !(set->is_nearest || set->has_whole_classes)) return stencil;
    const double most = *std::ranges::max_element(stencil->weights);
    std::optional<std::size_t> nearest;
    for (std::size_t k = 0; k < 4; ++k) {
      const bool is_near = stencil->weights[k] > (1 - 1e-6) * most;
      if (stencil->weights[k] < least_weight || (set->is_nearest && !is_near)) continue;
      const double stored = tiles.at(stencil->at[k]).value;
      if (!set->is_nearest && std::isfinite(stored) && stored != std::round(stored)) return stencil;
      if (is_near && (!nearest || std::isnan(tiles.at(*nearest).value))) nearest = stencil->at[k];
    }
    return Stencil{{nearest.value_or(stencil->at[0])}, {1}};
  }

  std::size_t number;
  Lattice::Pointer lattice;
  std::shared_ptr<const Dataset> set;
  const Georeference &georeference;
  Location where;
  double weight;
  RasterTiles tiles;
};

/// The records of a timeline, of which the latest few are kept.
class Records {
public:
  Records(const std::shared_ptr<const Dataset> &set, Timeline line) : line(std::move(line)), set(set) {}

  Record &at(std::size_t corner) {
    const std::size_t k = line.piece_at[corner];
    if (const auto found = kept.find(k); found != kept.end()) return found->second;
    std::erase_if(kept, [k](const auto &entry) { return entry.first + 2 < k || entry.first > k + 2; });
    return kept.try_emplace(k, set, line.pieces[k]).first->second;
  }

  double value(std::size_t corner, Vec2 point) {
    if (set->data.moves && !is_checked) points.emplace(point.x, point.y);
    return at(corner).value(point);
  }

  /// Fails if a record that the run needs lacks data where the field has been read so far.
  void check() {
    is_checked = true;
    std::set<std::size_t> used;
    for (const auto &[k, record] : kept)
      for (const std::size_t pixel : set->data.moves ? std::vector<std::size_t>() : record.used_pixels())
        used.insert(pixel);
    std::set<std::size_t> needed;
    for (std::size_t corner = 0; corner < line.times.size() && !(used.empty() && points.empty()); ++corner) {
      if (!line.is_needed(corner, set->context) || !needed.insert(line.piece_at[corner]).second) continue;
      Record record(set, line.pieces[line.piece_at[corner]]);
      for (const std::size_t pixel : used) record.pixel(pixel, std::nullopt);
      for (const auto &[x, y] : points) record.value({x, y});
    }
    points.clear();
  }

  const Timeline line;

private:
  std::shared_ptr<const Dataset> set;
  std::map<std::size_t, Record> kept;
  /// Only for a lattice that moves.
  std::set<std::pair<double, double>> points;
  bool is_checked = false;
};

/// Sets the source's resolution and extent, in the mesh's coordinates.
void measure(Field::Source &source, const Lattice &lattice, const Georeference &georeference, bool mesh_in_degrees) {
  // On a sphere of the Earth's mean radius. It only sizes pixels.
  constexpr double metres_per_degree = 111195;
  // A projection may have no place for parts of a raster that is wider than this [m].
  constexpr double widest_region = 3e6;
  constexpr int pieces = 16;
  Vec2 pixel = lattice.pixel_size;
  source.extent = lattice.extent;
  if (const auto &[crs, in_degrees] = lattice.coordinates; !georeference.is_identity()) {
    const Vec2 metres = in_degrees ? metres_per_degree * Vec2{std::cos(lattice.extent.centre().y * degree), 1}
                                   : crs->unit() / crs->scale_at(lattice.extent.centre()) * Vec2{1, 1};
    if (!in_degrees || !mesh_in_degrees) pixel = scaled(pixel, metres) / (mesh_in_degrees ? metres_per_degree : 1);
    source.extent = {};
    for (int j = 0; j <= pieces && norm(scaled(lattice.extent.size(), metres)) < widest_region; ++j)
      for (int i = 0; i <= pieces; ++i)
        source.extent.enclose(georeference.to_mesh(lattice.extent.lower +
                                                   scaled(lattice.extent.size(), {1. * i / pieces, 1. * j / pieces})));
  }
  source.resolution = std::min(pixel.x, pixel.y);
}

Field::Source station_source(GriddedData data, const FieldContext &context) {
  const Conversion conversion = data.settle(context);
  const std::vector<double> voids = VoidFinder(context, conversion.factor, data.where())(data.series);
  for (double &value : data.series)
    value = std::isfinite(value) && std::ranges::count(voids, value) == 0 ? conversion(value) : not_a_number;
  return series_in_time(
      Timeline(data.times, data.where(), context), data.series, context, data.where(), [&](std::size_t k) {
        throw InputError(data.where(),
                         fmt::format("'{}' has no data in record {}, at t = {:g} s. Fill the gap, remove the "
                                     "record, or add 'else' and a value for such gaps.",
                                     data.stated.name, k + 1, data.times.periods[k].to));
      });
}

bool may_be_component(const GriddedData &data, const FieldContext &context) {
  const std::string &unit = context.unit == any_si_unit ? data.stated.unit.text : context.unit;
  return context.meaning != FieldContext::Meaning::rain && context.meaning != FieldContext::Meaning::air_pressure &&
         states_unit(unit) && (unit_ratio(unit, "m/s") || unit_ratio(unit, "m^2/s") || unit_ratio(unit, "Pa"));
}

} // namespace

Field::Source gridded_source(GriddedData data, const FieldContext &context) {
  if (!data.lattice) return station_source(std::move(data), context);
  const auto set = std::make_shared<const Dataset>(std::move(data), context);
  const Location &file = set->data.where();
  const bool is_steady = set->data.times.periods.empty();
  const auto records = std::make_shared<Records>(
      set, Timeline(is_steady ? RecordTimes::at_instants({0}) : set->data.times, file, context));
  Field::Source source;
  if (is_steady) {
    Record *record = &records->at(0);
    source.value = [records, record](Vec2 point, double /*time*/) { return record->value(point); };
    source.value_or_gap = [records, record](Vec2 point, double /*time*/) { return record->value_or_gap(point); };
  } else {
    const auto in_time = [&](const std::function<double(std::size_t, Vec2)> &value) {
      return records_source(records->line.times, value, context.is_angle);
    };
    source = in_time([records](std::size_t k, Vec2 point) { return records->value(k, point); });
    source.value_or_gap =
        in_time([records](std::size_t k, Vec2 point) { return records->at(k).value_or_gap(point); }).value;
    source = bounded_in_time(std::move(source), context, file);
    if (!context.has_fallback) context.files->record_checks.emplace_back([records] { records->check(); });
  }
  const Lattice::Pointer lattice = set->data.lattice(0);
  measure(source, *lattice, set->placement.georeference(*lattice), context.is_geographic);
  // Without a fallback, the first point that it lacks is refused.
  if (context.has_fallback && !set->data.moves) require_overlap(source.extent, set->data.stated.crs, file, context);
  if (set->placement.turns_vectors() && may_be_component(set->data, context))
    source.first_axis = [records](Vec2 point, double time) {
      const std::vector<double> &times = records->line.times;
      return records->at(std::upper_bound(times.begin() + 1, times.end(), time) - times.begin() - 1).first_axis(point);
    };
  return source;
}

} // namespace shoal
