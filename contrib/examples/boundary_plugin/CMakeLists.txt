cmake_minimum_required(VERSION 3.18)
project(tank LANGUAGES C CXX)

find_package(slipflow REQUIRED)
slipflow_add_plugin(tank tank.cc)
