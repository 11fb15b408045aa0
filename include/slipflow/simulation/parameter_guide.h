#pragma once

#include <string>

namespace slipflow::internal
{
/// A parameter file that runs and has every general key, followed by comments on the keys of each
/// shape, boundary type and wall law.
std::string parameter_guide();
} // namespace slipflow::internal
