cmake_minimum_required(VERSION 3.13)
project(consumer C CXX)
find_package(fastexp 1.0 REQUIRED)

add_executable(shared bell.c)
target_link_libraries(shared PRIVATE fastexp::fastexp)

add_executable(static example.cpp)
target_link_libraries(static PRIVATE fastexp::fastexp_static)
