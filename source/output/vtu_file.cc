#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/output/files.h>
#include <slipflow/output/stretches.h>
#include <slipflow/output/vtu_file.h>

#include <deal.II/base/mpi.h>

#include <boost/serialization/vector.hpp>

#ifdef SLIPFLOW_WITH_LIBDEFLATE
#include <libdeflate.h>
#else
#include <zlib.h>
#endif

namespace slipflow::internal
{
namespace
{
/// VTK compresses an array in blocks, all of one size but the last.
constexpr std::uint32_t vtk_block_size = 1 << 18;

/// This rank's share of the bytes of all ranks, in whole blocks of `block_size`.
std::vector<unsigned char> whole_blocks(const std::string_view own, const std::size_t block_size,
                                        MPI_Comm communicator)
{
  std::vector<unsigned char> bytes;
  for (const Stretch &stretch : aligned_stretches({own}, block_size, communicator))
  {
    bytes.insert(bytes.end(), stretch.own.begin(), stretch.own.end());
    bytes.insert(bytes.end(), stretch.received.begin(), stretch.received.end());
  }
  return bytes;
}

/// deal.II's encoder takes longer than the compression.
std::string in_base64(const std::vector<unsigned char> &bytes)
{
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  char *next = text.data();
  for (std::size_t first = 0; first < bytes.size(); first += 3)
  {
    const std::size_t count = std::min<std::size_t>(bytes.size() - first, 3);
    const unsigned int bits = bytes[first] << 16 | (count > 1 ? bytes[first + 1] << 8 : 0) |
                              (count > 2 ? bytes[first + 2] : 0);
    for (std::size_t i = 0; i <= count; ++i)
      *next++ = digits[bits >> (18 - 6 * i) & 63];
  }
  return text;
}

/// Append a block in zlib's format, and return its size.
std::uint32_t append_compressed(const unsigned char *const block, const std::size_t size,
                                std::string &compressed)
{
  const std::size_t start = compressed.size();
  // More than either library needs.
  unsigned long length = size + size / 8 + 64;
  compressed.resize(start + length);
  auto *const target = reinterpret_cast<unsigned char *>(&compressed[start]);
#ifdef SLIPFLOW_WITH_LIBDEFLATE
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor *)> compressor(
      libdeflate_alloc_compressor(1), libdeflate_free_compressor);
  length = compressor ? libdeflate_zlib_compress(compressor.get(), block, size, target, length) : 0;
#else
  if (compress2(target, &length, block, size, Z_BEST_SPEED) != Z_OK)
    length = 0;
#endif
  if (length == 0)
    throw std::bad_alloc();
  compressed.resize(start + length);
  return length;
}

/// An array in base 64: on the root rank the table of its blocks, and each rank's share of them.
std::pair<std::string, std::string> encoded_array(const std::string_view own, MPI_Comm communicator)
{
  const std::vector<unsigned char> bytes = whole_blocks(own, vtk_block_size, communicator);
  std::string compressed;
  compressed.reserve(bytes.size());
  std::vector<std::uint32_t> sizes;
  for (std::size_t first = 0; first < bytes.size(); first += vtk_block_size)
    sizes.push_back(append_compressed(
        &bytes[first], std::min<std::size_t>(vtk_block_size, bytes.size() - first), compressed));

  // The number of blocks, their size, the size of the last, and each one's compressed size.
  const auto total = dealii::Utilities::MPI::sum<std::uint64_t>(own.size(), communicator);
  std::vector<std::uint32_t> table{0, vtk_block_size,
                                   static_cast<std::uint32_t>((total - 1) % vtk_block_size + 1)};
  for (const std::vector<std::uint32_t> &of_rank :
       dealii::Utilities::MPI::gather(communicator, sizes))
    table.insert(table.end(), of_rank.begin(), of_rank.end());
  table[0] = table.size() - 3;
  const auto *const table_bytes = reinterpret_cast<const unsigned char *>(table.data());
  // Base 64 encodes three bytes at a time.
  return {total == 0 ? ""
                     : in_base64({table_bytes, table_bytes + sizeof(std::uint32_t) * table.size()}),
          in_base64(whole_blocks(compressed, 3, communicator))};
}
} // namespace

void write_vtu_file(const std::filesystem::path &file, const std::uint64_t n_points,
                    const std::uint64_t n_cells, const std::vector<VtuArray> &arrays,
                    MPI_Comm communicator)
{
  // The root rank's markup takes turns with the data of all ranks.
  std::vector<std::string> parts;
  std::string markup = R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian" compressor="vtkZLibDataCompressor">
<UnstructuredGrid>
<Piece NumberOfPoints=")" +
                       std::to_string(n_points) + R"(" NumberOfCells=")" + std::to_string(n_cells) +
                       "\">\n";
  for (auto array = arrays.begin(); array != arrays.end(); ++array)
  {
    if (array == arrays.begin() || array[-1].element != array->element)
      markup += formatted("<%s>\n", array->element.c_str());
    markup +=
        formatted(R"(<DataArray type="%s" Name="%s")", array->type.c_str(), array->name.c_str());
    if (array->n_components > 1)
      markup += formatted(R"( NumberOfComponents="%u")", array->n_components);
    auto [table, data] = encoded_array(array->bytes, communicator);
    markup += formatted(" format=\"%s\">\n", table.empty() ? "ascii" : "binary");
    parts.push_back(is_root(communicator) ? markup + table : "");
    parts.push_back(std::move(data));
    markup = "\n</DataArray>\n";
    if (array + 1 == arrays.end() || array[1].element != array->element)
      markup += formatted("</%s>\n", array->element.c_str());
  }
  parts.push_back(is_root(communicator) ? markup + "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"
                                        : "");
  move_file(write_beside(file, {parts.begin(), parts.end()}, false, communicator), file,
            communicator);
}
} // namespace slipflow::internal
