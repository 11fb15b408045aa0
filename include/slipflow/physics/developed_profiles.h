#pragma once

#include <deal.II/base/tensor.h>
#include <deal.II/grid/cell_id.h>

#include <map>
#include <vector>

namespace slipflow::internal
{
/// The velocities that this rank's faces with a flow rate are given.
struct DevelopedProfiles
{
  /// By cell and face number, at the face's Gauss points.
  std::map<std::pair<dealii::CellId, unsigned int>, std::vector<dealii::Tensor<1, 3>>> faces;
};
} // namespace slipflow::internal
