#include <slipflow/flow/node_blocks.h>

namespace slipflow::internal
{
template <int dim>
void NodeBlocks<dim>::add(const Indices &indices, const std::vector<SymmetricTensor<2, dim>> &local,
                          Columns &columns)
{
  for (unsigned int node = 0; node < local.size(); ++node)
  {
    const unsigned int first = columns[0].get_partitioner()->global_to_local(indices[dim * node]);
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
        columns[j].local_element(first + i) += local[node][i][j];
  }
}

template <int dim>
void NodeBlocks<dim>::invert(const Columns &columns)
{
  inverse_blocks.resize(columns[0].locally_owned_size() / dim);
  for (unsigned int node = 0; node < inverse_blocks.size(); ++node)
  {
    SymmetricTensor<2, dim> block;
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j <= i; ++j)
        block[i][j] = columns[j].local_element(node * dim + i);
    inverse_blocks[node] = dealii::invert(block);
  }
}

template <int dim>
double NodeBlocks<dim>::diagonal(const unsigned int place) const
{
  return dealii::invert(inverse_blocks[place / dim])[place % dim][place % dim];
}

template <int dim>
void NodeBlocks<dim>::relax(FieldVector &solution, FieldVector &step, const double momentum,
                            const double factor, const FieldVector &right_hand_side,
                            const FieldVector *const product) const
{
  for (unsigned int node = 0; node < inverse_blocks.size(); ++node)
  {
    Tensor<1, dim> defect;
    for (unsigned int i = 0; i < dim; ++i)
      defect[i] = right_hand_side.local_element(node * dim + i) -
                  (product != nullptr ? product->local_element(node * dim + i) : 0);
    const Tensor<1, dim> change = inverse_blocks[node] * defect;
    for (unsigned int i = 0, place = node * dim; i < dim; ++i, ++place)
    {
      const double own =
          factor * change[i] + (momentum != 0 ? momentum * step.local_element(place) : 0);
      step.local_element(place) = own;
      solution.local_element(place) =
          own + (product != nullptr ? solution.local_element(place) : 0);
    }
  }
}

template class NodeBlocks<2>;
template class NodeBlocks<3>;
} // namespace slipflow::internal
