#include <slipflow/base/processors.h>
#include <slipflow/fe/tensor_product.h>

#include <deal.II/base/polynomial.h>

#include <cstring>

namespace slipflow::internal
{
LineTable::LineTable(const std::vector<Point<1>> &nodes, const std::vector<Point<1>> &points)
    : n_nodes(nodes.size()), n_points(points.size())
{
  const auto basis = Polynomials::generate_complete_Lagrange_basis(nodes);
  std::vector<double> value_and_slope(2);
  for (const Point<1> &point : points)
    for (const auto &polynomial : basis)
    {
      polynomial.value(point[0], value_and_slope);
      values.push_back(value_and_slope[0]);
      slopes.push_back(value_and_slope[1]);
    }
}

LineTable LineTable::squared() const
{
  LineTable result = *this;
  for (std::vector<double> *entries : {&result.values, &result.slopes})
    for (double &entry : *entries)
      entry *= entry;
  return result;
}

namespace
{
/// The numbers of which a value consists.
template <typename Value>
constexpr unsigned int n_numbers = Value::n_independent_components;
template <>
constexpr unsigned int n_numbers<double> = 1;

/// Four consecutive numbers of a jet. Each is a tensor product of its own: of the slopes in the
/// direction by which it differentiates, and of the values in the others.
struct alignas(4 * sizeof(double)) JetPart
{
  static constexpr unsigned int size = 4;
  using Packet [[gnu::vector_size(size * sizeof(double))]] = double;

  Packet value;
};

/// Multiplies one part of all jets, in a cell, by the tables or by their transposes.
template <int dim, bool transposed>
class PartSweeps
{
public:
  explicit PartSweeps(const LineTables<dim> &tables) : tables(tables)
  {
    std::size_t room = 1;
    for (const LineTable *table : tables)
      room *= std::max(table->n_nodes, table->n_points);
    static thread_local std::vector<JetPart> storage;
    storage.resize(std::max(storage.size(), 3 * room));
    parts = storage.data();
    spare = parts + room;
    long_row = spare + room;
  }

  /// For the part that starts at the number `first` of a jet whose value has `width` numbers.
  void run(const unsigned int first, const unsigned int width)
  {
    const auto all_have = [&](const unsigned int n_nodes, const unsigned int n_points)
    {
      return std::all_of(tables.begin(), tables.end(),
                         [&](const LineTable *table)
                         { return table->n_nodes == n_nodes && table->n_points == n_points; });
    };
    // The cells of the degree 2 have their loops unrolled.
    if (all_have(3, 3))
      run<3, 3>(first, width);
    else if (all_have(2, 3))
      run<2, 3>(first, width);
    else
      run<0, 0>(first, width);
  }

  /// By node or by point.
  JetPart *parts;

private:
  /// The sizes are those of all tables, or 0.
  template <unsigned int fixed_nodes, unsigned int fixed_points>
  void run(const unsigned int first, const unsigned int width)
  {
    const auto n_nodes = [&](const unsigned int d)
    { return fixed_nodes > 0 ? fixed_nodes : tables[d]->n_nodes; };
    const auto n_points = [&](const unsigned int d)
    { return fixed_points > 0 ? fixed_points : tables[d]->n_points; };
    const auto n_from = [&](const unsigned int d) { return transposed ? n_points(d) : n_nodes(d); };
    const JetPart::Packet numbers = JetPart::Packet{0, 1, 2, 3} + static_cast<double>(first);
    unsigned int stride = 1;
    unsigned int n_layers = n_from(0) * n_from(1) * (dim == 3 ? n_from(dim - 1) : 1);
#pragma GCC unroll 3
    for (unsigned int d = 0; d < dim; ++d)
    {
      const unsigned int n_to = transposed ? n_nodes(d) : n_points(d);
      const auto is_slope = (numbers >= (d + 1.) * width) & (numbers < (d + 2.) * width);
      const double *const values = tables[d]->values.data();
      const double *const slopes = tables[d]->slopes.data();
      const auto entry = [&](const unsigned int to, const unsigned int from)
      {
        const unsigned int i = transposed ? from * n_to + to : to * n_from(d) + from;
        return JetPart{is_slope ? slopes[i] - JetPart::Packet{} : values[i] - JetPart::Packet{}};
      };
      n_layers /= n_from(d);
      if (n_from(d) == 2)
        sweep<2>(entry, 2, n_to, stride, n_layers);
      else if (n_from(d) == 3)
        sweep<3>(entry, 3, n_to, stride, n_layers);
      else if (n_from(d) == 4)
        sweep<4>(entry, 4, n_to, stride, n_layers);
      else
        sweep<0>(entry, n_from(d), n_to, stride, n_layers);
      stride *= n_to;
      std::swap(parts, spare);
    }
  }

  /// `fixed_n` is n, the length of the lines that are read, or 0.
  template <unsigned int fixed_n, typename Entry>
  void sweep(const Entry &entry, const unsigned int n, const unsigned int n_to,
             const std::size_t stride, const unsigned int n_layers) const
  {
    std::array<JetPart, fixed_n> fixed_row;
    JetPart *const row = fixed_n > 0 ? fixed_row.data() : long_row;
    const JetPart *const source = parts;
    JetPart *const target = spare;
#pragma GCC unroll 1
    for (unsigned int to = 0; to < n_to; ++to)
    {
#pragma GCC unroll 4
      for (unsigned int from = 0; from < n; ++from)
        row[from].value = entry(to, from).value;
      for (std::size_t layer = 0; layer < n_layers; ++layer)
        for (std::size_t offset = 0; offset < stride; ++offset)
        {
          const JetPart *const line = source + layer * n * stride + offset;
          JetPart::Packet sum = row[0].value * line[0].value;
#pragma GCC unroll 4
          for (unsigned int from = 1; from < n; ++from)
            sum += row[from].value * line[from * stride].value;
          target[(layer * n_to + to) * stride + offset].value = sum;
        }
    }
  }

  const LineTables<dim> &tables;
  JetPart *spare;
  JetPart *long_row;
};

/// Call visit(first, count) for the parts of a jet of `size` numbers.
template <unsigned int size, typename Visitor>
void for_each_part(const Visitor &visit)
{
#pragma GCC unroll 6
  for (unsigned int first = 0; first < size; first += JetPart::size)
    visit(first, std::min(JetPart::size, size - first));
}

template <int dim, bool transposed>
SLIPFLOW_FOR_EACH_PROCESSOR [[gnu::noinline]] void
run_sweeps(PartSweeps<dim, transposed> &sweeps, const unsigned int first, const unsigned int width)
{
  sweeps.run(first, width);
}

template <int dim, unsigned int width>
SLIPFLOW_FOR_EACH_PROCESSOR void
evaluate_numbers(const LineTables<dim> &tables, const double *const nodal,
                 const std::size_t n_nodes, double *const jets, const std::size_t n_points)
{
  constexpr unsigned int size = (dim + 1) * width;
  PartSweeps<dim, false> sweeps(tables);
  for_each_part<size>(
      [&](const unsigned int first, const unsigned int count)
      {
#pragma GCC unroll 1
        for (std::size_t node = 0; node < n_nodes; ++node)
        {
          const double *const own = nodal + node * width;
          sweeps.parts[node].value =
              JetPart::Packet{own[first % width], own[(first + 1) % width],
                              own[(first + 2) % width], own[(first + 3) % width]};
        }
        run_sweeps(sweeps, first, width);
#pragma GCC unroll 1
        for (std::size_t q = 0; q < n_points; ++q)
          std::memcpy(jets + q * size + first, sweeps.parts + q, count * sizeof(double));
      });
}

template <int dim, unsigned int width>
SLIPFLOW_FOR_EACH_PROCESSOR void
integrate_numbers(const LineTables<dim> &tables, double *const nodal, const std::size_t n_nodes,
                  const double *const jets, const std::size_t n_points)
{
  constexpr unsigned int size = (dim + 1) * width;
  PartSweeps<dim, true> sweeps(tables);
  for_each_part<size>(
      [&](const unsigned int first, const unsigned int count)
      {
#pragma GCC unroll 1
        for (std::size_t q = 0; q < n_points; ++q)
        {
          const auto number = [&](const unsigned int i)
          { return i < count ? jets[q * size + first + i] : 0; };
          sweeps.parts[q].value = JetPart::Packet{number(0), number(1), number(2), number(3)};
        }
        run_sweeps(sweeps, first, width);
#pragma GCC unroll 1
        for (std::size_t node = 0; node < n_nodes; ++node)
#pragma GCC unroll 4
          for (unsigned int i = 0; i < count; ++i)
            nodal[node * width + (first + i) % width] += sweeps.parts[node].value[i];
      });
}
} // namespace

template <int dim, typename Value>
void TensorProduct<dim, Value>::evaluate(const LineTables<dim> &tables)
{
  static_assert(sizeof(Jet<dim, Value>) == (dim + 1) * n_numbers<Value> * sizeof(double));
  std::size_t n_points = 1;
  for (const LineTable *table : tables)
    n_points *= table->n_points;
  jets.resize(n_points);
  evaluate_numbers<dim, n_numbers<Value>>(tables, reinterpret_cast<const double *>(nodal.data()),
                                          nodal.size(), reinterpret_cast<double *>(jets.data()),
                                          jets.size());
}

template <int dim, typename Value>
void TensorProduct<dim, Value>::integrate(const LineTables<dim> &tables)
{
  std::size_t n_nodes = 1;
  for (const LineTable *table : tables)
    n_nodes *= table->n_nodes;
  nodal.assign(n_nodes, Value());
  integrate_numbers<dim, n_numbers<Value>>(
      tables, reinterpret_cast<double *>(nodal.data()), nodal.size(),
      reinterpret_cast<const double *>(jets.data()), jets.size());
}

template <int dim>
void shapes_at(const LineTables<dim> &tables, unsigned int point,
               const Tensor<2, dim> &inverse_jacobian, Shapes<dim> &shapes)
{
  const auto line = [&](const unsigned int d)
  {
    const LineTable &table = *tables[d];
    const unsigned int row = point % table.n_points * table.n_nodes;
    point /= table.n_points;
    return std::pair(&table.values[row], &table.slopes[row]);
  };
  tensor_shapes<dim>(tables[0]->n_nodes, line, inverse_jacobian, shapes);
}

template class TensorProduct<2, double>;
template class TensorProduct<3, double>;
template class TensorProduct<2, Tensor<1, 2>>;
template class TensorProduct<3, Tensor<1, 3>>;
template class TensorProduct<2, Tensor<1, 3>>;
template class TensorProduct<2, SymmetricTensor<2, 3>>;
template class TensorProduct<3, SymmetricTensor<2, 3>>;
SLIPFLOW_INSTANTIATE(shapes_at);
} // namespace slipflow::internal
