#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace slipflow::internal
{
/// A group of a universal file, by the labels of its members.
struct UnvGroup
{
  std::string name;
  std::vector<std::size_t> elements;
  std::vector<std::size_t> nodes;
};

/// The groups of a .unv file. Gmsh passes over those of Salome, and its release 4.8 misreads a line
/// with one member. Throws an InputError if the file is truncated.
std::vector<UnvGroup> read_unv_groups(const std::filesystem::path &file);
} // namespace slipflow::internal
