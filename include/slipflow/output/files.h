#pragma once

#include <mpi.h>

#include <filesystem>
#include <string>
#include <vector>

// All functions here are collective. One that fails to write throws on all ranks, and leaves an
// earlier file whole.
namespace slipflow::internal
{
/// Create the directory, and make sure that every rank can write there; else throw an InputError.
void prepare_directory(const std::filesystem::path &directory, MPI_Comm communicator);

/// Write each part as that of all ranks, one after the other, to a temporary file beside `file`,
/// and return its path. With `syncs`, that is on the disk by then.
std::filesystem::path write_beside(const std::filesystem::path &file,
                                   const std::vector<std::string_view> &own_parts, bool syncs,
                                   MPI_Comm communicator);

/// Let `from` take the place of `to`, if it exists.
void move_file(const std::filesystem::path &from, const std::filesystem::path &to,
               MPI_Comm communicator);

/// Write the texts of all ranks, one after the other.
void write_joined_text(const std::filesystem::path &file, const std::string &own_text,
                       MPI_Comm communicator);

/// Write the root rank's text.
void write_text(const std::filesystem::path &file, const std::string &text, MPI_Comm communicator);

/// Add the root rank's text to a file.
void append_text(const std::filesystem::path &file, const std::string &text, MPI_Comm communicator);

/// In quotes, if a CSV cell needs them, and after an apostrophe if a spreadsheet would take it for
/// a formula.
std::string csv_cell(std::string text);
} // namespace slipflow::internal
