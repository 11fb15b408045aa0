#pragma once

#include <mpi.h>
#include <nlohmann/json.hpp>

#include <filesystem>
#include <string>

namespace slipflow::internal
{
using Json = nlohmann::ordered_json;

/// Write statistics.csv, with the numbers of each summary as a row. Collective.
void write_statistics(const std::vector<Json> &summaries, const std::filesystem::path &directory,
                      MPI_Comm communicator);

/// Write summary.json. Collective.
void write_summary(const Json &summary, const std::filesystem::path &directory,
                   MPI_Comm communicator);

/// Remove what those two wrote earlier, lest it pass for the result of a run that fails.
void remove_summary(const std::filesystem::path &directory, MPI_Comm communicator);

/// Fluxes, forces, slip fractions and probes, for the terminal.
std::string closing_table(const Json &summary);
} // namespace slipflow::internal
