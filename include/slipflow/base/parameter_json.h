#pragma once

#include <slipflow/base/section.h>

namespace slipflow::internal
{
/// Read deal.II's JSON form, short or long, into a section. Messages call the text `file`.
/// `count_statement` is told where each key and subsection stands, and how deep it is nested.
void parse_json_parameters(
    const std::string &text, const std::filesystem::path &file, Section &section,
    const std::function<void(const std::string &, std::size_t)> &count_statement);
} // namespace slipflow::internal
