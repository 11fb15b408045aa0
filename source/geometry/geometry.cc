#include <slipflow/base/patterns.h>
#include <slipflow/geometry/file_shape.h>
#include <slipflow/geometry/geometry.h>

namespace slipflow::internal
{
template <int dim>
void Geometry<dim>::read(Section &section, const std::vector<BoundaryRequest> &wanted,
                         MPI_Comm communicator)
{
  const std::shared_ptr<const Plugin> shape =
      section.read_one_plugin(typeid(Shape<dim>), "Shape", "The domain.");
  const auto *file = dynamic_cast<const FileShape *>(shape.get());
  is_from_file = file != nullptr;
  unsigned int cells_across = 1;
  Spacing spacing;
  section.read(
      [&](ParameterHandler &prm)
      {
        if (!is_from_file)
        {
          prm.add_parameter("Cells across", cells_across,
                            "Cells over the shortest side, gap or diameter.", whole_number(1),
                            required);
          const auto ratio = number_that("a number from 1 to 1e6", [](const double value)
                                         { return value >= 1 && value <= 1e6; });
          prm.add_parameter("Wall grading", spacing.wall_grading,
                            "How many times thinner the cells are at a wall than away from it.",
                            ratio);
          prm.add_parameter("Stretch", spacing.stretch,
                            "How many times longer than wide the cells are along the flow; in a "
                            "box, along its longest side.",
                            ratio);
        }
        prm.add_parameter("Refinements", refinements, "How often every cell is then halved.",
                          whole_number(0, 30));
      });
  section.finish();
  if (!is_from_file)
  {
    const auto own = std::static_pointer_cast<const Shape<dim>>(shape);
    for (const std::string &name : own->boundary_names())
      spacing.is_wall.push_back(std::any_of(wanted.begin(), wanted.end(),
                                            [&](const BoundaryRequest &request) {
                                              return request.is_wall && !request.is_symmetry &&
                                                     request.names(name);
                                            }));
    set(own, cells_across, refinements > 0 ? "Geometry/Refinements" : "Geometry/Cells across",
        spacing);
    return;
  }
  key_of_size = refinements > 0 ? "Geometry/Refinements" : "Geometry/File";
  coarse = file->load<dim>(section.input_file("File"), wanted, communicator);
}

template <int dim>
void Geometry<dim>::set(std::shared_ptr<const Shape<dim>> shape, unsigned int cells_across,
                        std::string size_path, const Spacing &spacing)
{
  key_of_size = std::move(size_path);
  // Every rank holds the coarse mesh, so get the cells from refinement, as long as the coarse
  // count divides well among a shape's blocks. Refinement halves cells evenly, so a grading needs
  // more of them to start from.
  const unsigned int fewest = spacing.wall_grading > 1 ? 32 : 0;
  for (; cells_across >= fewest && cells_across % (cells_across < 32 ? 8 : 2) == 0;
       cells_across /= 2)
    ++refinements;
  coarse = mesh_of_blocks(std::move(shape), cells_across, spacing);
}

template <int dim>
void Geometry<dim>::build(Triangulation<dim> &triangulation, const unsigned int levels_less) const
{
  coarse->fill(triangulation, periodic_pairs);
  join_boundaries(triangulation, periodic_pairs);
  triangulation.refine_global(refinements - levels_less);
}

template class Geometry<2>;
template class Geometry<3>;
} // namespace slipflow::internal
