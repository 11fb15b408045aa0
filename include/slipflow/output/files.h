#pragma once

#include <mpi.h>

#include <filesystem>
#include <functional>
#include <string>

// All functions here are collective.
namespace slipflow::internal
{
/// Create the directory, and make sure that every rank can write there; else throw an InputError.
void prepare_directory(const std::filesystem::path &directory, MPI_Comm communicator);

/// Let `write` fill a temporary file, which then takes the place of `file`. A failure leaves
/// an earlier file whole.
void replace_file(const std::filesystem::path &file, MPI_Comm communicator,
                  const std::function<void(const std::filesystem::path &)> &write);

/// Write the root rank's text.
void write_text(const std::filesystem::path &file, const std::string &text, MPI_Comm communicator);

/// Write the texts of all ranks, one after the other.
void write_joined_text(const std::filesystem::path &file, const std::string &own_text,
                       MPI_Comm communicator);

/// In quotes, if a CSV cell needs them.
std::string csv_cell(const std::string &text);
} // namespace slipflow::internal
