#include <slipflow/base/tensors.h>
#include <slipflow/fe/cell_values.h>
#include <slipflow/operators/node_frames.h>

namespace slipflow::internal
{
namespace
{
/// Multiply the vector of `n` entries at `first`, `first + stride`, ... by a matrix.
void multiply_in_place(const Tensor<2, 3> &matrix, double *const first, const std::size_t stride,
                       const unsigned int n)
{
  Tensor<1, 3> vector;
  for (unsigned int c = 0; c < n; ++c)
    vector[c] = first[c * stride];
  vector = matrix * vector;
  for (unsigned int c = 0; c < n; ++c)
    first[c * stride] = vector[c];
}
} // namespace

template <int dim>
NodeFrames::NodeFrames(const Spaces<dim> &spaces) : n_components(spaces.n_components)
{
  const Turn &own = *spaces.turn;
  const auto [first, second] = tangents(own.axis);
  const FieldVector positions = spaces.node_positions();
  positions.update_ghost_values();
  frames.resize((positions.locally_owned_size() + positions.get_partitioner()->n_ghost_indices()) /
                dim);
  for (unsigned int node = 0; node < frames.size(); ++node)
  {
    const Tensor<1, 3> arm = in_space(node_value<dim>(positions, node)) - own.centre;
    const bool is_on_axis =
        std::hypot(arm * first, arm * second) < 1e-10 * spaces.domain.diameter();
    frames[node] = own.rotation(is_on_axis ? 0 : std::atan2(arm * second, arm * first));
  }
}

void NodeFrames::turn(FieldVector &velocity, const bool is_inverse) const
{
  for (unsigned int node = 0; node < velocity.locally_owned_size() / n_components; ++node)
    multiply_in_place(is_inverse ? transpose(frames[node]) : frames[node],
                      velocity.begin() + n_components * node, 1, n_components);
}

void NodeFrames::to_frames(const LocalIndices &nodes, FullMatrix<double> &matrix) const
{
  for (unsigned int a = 0; a < nodes.size(); ++a)
  {
    const Tensor<2, 3> inverse = transpose(frames[nodes[a]]);
    for (unsigned int other = 0; other < matrix.n(); ++other)
      multiply_in_place(inverse, &matrix(n_components * a, other), matrix.n(), n_components);
    for (unsigned int other = 0; other < matrix.m(); ++other)
      multiply_in_place(inverse, &matrix(other, n_components * a), 1, n_components);
  }
}

template NodeFrames::NodeFrames(const Spaces<2> &);
template NodeFrames::NodeFrames(const Spaces<3> &);
} // namespace slipflow::internal
