# The reference of the installed headers: cmake -DROOT=<repository> -DOUTPUT=<folder> -P cmake/docs.cmake
# Any warning of Doxygen's is an error, and so is any public or protected declaration without a comment.
cmake_minimum_required(VERSION 3.22)
if(NOT ROOT OR NOT OUTPUT)
  message(FATAL_ERROR "Give -DROOT=<repository> and -DOUTPUT=<folder>.")
endif()
cmake_path(ABSOLUTE_PATH ROOT NORMALIZE)
cmake_path(ABSOLUTE_PATH OUTPUT NORMALIZE)
find_program(doxygen doxygen REQUIRED)

file(REMOVE_RECURSE ${OUTPUT}/html)
configure_file(${ROOT}/cmake/Doxyfile.in ${OUTPUT}/Doxyfile @ONLY)

execute_process(COMMAND ${doxygen} ${OUTPUT}/Doxyfile WORKING_DIRECTORY ${ROOT}
  RESULT_VARIABLE status ERROR_VARIABLE warnings)
if(NOT status EQUAL 0 OR NOT warnings STREQUAL "")
  message("${warnings}")
  message(FATAL_ERROR "Doxygen failed or gave warnings.")
endif()
message(STATUS "The reference is at ${OUTPUT}/html/index.html")
