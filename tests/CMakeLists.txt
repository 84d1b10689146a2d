find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.cc)
list(FILTER test_sources EXCLUDE REGEX /tests/plugin/)
add_executable(shoal_tests ${test_sources})
target_compile_options(shoal_tests PRIVATE -O0)
target_include_directories(shoal_tests PRIVATE . ../source)
# Only these know where the tree lies, so that the compiler cache serves the rest in any checkout.
set_property(SOURCE support.cc project/installation.cc PROPERTY COMPILE_DEFINITIONS
  SHOAL_PROGRAM="$<TARGET_FILE:shoal>" SHOAL_EXAMPLE="$<TARGET_FILE:my_shoal>"
  SHOAL_SOURCE_DIR="${PROJECT_SOURCE_DIR}" SHOAL_BUILD_DIR="${PROJECT_BINARY_DIR}")
target_link_libraries(shoal_tests PRIVATE
  shoal_library GTest::gmock_main fmt::fmt nlohmann_json::nlohmann_json deal_ii MPI::MPI_C)
add_dependencies(shoal_tests shoal shoal-benchmark)

file(STRINGS long_tests.txt long_tests REGEX "^[A-Z]")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS long_tests.txt)
list(JOIN long_tests : long_filter)
set(quick_seconds 900)
set(long_seconds 3600)
if(checks)
  set(quick_seconds 7200)
  set(long_seconds 28800)
endif()
set(discovery DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
gtest_discover_tests(shoal_tests ${discovery} TEST_FILTER -${long_filter} PROPERTIES TIMEOUT ${quick_seconds})
# The long ones start first, so that no core waits for the last of them.
gtest_discover_tests(shoal_tests ${discovery} TEST_FILTER ${long_filter}
  PROPERTIES TIMEOUT ${long_seconds} LABELS long COST 100)

# The installation test builds these again, against the installed package.
file(GLOB plugin_sources CONFIGURE_DEPENDS plugin/*.cc)
add_executable(my_shoal ${plugin_sources})
add_dependencies(shoal_tests my_shoal)
target_link_libraries(my_shoal PRIVATE shoal_library)
