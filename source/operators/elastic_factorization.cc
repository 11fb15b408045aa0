#include <slipflow/operators/elastic_jacobian.h>
#include <slipflow/preconditioners/factorization.h>

#include <Epetra_FECrsMatrix.h>
#include <Epetra_MpiComm.h>

#include <unordered_map>

namespace slipflow::internal
{
namespace
{
template <int dim>
class ElasticFactorization : public Preconditioner
{
  using Index = TrilinosWrappers::types::int_type;

public:
  explicit ElasticFactorization(const ElasticJacobian<dim> &jacobian)
      : jacobian(jacobian), spaces(jacobian.unknowns.spaces), scales(jacobian.system.scales),
        map(joint_map())
  {
  }

  /// The pattern follows the direction of the flow, so nothing is kept.
  bool update() override
  {
    factors.reset();
    matrix = std::make_unique<Epetra_FECrsMatrix>(Copy, map, 0);
    fill_matrix();
    factors = std::make_unique<Factorization>(*matrix, true);
    return factors->factorize();
  }

  bool update_lightly() override { return factors != nullptr; }
  double update_cost() const override { return 30; }
  bool has_polymer() const override { return true; }

  void apply(FlowVector &result, const FlowVector &residual) const override
  {
    double *next = factors->right_hand_side.Values();
    for (const unsigned int block : spaces.field_blocks())
      next = std::transform(residual.block(block).begin(), residual.block(block).end(),
                            scales.block(block).begin(), next, std::divides<>());
    factors->solve();
    next = factors->solution.Values();
    for (const unsigned int block : spaces.field_blocks())
      for (unsigned int i = 0; i < result.block(block).locally_owned_size(); ++i)
        result.block(block).local_element(i) = *next++ / scales.block(block).local_element(i);
  }

private:
  Epetra_Map joint_map() const
  {
    std::vector<Index> owned;
    types::global_dof_index offset = 0;
    for (const unsigned int block : spaces.field_blocks())
    {
      for (const types::global_dof_index index : scales.block(block).locally_owned_elements())
        owned.push_back(static_cast<Index>(offset + index));
      offset += scales.block(block).size();
    }
    return {static_cast<Index>(offset), static_cast<int>(owned.size()), owned.data(), Index(0),
            Epetra_MpiComm(spaces.communicator())};
  }

  /// Call `visit(master, weight)` for what an unknown consists of.
  template <typename Visitor>
  void for_each_master(const types::global_dof_index index, const Visitor &visit) const
  {
    const auto *const masters = index < spaces.dof_handler.n_dofs()
                                    ? spaces.constraints.get_constraint_entries(index)
                                    : nullptr;
    if (masters == nullptr)
      return visit(static_cast<Index>(index), 1.);
    for (const auto &[master, weight] : *masters)
      visit(static_cast<Index>(master), weight);
  }

  /// The matrix is scaled on both sides, and has a small shift against its null space.
  void fill_matrix()
  {
    // Epetra would move a row for each entry that it gets.
    std::unordered_map<Index, std::pair<std::vector<Index>, std::vector<double>>> entries;
    const auto insert = [&](const Index row, const Index column, const double value)
    {
      auto &[columns, values] = entries[row];
      columns.push_back(column);
      values.push_back(value);
    };

    jacobian.for_each_column(
        [&](const types::global_dof_index column, const Indices &rows, const double *const values)
        {
          for_each_master(column,
                          [&](const Index own_column, const double column_weight)
                          {
                            for (std::size_t i = 0; i < rows.size(); ++i)
                              if (values[i] != 0)
                                for_each_master(rows[i],
                                                [&](const Index row, const double weight) {
                                                  insert(row, own_column,
                                                         weight * column_weight * values[i]);
                                                });
                          });
        });

    Epetra_Vector inverse_scales(map);
    int row = 0;
    for (const unsigned int block : spaces.field_blocks())
      for (const double scale : scales.block(block))
      {
        const Index index = TrilinosWrappers::global_index(map, row);
        insert(index, index, (block == pressure_block ? -1e-13 : 1e-13) * scale * scale);
        inverse_scales[row++] = 1 / scale;
      }
    for (auto own = entries.begin(); own != entries.end(); own = entries.erase(own))
      matrix->InsertGlobalValues(own->first, static_cast<int>(own->second.first.size()),
                                 own->second.second.data(), own->second.first.data());
    matrix->GlobalAssemble();
    matrix->LeftScale(inverse_scales);
    matrix->RightScale(inverse_scales);
  }

  const ElasticJacobian<dim> &jacobian;
  const Spaces<dim> &spaces;
  const FlowVector &scales;
  Epetra_Map map;
  std::unique_ptr<Epetra_FECrsMatrix> matrix;
  std::unique_ptr<Factorization> factors;
};
} // namespace

template <int dim>
std::unique_ptr<Preconditioner> make_elastic_factorization(const ElasticJacobian<dim> &jacobian)
{
  return std::make_unique<ElasticFactorization<dim>>(jacobian);
}

SLIPFLOW_INSTANTIATE(make_elastic_factorization);
} // namespace slipflow::internal
