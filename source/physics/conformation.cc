#include <slipflow/physics/conformation.h>

#include <deal.II/base/symmetric_tensor.h>

namespace slipflow::internal
{
namespace
{
constexpr std::array<std::array<unsigned int, 2>, 6> coordinate_entries{
    {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}}};

/// x / (eˣ − 1)
double bernoulli(const double x)
{
  return x == 0 ? 1 : x / std::expm1(x);
}

double bernoulli_slope(const double x)
{
  if (std::abs(x) < 1e-2)
    return -0.5 + x / 6 * (1 - x * x / 30);
  const double value = bernoulli(x);
  return value * (1 - value - x) / x;
}

/// The divided difference between two points, at which the function has these values.
double bernoulli_secant(const double x, const double y, const double at_x, const double at_y)
{
  return std::abs(x - y) < 1e-4 ? bernoulli_slope((x + y) / 2) : (at_x - at_y) / (x - y);
}

/// The change of an isotropic function, in the principal axes.
Tensor<2, 3> isotropic_change(const Tensor<2, 3> &slopes, const Tensor<2, 3> &shear_slopes,
                              const Tensor<2, 3> &change)
{
  Tensor<2, 3> result = schur_product(shear_slopes, change);
  for (unsigned int i = 0; i < 3; ++i)
    result[i][i] =
        slopes[i][0] * change[0][0] + slopes[i][1] * change[1][1] + slopes[i][2] * change[2][2];
  return result;
}
} // namespace

SymmetricTensor<2, 3> from_coordinates(const double *const coordinates, const unsigned int count)
{
  SymmetricTensor<2, 3> tensor;
  for (unsigned int c = 0; c < count; ++c)
    tensor[coordinate_entries[c][0]][coordinate_entries[c][1]] =
        (c < 3 ? 1 : numbers::SQRT1_2) * coordinates[c];
  return tensor;
}

void to_coordinates(const Tensor<2, 3> &tensor, const unsigned int count, double *const coordinates)
{
  for (unsigned int c = 0; c < count; ++c)
  {
    const auto [i, j] = coordinate_entries[c];
    coordinates[c] = c < 3 ? tensor[i][i] : numbers::SQRT1_2 * (tensor[i][j] + tensor[j][i]);
  }
}

Conformation::Conformation(const Mode &mode, const double *const unknown, const unsigned int count)
    : mode(mode), count(count)
{
  const SymmetricTensor<2, 3> logarithm = from_coordinates(unknown, count) / mode.modulus;
  if (!(logarithm.norm() < 300))
  {
    strain.values[0] = std::numeric_limits<double>::quiet_NaN();
    return;
  }
  const auto pairs = eigenvectors(logarithm, SymmetricTensorEigenvectorMethod::jacobi);
  Extensions<PolymerModel::Dual> extensions;
  for (unsigned int i = 0; i < 3; ++i)
  {
    std::tie(logarithms[i], axes[i]) = pairs[i];
    extensions.values[i] = std::expm1(logarithms[i]);
    extensions.values[i].fastAccessDx(i) = std::exp(logarithms[i]);
  }

  const PolymerModel::Response response = mode.model->respond(extensions);
  has_stopped = true;
  for (unsigned int i = 0; i < 3; ++i)
  {
    has_stopped &= response.relaxation[i].val() == 0 && response.relaxation[i].dx(i) == 0;
    const PolymerModel::Dual blend =
        (1 - mode.fluidity) * response.relaxation[i] + mode.fluidity * response.stress[i];
    const double principal = extensions.values[i].dx(i);
    relaxation.values[i] = blend.val() / principal;
    strain.values[i] = response.stress[i].val();
    for (unsigned int j = 0; j < 3; ++j)
    {
      relaxation.slopes[i][j] = blend.dx(j) / principal - (i == j ? relaxation.values[i] : 0);
      strain.slopes[i][j] = response.stress[i].dx(j);
    }
  }
}

bool Conformation::is_valid() const
{
  return std::isfinite(relaxation.values.norm_square() + strain.values.norm_square() +
                       relaxation.slopes.norm_square() + strain.slopes.norm_square());
}

double Conformation::stretch() const
{
  return std::sqrt((std::exp(logarithms[0]) + std::exp(logarithms[1]) + std::exp(logarithms[2])) /
                   3);
}

SymmetricTensor<2, 3> Conformation::stress() const
{
  Tensor<2, 3> sum;
  for (unsigned int i = 0; i < 3; ++i)
    sum += outer_product(mode.modulus * strain.values[i] * axes[i], axes[i]);
  return symmetrize(sum);
}

Tensor<2, 3> Conformation::gradient_factors() const
{
  Tensor<2, 3> factors = identity<3>();
  for (unsigned int i = 0; i < 3; ++i)
    for (unsigned int j = 0; j < i; ++j)
    {
      // g(−x) = g(x) + x, which does not cancel for x > 0.
      const double difference = logarithms[i] - logarithms[j];
      const double smaller = bernoulli(std::abs(difference));
      factors[i][j] = smaller + std::max(-difference, 0.);
      factors[j][i] = smaller + std::max(difference, 0.);
    }
  return factors;
}

void Conformation::get_decay(const Tensor<2, 3> &gradient, double *const decay) const
{
  Tensor<2, 3> principal =
      -2 * schur_product(gradient_factors(), axes * gradient * transpose(axes));
  for (unsigned int i = 0; i < 3; ++i)
    principal[i][i] += relaxation.values[i] / mode.time;
  to_coordinates(mode.modulus * (transpose(axes) * principal * axes), count, decay);
}

std::array<Tensor<2, 3>, 6> Conformation::basis() const
{
  const Tensor<2, 3> columns = transpose(axes);
  std::array<Tensor<2, 3>, 6> tensors;
  for (unsigned int c = 0; c < count; ++c)
  {
    const Tensor<2, 3> half =
        outer_product(columns[coordinate_entries[c][0]], columns[coordinate_entries[c][1]]);
    tensors[c] = c < 3 ? half : numbers::SQRT1_2 * (half + transpose(half));
  }
  return tensors;
}

Tensor<2, 3> Conformation::shear_slopes(const Isotropic &function) const
{
  const auto &[values, slopes] = function;
  Tensor<2, 3> result;
  for (unsigned int i = 0; i < 3; ++i)
    for (unsigned int j = 0; j < i; ++j)
    {
      const double distance = logarithms[i] - logarithms[j];
      result[i][j] = result[j][i] =
          std::abs(distance) > 1e-5 * logarithms.norm()
              ? (values[i] - values[j]) / distance
              : (slopes[i][i] - slopes[i][j] + slopes[j][j] - slopes[j][i]) / 2;
    }
  return result;
}

void Conformation::differentiate_stress(double *const matrix) const
{
  const std::array<Tensor<2, 3>, 6> tensors = basis();
  const Tensor<2, 3> shear = shear_slopes(strain);
  for (unsigned int column = 0; column < count; ++column)
  {
    const Tensor<2, 3> change = isotropic_change(strain.slopes, shear, tensors[column]);
    for (unsigned int row = 0; row < count; ++row)
      matrix[row * count + column] = scalar_product(tensors[row], change);
  }
}

void Conformation::differentiate_decay(const Tensor<2, 3> &gradient, double *const matrix) const
{
  // For a change H of log C, and the divided differences g[·,·]:
  //   dX_ij = Σ_k g[a_i − a_j, a_k − a_j] H_ik L_kj − g[a_i − a_k, a_i − a_j] L_ik H_kj.
  const Tensor<2, 3> turned = axes * gradient * transpose(axes);
  const Tensor<2, 3> factors = gradient_factors();
  const Tensor<1, 3> &a = logarithms;
  Tensor<3, 3> from_left;
  Tensor<3, 3> from_right;
  for (unsigned int i = 0; i < 3; ++i)
    for (unsigned int j = 0; j < 3; ++j)
      for (unsigned int k = 0; k < 3; ++k)
      {
        from_left[i][j][k] =
            bernoulli_secant(a[i] - a[j], a[k] - a[j], factors[i][j], factors[k][j]) * turned[k][j];
        from_right[i][j][k] =
            bernoulli_secant(a[i] - a[k], a[i] - a[j], factors[i][k], factors[i][j]) * turned[i][k];
      }

  const std::array<Tensor<2, 3>, 6> tensors = basis();
  const Tensor<2, 3> shear = shear_slopes(relaxation);
  for (unsigned int column = 0; column < count; ++column)
  {
    const Tensor<2, 3> &own = tensors[column];
    Tensor<2, 3> change = isotropic_change(relaxation.slopes, shear, own) / mode.time;
    for (unsigned int i = 0; i < 3; ++i)
      for (unsigned int j = 0; j < 3; ++j)
        change[i][j] -= 2 * (from_left[i][j] * own[i] - from_right[i][j] * own[j]);
    for (unsigned int row = 0; row < count; ++row)
      matrix[row * count + column] = scalar_product(tensors[row], change);
  }
}

std::array<Tensor<2, 3>, 6> Conformation::decay_by_gradient() const
{
  std::array<Tensor<2, 3>, 6> rows = basis();
  const Tensor<2, 3> factors = -2 * mode.modulus * gradient_factors();
  for (unsigned int row = 0; row < count; ++row)
    rows[row] = transpose(axes) * schur_product(factors, rows[row]) * axes;
  return rows;
}
} // namespace slipflow::internal
