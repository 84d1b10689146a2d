# Finds deal.II, and describes it as the target `deal_ii`. That also brings the MPI, Trilinos, p4est and Boost that
# deal.II was built with.
set(DEAL_II_DIR "" CACHE PATH "Where deal.II is installed; by default the system's is taken")
if(DEFINED ENV{DEAL_II_DIR})
  set(DEAL_II_DIR "$ENV{DEAL_II_DIR}" CACHE PATH "Where deal.II is installed" FORCE)
endif()
# CMake would go on with the one that it found last time.
if(NOT DEAL_II_DIR STREQUAL "${last_deal_ii_dir}")
  unset(deal.II_DIR CACHE)
  set(last_deal_ii_dir "${DEAL_II_DIR}" CACHE INTERNAL "")
endif()
if(DEAL_II_DIR)
  find_package(deal.II 9.4 QUIET PATHS "${DEAL_II_DIR}" NO_DEFAULT_PATH)
  if(NOT deal.II_FOUND)
    message(FATAL_ERROR "DEAL_II_DIR is '${DEAL_II_DIR}', which holds no deal.II of version 9.4 or later. Give the "
      "prefix that it was installed to, or set DEAL_II_DIR to nothing to take the system's.")
  endif()
else()
  find_package(deal.II 9.4 REQUIRED)
endif()
message(STATUS "Using deal.II ${DEAL_II_VERSION} in ${deal.II_DIR}")

foreach(feature MPI TRILINOS P4EST LAPACK)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "The deal.II in ${deal.II_DIR} was built without ${feature}. Build it with "
      "-DDEAL_II_WITH_${feature}=ON, or name another in DEAL_II_DIR.")
  endif()
endforeach()
# Version 9.4 does not say what it bundles.
set(bundled ${DEAL_II_INCLUDE_DIRS})
list(FILTER bundled INCLUDE REGEX "/bundled$")
if(DEAL_II_FEATURE_BOOST_BUNDLED_CONFIGURED OR (bundled AND EXISTS "${bundled}/boost/version.hpp"))
  message(FATAL_ERROR "The deal.II in ${deal.II_DIR} has its own part of Boost, which would clash with the whole one "
    "that shoal needs. Build it with -DBOOST_DIR=<the prefix of a whole Boost>, or name another in DEAL_II_DIR.")
endif()

# deal.II's headers must be read in the mode of the library that is linked, and it may have only one.
if(DEAL_II_BUILD_TYPE STREQUAL Debug OR (wants_checks AND DEAL_II_BUILD_TYPE MATCHES Debug))
  set(deal_ii_mode DEBUG)
else()
  set(deal_ii_mode RELEASE)
endif()

add_library(deal_ii INTERFACE IMPORTED)
if(DEAL_II_VERSION VERSION_LESS 9.5)
  target_include_directories(deal_ii INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(deal_ii INTERFACE $<$<STREQUAL:${deal_ii_mode},DEBUG>:DEBUG>)
  target_link_libraries(deal_ii INTERFACE ${DEAL_II_LIBRARIES_${deal_ii_mode}})
else()
  target_link_libraries(deal_ii INTERFACE ${DEAL_II_TARGET_${deal_ii_mode}})
endif()

# Its headers refuse another instruction set than the library's. Its other flags are not ours to take.
separate_arguments(deal_ii_flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${deal_ii_mode}}")
list(FILTER deal_ii_flags INCLUDE REGEX "^-(m|fopenmp$)")
target_compile_options(deal_ii INTERFACE ${deal_ii_flags})
