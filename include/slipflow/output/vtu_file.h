#pragma once

#include <mpi.h>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace slipflow::internal
{
/// This rank's share of one DataArray of a VTU file.
struct VtuArray
{
  template <typename Number>
  VtuArray(std::string element, std::string name, const unsigned int n_components,
           const std::vector<Number> &numbers)
      : element(std::move(element)), name(std::move(name)),
        type((std::is_floating_point_v<Number> ? "Float"
              : std::is_signed_v<Number>       ? "Int"
                                               : "UInt") +
             std::to_string(8 * sizeof(Number))),
        n_components(n_components),
        bytes(reinterpret_cast<const char *>(numbers.data()), numbers.size() * sizeof(Number))
  {
  }

  /// The XML element that holds it: Points, Cells or PointData.
  std::string element;
  std::string name;
  std::string type;
  unsigned int n_components;
  std::string_view bytes;
};

/// Write the arrays of all ranks, compressed, as one Piece: meshio reads no more than one. The
/// counts are those of all ranks, and the arrays of an element follow each other. Collective.
void write_vtu_file(const std::filesystem::path &file, std::uint64_t n_points,
                    std::uint64_t n_cells, const std::vector<VtuArray> &arrays,
                    MPI_Comm communicator);
} // namespace slipflow::internal
