#pragma once

#include <slipflow/base/section.h>
#include <slipflow/physics/cell_flow.h>

#include <filesystem>

namespace slipflow::internal
{
/// Evenly spaced points at which the flow is written.
struct SampleLine
{
  std::string name;
  Point<3> from;
  Point<3> to;
  unsigned int n_points = 101;
};

/// Read the subsection Output/Lines.
template <int dim>
std::vector<SampleLine> read_lines(Section &section);

/// Throw an InputError on all ranks if no point of a line lies in the domain. Collective.
template <int dim>
void check_lines(const std::vector<SampleLine> &lines, const Spaces<dim> &spaces);

/// A CSV table with a row for each point that lies in the domain. Collective; only the root rank
/// gets the text.
template <int dim>
std::string line_table(const FlowState<dim> &state, const SampleLine &line);
} // namespace slipflow::internal
