// From cells to pixels, and those to GeoTIFF.

#include "geometry/spatial_index.h"
#include "input/coordinates/crs.h"
#include "input/gdal.h"
#include "output/maps/flood_maps.h"

#include <cpl_vsi.h>
#include <fmt/core.h>

namespace shoal {
namespace {

constexpr double most_pixels = 2e8;
/// The default has no more than this, or than a few for each cell.
constexpr double usual_pixels = 4e6;
constexpr double no_data = -9999;

/// The root of the area that nine cells in ten exceed, in the mesh's coordinates.
double small_cell_size(const Mesh &mesh) {
  std::vector<double> areas;
  for (const Mesh::Sample &cell : mesh.samples) areas.push_back(cell.area);
  const auto tenth = areas.begin() + static_cast<std::ptrdiff_t>(areas.size() / 10);
  std::nth_element(areas.begin(), tenth, areas.end());
  return std::sqrt(*tenth);
}

/// The greatest 1, 2 or 5 times a power of ten that is no greater.
double round_size(double size) {
  const double power = std::pow(10, std::floor(std::log10(size) + 1e-9));
  return power * (size > 4.999 * power ? 5 : size > 1.999 * power ? 2 : 1);
}

bool divides(double part, double whole) { return std::abs(std::remainder(whole / part, 1)) < 1e-4; }

} // namespace

PixelLattice::PixelLattice(const FloodMapSettings &settings, const Mesh &mesh, int levels, const Field *terrain) {
  const Vec2 span = mesh.upper - mesh.lower;
  const auto fits = [&](Vec2 size) { return divides(size.x, span.x) && divides(size.y, span.y); };
  const bool has_own_pixels = !settings.pixel_size && terrain != nullptr && terrain->resolution() > 0 &&
                              terrain->resolution() < small_cell_size(mesh) && !terrain->extent().is_empty();
  if (has_own_pixels) {
    double size = terrain->resolution();
    while (span.x * span.y / square(size) > most_pixels / 4) size *= 2;
    pixel = {size, size};
    // The lattice runs through the raster's corner.
    const Vec2 corner = terrain->extent().lower;
    const auto snapped = [&](double from, double to) { return from + size * std::floor((to - from) / size + 1e-4); };
    upper_left = {snapped(corner.x, mesh.lower.x), -snapped(-corner.y, -mesh.upper.y)};
    width = static_cast<std::size_t>(std::ceil((mesh.upper.x - upper_left.x) / size - 1e-4));
    height = static_cast<std::size_t>(std::ceil((upper_left.y - mesh.lower.y) / size - 1e-4));
    return;
  }
  if (const auto &given = settings.pixel_size) {
    const Vec2 scale = mesh.settings.metric.scale(0.5 * (mesh.lower + mesh.upper));
    pixel = {*given / scale.x, *given / scale.y};
  } else {
    // Square cells become pixels as they are.
    const double cell = small_cell_size(mesh);
    const double finest = std::ldexp(cell, -mesh.refinements - levels);
    double size = fits({cell, cell}) ? finest : round_size(finest);
    const double allowed = std::max(usual_pixels, 4 * std::ldexp(mesh.n_cells(), 2 * mesh.refinements));
    while (span.x * span.y / square(size) > std::min(allowed, most_pixels / 2)) size *= 2;
    pixel = {size, size};
  }
  Vec2 counts{std::round(span.x / pixel.x), std::round(span.y / pixel.y)};
  upper_left = {mesh.lower.x, mesh.upper.y};
  if (fits(pixel) && counts.x * counts.y > 0) {
    pixel = {span.x / counts.x, span.y / counts.y};
  } else {
    upper_left = scaled(pixel, {std::floor(mesh.lower.x / pixel.x), std::ceil(mesh.upper.y / pixel.y)});
    counts = {std::ceil((mesh.upper.x - upper_left.x) / pixel.x), std::ceil((upper_left.y - mesh.lower.y) / pixel.y)};
  }
  if (counts.x * counts.y > most_pixels)
    settings.section.fail("Pixel size", fmt::format("gives {:.3g} pixels, above the limit of {:.3g}. Raise it.",
                                                    counts.x * counts.y, most_pixels));
  width = static_cast<std::size_t>(counts.x);
  height = static_cast<std::size_t>(counts.y);
}

std::vector<Index> PixelLattice::pixels_in(const Grid &grid, Index cell, bool is_shared) const {
  constexpr double rounding = 1e-6;
  // A nudge that no likely edge runs along.
  const Vec2 nudge = is_shared ? Vec2{} : 100 * rounding * Vec2{1, 1 / pi};
  // In columns and rows from the first pixel's centre.
  std::vector<Vec2> ring;
  Extent box;
  for (const Index node : grid.cell_nodes[cell]) {
    const Vec2 from_corner = grid.vertex(cell, node) - upper_left;
    box.enclose(ring.emplace_back(Vec2{from_corner.x / pixel.x - 0.5, -from_corner.y / pixel.y - 0.5} + nudge));
  }
  std::vector<Index> pixels;
  const auto first = [](double at) { return static_cast<std::size_t>(std::max(0., std::ceil(at - rounding))); };
  for (std::size_t j = first(box.lower.y); j < height && 1. * j <= box.upper.y + rounding; ++j)
    for (std::size_t i = first(box.lower.x); i < width && 1. * i <= box.upper.x + rounding; ++i)
      if (const Vec2 centre{1. * i, 1. * j};
          ring_holds(ring, centre) || (is_shared && distance_to_ring(ring, centre) < rounding))
        pixels.push_back(static_cast<Index>(j * width + i));
  return pixels;
}

std::vector<Index> PixelLattice::pixels_round(const Grid &grid, Index cell) const {
  Extent box;
  for (const Index node : grid.cell_nodes[cell]) {
    const Vec2 from_corner = grid.vertex(cell, node) - upper_left;
    box.enclose(Vec2{from_corner.x / pixel.x, -from_corner.y / pixel.y});
  }
  const double reach = std::max(box.upper.x - box.lower.x, box.upper.y - box.lower.y);
  const auto first = [&](double at) { return static_cast<std::size_t>(std::max(0., at - reach)); };
  std::vector<Index> pixels;
  for (std::size_t j = first(box.lower.y); j < height && 1. * j <= box.upper.y + reach; ++j)
    for (std::size_t i = first(box.lower.x); i < width && 1. * i <= box.upper.x + reach; ++i)
      pixels.push_back(static_cast<Index>(j * width + i));
  return pixels;
}

std::vector<std::array<Index, 2>> PixelLattice::cover(const Grid &grid) const {
  std::vector<std::array<Index, 2>> pairs;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    for (const Index own : pixels_in(grid, cell, true)) pairs.push_back({own, cell});
  return pairs;
}

// The file is made in memory, so that it reaches the disk whole or not at all.
void PixelLattice::write_geotiff(const Path &path, std::span<const double> values, const std::string &name,
                                 const std::string &unit, const Crs *crs) const {
  const auto check = [&](bool is_done) {
    if (!is_done) throw RunError("cannot write " + path.string() + ": " + text_of(SHOAL_GDAL(CPLGetLastErrorMsg)()));
  };
  const char *in_memory = "/vsimem/shoal_map.tif";
  const std::array<const char *, 4> options{"COMPRESS=DEFLATE", "PREDICTOR=3", "TILED=YES", nullptr};
  const auto nx = static_cast<int>(width);
  const auto ny = static_cast<int>(height);
  void *made = SHOAL_GDAL(GDALCreate)(SHOAL_GDAL(GDALGetDriverByName)("GTiff"), in_memory, nx, ny, 1, GDT_Float32,
                                      options.data());
  check(made != nullptr);
  std::shared_ptr<void> dataset(made, SHOAL_GDAL(GDALClose));
  std::array<double, 6> map{upper_left.x, pixel.x, 0, upper_left.y, 0, -pixel.y};
  SHOAL_GDAL(GDALSetGeoTransform)(made, map.data());
  if (crs != nullptr) SHOAL_GDAL(GDALSetSpatialRef)(made, crs->handle());
  SHOAL_GDAL(GDALSetMetadataItem)(made, "TIFFTAG_SOFTWARE", "shoal", nullptr);
  GDALRasterBandH band = SHOAL_GDAL(GDALGetRasterBand)(made, 1);
  SHOAL_GDAL(GDALSetDescription)(band, name.c_str());
  SHOAL_GDAL(GDALSetRasterUnitType)(band, unit.c_str());
  SHOAL_GDAL(GDALSetRasterNoDataValue)(band, no_data);
  std::vector<float> floats(values.size());
  std::ranges::transform(values, floats.begin(),
                         [](double value) { return static_cast<float>(std::isfinite(value) ? value + 0. : no_data); });
  check(SHOAL_GDAL(GDALRasterIO)(band, GF_Write, 0, 0, nx, ny, floats.data(), nx, ny, GDT_Float32, 0, 0) == CE_None);
  dataset.reset();
  vsi_l_offset length = 0;
  const std::shared_ptr<void> bytes(SHOAL_GDAL(VSIGetMemFileBuffer)(in_memory, &length, 1), SHOAL_GDAL(VSIFree));
  check(bytes != nullptr);
  // A GIS keeps statistics, overviews and masks beside a map, and would show those of the map before.
  std::error_code ignored;
  for (const char *ending : {".aux.xml", ".aux", ".ovr", ".ovr.aux.xml", ".msk", ".msk.ovr"})
    std::filesystem::remove(path.string() + ending, ignored);
  for (const char *ending : {".aux", ".rrd"}) std::filesystem::remove(Path(path).replace_extension(ending), ignored);
  write_file(path, {static_cast<const char *>(bytes.get()), static_cast<std::size_t>(length)});
}

} // namespace shoal
