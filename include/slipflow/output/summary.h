#pragma once

#include <nlohmann/json.hpp>

#include <string>

namespace slipflow::internal
{
using Json = nlohmann::ordered_json;

/// Fluxes, forces, slip fractions and probes, for the terminal.
std::string closing_table(const Json &summary);
} // namespace slipflow::internal
