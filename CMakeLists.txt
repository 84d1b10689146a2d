cmake_minimum_required(VERSION 3.22)
project(shoal VERSION 0.2.0 DESCRIPTION "A shallow-water model" LANGUAGES C CXX)

option(SHOAL_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)
option(SHOAL_TESTS "Build the tests" ON)
option(SHOAL_CHECKED "Use deal.II's debug library, and check addresses, indices and undefined behaviour" OFF)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
include(GNUInstallDirs)

add_compile_options(-Wall -Wextra -fno-math-errno -fno-semantic-interposition)
if(SHOAL_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
add_link_options(-Wl,--as-needed)

if(SHOAL_CHECKED OR CMAKE_BUILD_TYPE STREQUAL Debug)
  set(wants_checks ON)
  set(checks -UNDEBUG -D_GLIBCXX_ASSERTIONS)
endif()
include(cmake/deal_ii.cmake)
if(SHOAL_CHECKED)
  # deal.II 9.4 binds a reference to null in FEEvaluation, and never reads it. A real read still faults.
  set(sanitizers -fsanitize=address,undefined -fno-sanitize=vptr,null)
  list(APPEND checks ${sanitizers} -fno-sanitize-recover=all -O1 -g1 -Wno-maybe-uninitialized)
endif()
find_package(MPI REQUIRED COMPONENTS C)
find_package(Boost CONFIG REQUIRED COMPONENTS serialization)
find_package(ZLIB REQUIRED)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc i18n)
find_package(Threads REQUIRED)
foreach(library muparser gmsh netcdf gdal udunits2 cholmod seccomp)
  find_library(${library}_LIBRARY ${library} REQUIRED)
endforeach()
# Of CGAL only the headers are used, and its own CMake package would change our flags.
foreach(header muParser.h gmsh.h netcdf.h gdal.h udunits2.h cholmod.h seccomp.h CGAL/Delaunay_triangulation_2.h)
  string(MAKE_C_IDENTIFIER ${header} name)
  find_path(${name}_FOLDER ${header} PATH_SUFFIXES gdal udunits2 suitesparse REQUIRED)
  list(APPEND header_folders ${${name}_FOLDER})
endforeach()
file(REAL_PATH ${gdal_LIBRARY} gdal_file)
string(REGEX MATCH "libgdal\\.so\\.[0-9]+" gdal_soname ${gdal_file})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS source/*.cc)
file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS source/*.simd.cc)
list(REMOVE_ITEM sources ${kernel_sources} ${PROJECT_SOURCE_DIR}/source/main.cc)

# A shared library keeps every plugin's registration, which a static one would drop.
add_library(shoal_library SHARED ${sources})
set_target_properties(shoal_library PROPERTIES OUTPUT_NAME shoal EXPORT_NAME shoal)
target_compile_features(shoal_library PUBLIC cxx_std_20)
target_compile_options(shoal_library PRIVATE ${checks})
target_include_directories(shoal_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_include_directories(shoal_library PRIVATE source)
target_include_directories(shoal_library SYSTEM PRIVATE ${header_folders})
# deal.II may hold a copy of muparser, so ours comes first.
target_link_libraries(shoal_library PRIVATE
  ${muparser_LIBRARY} deal_ii MPI::MPI_C Boost::serialization ZLIB::ZLIB fmt::fmt CLI11::CLI11
  nlohmann_json::nlohmann_json ${gmsh_LIBRARY} ${netcdf_LIBRARY} ${udunits2_LIBRARY} ${cholmod_LIBRARY}
  ${seccomp_LIBRARY} ICU::uc ICU::i18n Threads::Threads ${CMAKE_DL_LIBS})
target_link_options(shoal_library PRIVATE -Wl,-Bsymbolic-functions PUBLIC ${sanitizers})
set_property(SOURCE source/base/files.cc PROPERTY COMPILE_DEFINITIONS SHOAL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
set_property(SOURCE source/input/gdal.cc PROPERTY COMPILE_DEFINITIONS SHOAL_GDAL_LIBRARY="${gdal_soname}")
set_property(SOURCE source/app/command_line.cc PROPERTY COMPILE_DEFINITIONS SHOAL_VERSION="${PROJECT_VERSION}")
# Debian's mpiexec is a link, which may later lead to another MPI.
file(REAL_PATH "${MPIEXEC_EXECUTABLE}" mpiexec_file)
set_property(SOURCE source/app/launcher.cc PROPERTY COMPILE_DEFINITIONS SHOAL_MPIEXEC="${mpiexec_file}")

if(deal_ii_mode STREQUAL DEBUG)
  # GDAL's handles have other types under deal.II's DEBUG.
  file(GLOB_RECURSE gdal_sources source/input/*.cc source/output/maps/pixel_lattice.cc)
  set_property(SOURCE ${gdal_sources} APPEND PROPERTY COMPILE_OPTIONS -UDEBUG)
endif()

# deal.II's headers take half a minute to compile, so the files that include them are compiled in three batches.
file(GLOB_RECURSE fem_sources CONFIGURE_DEPENDS source/fem/*.cc source/mesh/manifolds.cc source/mesh/generators/named_mesh.cc)
file(GLOB_RECURSE adaptive_sources CONFIGURE_DEPENDS source/fem/carried_*.cc source/fem/mesh/refinement.cc source/fem/residuals.cc
  source/transport/mixed_*.cc source/checkpoint/upgrade/galerkin.cc)
file(GLOB_RECURSE galerkin_sources CONFIGURE_DEPENDS source/schemes/gwce/galerkin/*.cc)
file(GLOB adjoint_sources CONFIGURE_DEPENDS source/schemes/gwce/galerkin/adjoint/*.cc source/fem/enrichment.cc)
set_source_files_properties(${fem_sources} PROPERTIES UNITY_GROUP fem)
set_source_files_properties(${adaptive_sources} PROPERTIES UNITY_GROUP adaptive)
set_source_files_properties(${galerkin_sources} PROPERTIES UNITY_GROUP galerkin)
set_source_files_properties(${adjoint_sources} PROPERTIES UNITY_GROUP adjoint)
set_target_properties(shoal_library PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)

# The report's page is compiled in, so that the program needs no data files.
foreach(part report.html report.css report.js report_map.js report_marks.js report_scales.js)
  set(page ${PROJECT_SOURCE_DIR}/source/output/report/web/${part})
  file(READ ${page} page_text)
  string(REPLACE . _ page_name ${part})
  file(CONFIGURE OUTPUT generated/${page_name}.inc CONTENT "R\"page(@page_text@)page\"" @ONLY)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page})
endforeach()
set_property(SOURCE source/output/report/report.cc PROPERTY COMPILE_DEFINITIONS SHOAL_VERSION="${PROJECT_VERSION}")
target_include_directories(shoal_library PRIVATE ${PROJECT_BINARY_DIR}/generated)

# The kernels are compiled once for each instruction set. The portable ones are linked first, so that the linker keeps
# their copy of any inline function.
# GCC would copy a struct of vectors through memory, 16 bytes at a time. This and the tunings keep its vectors whole.
set(whole_vectors $<$<CXX_COMPILER_ID:GNU>:--param=sra-max-scalarization-size-Ospeed=1024>)
function(add_kernels target)
  add_library(kernels_${target} OBJECT ${kernel_sources})
  target_include_directories(kernels_${target} PRIVATE include source)
  target_compile_definitions(kernels_${target} PRIVATE SHOAL_TARGET=${target})
  target_compile_options(kernels_${target} PRIVATE -O3 -ffp-contract=fast ${whole_vectors} ${ARGN} ${checks})
  target_sources(shoal_library PRIVATE $<TARGET_OBJECTS:kernels_${target}>)
endfunction()
add_kernels(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_kernels(avx2 -march=x86-64-v3 -mtune=skylake-avx512)
  add_kernels(avx512 -march=x86-64-v4 -mtune=sapphirerapids)
endif()

add_executable(shoal source/main.cc)
target_link_libraries(shoal PRIVATE shoal_library)

file(GLOB benchmark_sources CONFIGURE_DEPENDS tools/benchmark/*.cc)
add_executable(shoal-benchmark ${benchmark_sources})
target_include_directories(shoal-benchmark PRIVATE source tools)
target_link_libraries(shoal-benchmark PRIVATE shoal_library deal_ii fmt::fmt CLI11::CLI11 nlohmann_json::nlohmann_json)

include(cmake/install.cmake)
if(SHOAL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
