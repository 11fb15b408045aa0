cmake_minimum_required(VERSION 3.18)
project(saturating LANGUAGES C CXX)

find_package(slipflow REQUIRED)
slipflow_add_plugin(saturating saturating.cc)
