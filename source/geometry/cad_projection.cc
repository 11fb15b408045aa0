#include <slipflow/geometry/cad_projection.h>

#ifdef DEAL_II_GMSH_WITH_API
#include <gmsh.h>
#endif

namespace slipflow::internal
{
#ifdef DEAL_II_GMSH_WITH_API
std::optional<Point<3>> CadProjection::descend(const Point<3> &point)
{
  std::vector<double> values;
  for (unsigned int step = 0; step < 20; ++step)
  {
    gmsh::model::getValue(entity.dimension, entity.tag, parameters, values);
    const Point<3> found(values.at(0), values.at(1), values.at(2));
    gmsh::model::getDerivative(entity.dimension, entity.tag, parameters, values);
    std::array<Tensor<1, 3>, 2> tangents;
    for (int i = 0; i < 3 * entity.dimension; ++i)
      tangents[i / 3][i % 3] = values.at(i);
    Tensor<2, 2> metric = identity<2>();
    Tensor<1, 2> slope;
    for (int i = 0; i < entity.dimension; ++i)
    {
      slope[i] = tangents[i] * (point - found);
      for (int j = 0; j < entity.dimension; ++j)
        metric[i][j] = tangents[i] * tangents[j];
    }
    if (!(determinant(metric) > 0))
      break;
    const Tensor<1, 2> change = invert(metric) * slope;
    // The last step is so short that the tangents take it without error.
    if (const Tensor<1, 3> way = change[0] * tangents[0] + change[1] * tangents[1];
        way.norm() < 1e-8 * reach && found.distance(point) < 0.3 * reach)
      return found + way;
    for (int i = 0; i < entity.dimension; ++i)
      parameters[i] += change[i];
  }
  return {};
}

std::optional<Point<3>> CadProjection::nearest(const Point<3> &point)
{
  // Gmsh's own search is slow and has few digits, so it only gives a start.
  for (const bool searches : {false, true})
    try
    {
      if (searches)
      {
        std::vector<double> closest;
        gmsh::model::getClosestPoint(entity.dimension, entity.tag, {point[0], point[1], point[2]},
                                     closest, parameters);
        // For a curve of OpenCASCADE's, that has left the parameter unset.
        if (entity.dimension == 1)
          gmsh::model::getParametrization(entity.dimension, entity.tag, closest, parameters);
      }
      if (static_cast<int>(parameters.size()) == entity.dimension)
        if (const std::optional<Point<3>> found = descend(point))
          return found;
    }
    catch (...)
    {
      // Gmsh throws several types at parameters beyond an entity's range.
    }
  parameters.clear();
  return {};
}
#else
std::optional<Point<3>> CadProjection::nearest(const Point<3> & /*point*/)
{
  return {};
}
#endif
} // namespace slipflow::internal
