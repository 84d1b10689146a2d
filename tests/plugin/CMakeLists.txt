cmake_minimum_required(VERSION 3.22)
project(my_shoal CXX)

find_package(shoal REQUIRED)
add_executable(my_shoal solitary_hump.cc high_water.cc turbines.cc vorticity.cc)
target_link_libraries(my_shoal PRIVATE shoal::shoal)
