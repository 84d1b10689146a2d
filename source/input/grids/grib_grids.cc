// GRIB, through GDAL. Each message is opened by itself, since GDAL lays all of a file's messages on the first one's
// grid.

#include "base/confined.h"
#include "input/field/file_notes.h"
#include "input/gdal.h"
#include "input/grids/grib_messages.h"
#include "input/grids/gridded_data.h"
#include "input/text/dates.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <set>

namespace shoal {
namespace {

using Statistic = RecordTimes::Statistic;

struct Message : GribField {
  /// Such as "UGRD", "10-HTGL" and "m/s".
  std::string element, level, unit;
  /// In seconds since 1970.
  double issued = 0, valid = 0;

  /// GDAL adds a total's hours to its element, as in APCP06.
  std::string quantity() const {
    return statistic == Statistic::instant ? element : element.substr(0, element.find_first_of("0123456789", 2));
  }
  /// The tables give the unit of a rate, which an accumulation multiplies by seconds.
  std::string whole_unit() const {
    for (const auto &[rate, amount] : {std::pair{"kg/m^2/s", "kg/m^2"}, {"m/s", "m"}, {"Pa", "Pa s"}})
      if (statistic == Statistic::total && unit_ratio(unit, rate) == 1) return amount;
    return unit;
  }
  std::string name() const { return quantity() + ":" + level; }
  bool is_called(const std::string &word) const {
    return std::ranges::any_of(std::array{element, quantity(), name(), element + ":" + level},
                               [&](const std::string &own) { return lower_case(own) == lower_case(word); });
  }
};

class GribGrids final : public GridFile, public std::enable_shared_from_this<GribGrids> {
public:
  explicit GribGrids(const GridRequest &request) : request(request), file{request.path.string()} {
    require_gdal(request.cited, "a GRIB file");
    const std::vector<GribField> fields = grib_fields(request.path);
    confined([&] {
      const GdalDataset whole = open(file.file);
      if (SHOAL_GDAL(GDALGetRasterCount)(whole.get()) != static_cast<int>(fields.size())) fail();
      for (const GribField &field : fields) {
        const auto item = [band = SHOAL_GDAL(GDALGetRasterBand)(whole.get(), static_cast<int>(messages.size()) + 1)](
                              const char *name) {
          return text_of(SHOAL_GDAL(GDALGetMetadataItem)(band, name, nullptr));
        };
        messages.push_back({field, item("GRIB_ELEMENT"), item("GRIB_SHORT_NAME"),
                            replaced(replaced(item("GRIB_UNIT"), "[", ""), "]", ""),
                            std::atof(item("GRIB_REF_TIME").c_str()), std::atof(item("GRIB_VALID_TIME").c_str())});
      }
    });
  }

  std::optional<GriddedData> named(const std::string &name) const override {
    if (const double band = to_number(name).value_or(0); band >= 1 && band <= static_cast<double>(messages.size()))
      return data_of({&messages[static_cast<std::size_t>(band) - 1]}, true);
    std::vector<const Message *> found;
    for (const Message &message : messages)
      if (name.empty() || message.is_called(name)) found.push_back(&message);
    if (found.empty() || std::ranges::any_of(found, [&](const Message *m) { return m->name() != found[0]->name(); }))
      throw InputError(request.cited, (found.empty() ? "no message is called '" + name + "'. Pick" : "pick") +
                                          " one quantity of " + file.file +
                                          ", as ELEMENT or ELEMENT:LEVEL. It has: " + join(names()) + ".");
    return data_of(series_of(found), false);
  }

  std::optional<GriddedData> known(Known quantity) const override {
    // In the order of Known.
    constexpr std::array lists{"UGRD:10-HTGL 10U", "VGRD:10-HTGL 10V", "PRMSL MSLMA MSLET MSL PRES:0-MSL PRES:0-SFC SP",
                               "HGT:0-SFC DIST:0-SFC Z:0-SFC GP:0-SFC", "TMP:2-HTGL 2T"};
    for (const std::string_view word : words(lists[static_cast<std::size_t>(quantity)]))
      if (std::ranges::any_of(messages, [&](const Message &message) { return message.is_called(std::string(word)); }))
        return named(std::string(word));
    return std::nullopt;
  }

  std::vector<std::string> names() const override {
    std::set<std::string> held;
    for (const Message &message : messages) held.insert(message.name());
    return {held.begin(), held.end()};
  }

  bool has_any_pressure() const override {
    return std::ranges::any_of(messages, [](const Message &message) { return message.unit == "Pa"; });
  }

private:
  [[noreturn]] void fail() const {
    throw InputError(file, fmt::format("cannot read this GRIB file ({}). Download it again, or convert it to netCDF.",
                                       SHOAL_GDAL(CPLGetLastErrorMsg)()));
  }

  GdalDataset open(const std::string &name) const {
    const std::array<const char *, 2> drivers{"GRIB", nullptr};
    // An index beside the file may be stale.
    const std::array<const char *, 2> options{"USE_IDX=NO", nullptr};
    GdalDataset dataset = open_with_gdal(name, GDAL_OF_RASTER, drivers.data(), options.data());
    if (!dataset) fail();
    return dataset;
  }

  /// The last few stay open, with their values decoded.
  void *dataset_of(const Message &message) const {
    constexpr std::size_t most_open = 4;
    const auto is_its = [&](const auto &entry) { return entry.first == message.offset; };
    if (const auto found = std::ranges::find_if(opened, is_its); found != opened.end()) return found->second.get();
    if (opened.size() == most_open) opened.erase(opened.begin());
    return opened
        .emplace_back(message.offset,
                      open(fmt::format("/vsisubfile/{}_{},{}", message.offset, message.size, file.file)))
        .second.get();
  }

  std::string bytes_of(const Message &message) const {
    std::string bytes(message.size, '\0');
    std::ifstream(request.path, std::ios::binary)
        .seekg(static_cast<std::streamoff>(message.offset))
        .read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
    return bytes;
  }

  /// One message for each valid time, in order. Where forecasts overlap, the latest one holds.
  std::vector<const Message *> series_of(std::vector<const Message *> all) const {
    // Rain is best known by its totals or means, and all else by its instants.
    const auto rank = [is_rain = request.context.meaning == FieldContext::Meaning::rain](const Message *message) {
      return (is_rain ? -1 : 1) * static_cast<int>(message->statistic);
    };
    const int best = rank(*std::ranges::min_element(all, {}, rank));
    std::erase_if(all, [&](const Message *m) { return rank(m) != best; });
    if (std::ranges::any_of(all, [](const Message *m) { return m->span > 0; }))
      std::erase_if(all, [](const Message *m) { return m->span <= 0; });
    // A timeline lays the periods of forecasts over each other, so only instants give way here.
    const bool has_periods = all[0]->span > 0;
    std::map<double, Extent> forecasts;
    for (const Message *m : all) forecasts[m->issued].enclose({m->valid, 0});
    std::erase_if(all, [&](const Message *m) {
      return !has_periods && std::any_of(forecasts.upper_bound(m->issued), forecasts.end(), [&](const auto &later) {
        return m->valid >= later.second.lower.x && m->valid <= later.second.upper.x;
      });
    });
    const auto moment = [&](const Message *m) { return std::pair(has_periods ? m->issued : 0, m->valid); };
    std::ranges::stable_sort(all, {}, [&](const Message *m) { return std::pair(moment(m), m->span); });
    std::vector<const Message *> series;
    for (const Message *m : all) {
      if (series.empty() || moment(series.back()) != moment(m)) series.push_back(m);
      else if (series.back()->span == m->span && bytes_of(*series.back()) != bytes_of(*m))
        throw InputError(file, "two different messages give " + m->name() + " at " + format_date(m->valid) +
                                   ", as an ensemble's members or two nests do. Keep one of them in a file.");
    }
    return series;
  }

  Lattice::Pointer lattice_of(const Message &message) const {
    Lattice::Pointer &lattice = lattices[message.grid];
    if (lattice) return lattice;
    confined([&] {
      void *dataset = dataset_of(message);
      std::array<double, 6> map{};
      OGRSpatialReferenceH own = SHOAL_GDAL(GDALGetSpatialRef)(dataset);
      if (own == nullptr || SHOAL_GDAL(GDALGetGeoTransform)(dataset, map.data()) != CE_None || message.runs_west ||
          SHOAL_GDAL(OSRIsDerivedGeographic)(own) != 0)
        throw InputError(file, "this grid lies about a rotated pole, runs to the west, or has a projection that is not "
                               "known. Resample it to longitudes and latitudes, with wgrib2 or CDO for one.");
      // Gaussian latitudes are even to a fiftieth of their spacing, but GDAL takes another spacing for them.
      if (const auto &ends = message.latitudes) {
        map[5] = -std::abs((*ends)[1] - (*ends)[0]) / (SHOAL_GDAL(GDALGetRasterYSize)(dataset) - 1);
        map[3] = std::ranges::max(*ends) - map[5] / 2;
      }
      // The sphere of a weather model stands for WGS 84.
      const bool is_projected = SHOAL_GDAL(OSRIsProjected)(own) != 0;
      lattice = Lattice::affine(
          map, SHOAL_GDAL(GDALGetRasterXSize)(dataset), SHOAL_GDAL(GDALGetRasterYSize)(dataset),
          Coordinates::of_file(is_projected ? Crs::from_handle(own) : nullptr, true, file, request.context));
    });
    return lattice;
  }

  std::vector<double> read(const Message &message, const Window &window) const {
    std::vector<double> values;
    confined([&] {
      GDALRasterBandH band = SHOAL_GDAL(GDALGetRasterBand)(dataset_of(message), message.number + 1);
      values = read_with_gdal(band, window);
      if (values.empty()) fail();
      int has_mark = 0;
      const double mark = SHOAL_GDAL(GDALGetRasterNoDataValue)(band, &has_mark);
      // Radar products mark what they do not cover with -1 and -3.
      const double least = request.context.meaning == FieldContext::Meaning::rain ? -1 : -infinity;
      for (double &value : values)
        value = (has_mark != 0 && value == mark) || value <= least ? not_a_number : message.constant.value_or(value);
    });
    return values;
  }

  GriddedData data_of(const std::vector<const Message *> &series, bool is_one_band) const {
    const Message &first = *series[0];
    GriddedData data{{first.quantity(), {first.whole_unit(), "'" + first.quantity() + "'", file}}};
    if (!is_one_band && (series.size() > 1 || first.span > 0)) {
      for (const Message *m : series)
        data.times.periods.push_back(
            {request.time_of(m->valid - m->span), request.time_of(m->valid), m->span > 0 ? m->issued : 0});
      data.times.statistic = first.span > 0 ? first.statistic : Statistic::instant;
    }
    data.lattice = [self = shared_from_this(), series](std::size_t k) { return self->lattice_of(*series[k]); };
    data.read = [self = shared_from_this(), series](std::size_t k, const Window &window) {
      return self->read(*series[k], window);
    };
    data.moves = std::ranges::any_of(series, [&](const Message *m) { return m->grid != first.grid; });
    data.is_along_grid = first.is_along_grid && !data.lattice(0)->coordinates.in_degrees;
    data.is_at_ground = first.is_called("PRES:0-SFC") || first.is_called("SP");
    if (first.is_called("UFLX") || first.is_called("VFLX")) {
      constexpr std::size_t ncep = 7;
      if (first.centre != ncep && !notes_of(request.context).is_down)
        throw InputError(file,
                         first.element + ", in " + first.unit +
                             ", is a flux of momentum, whose sign differs between centres. Add 'with positive = "
                             "down' after the file's name if it has the wind's sign, or else 'with positive = up'.");
      data.stated.is_down = false;
    }
    return data;
  }

  GridRequest request;
  Location file;
  std::vector<Message> messages;
  /// By the bytes that define them.
  mutable std::map<std::string, Lattice::Pointer> lattices;
  /// By the message's offset.
  mutable std::vector<std::pair<std::size_t, GdalDataset>> opened;
};

} // namespace

std::shared_ptr<const GridFile> grib_grids(const GridRequest &request) { return std::make_shared<GribGrids>(request); }

} // namespace shoal
