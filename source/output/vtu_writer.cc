#include <slipflow/base/collective.h>
#include <slipflow/output/files.h>
#include <slipflow/output/vtu_writer.h>

#include <sstream>

namespace slipflow::internal
{
template <int dim, int spacedim>
VtuWriter<dim, spacedim>::VtuWriter(const std::vector<Field> &fields)
{
  for (const auto &[name, rank] : fields)
  {
    const unsigned int first = component_names.size();
    component_names.resize(first + Utilities::pow(spacedim, static_cast<int>(rank)), name);
    if (rank > 0)
      ranges.emplace_back(first, component_names.size() - 1, name,
                          rank == 1 ? DataComponentInterpretation::component_is_part_of_vector
                                    : DataComponentInterpretation::component_is_part_of_tensor);
  }
}

template <int dim, int spacedim>
void VtuWriter<dim, spacedim>::add_patch(const unsigned int subdivisions,
                                         const std::vector<double> &values)
{
  DataOutBase::Patch<dim, spacedim> &patch = patches.emplace_back();
  patch.patch_index = patches.size() - 1;
  patch.reference_cell = ReferenceCells::get_hypercube<dim>();
  patch.n_subdivisions = subdivisions;
  patch.points_are_available = true;
  const unsigned int n_rows = component_names.size() + spacedim;
  patch.data.reinit(n_rows, Utilities::pow(subdivisions + 1, dim));
  AssertDimension(values.size(), patch.data.n_elements());
  for (unsigned int point = 0; point < patch.data.n_cols(); ++point)
    for (unsigned int row = 0; row < n_rows; ++row)
      patch.data(row, point) = static_cast<float>(values[point * n_rows + row]);
}

template <int dim, int spacedim>
void VtuWriter<dim, spacedim>::write(const std::filesystem::path &file, MPI_Comm communicator) const
{
  DataOutBase::VtkFlags flags;
  flags.print_date_and_time = false;
  flags.compression_level = DataOutBase::VtkFlags::best_speed;
  // deal.II's parallel writer would use MPI's files.
  std::ostringstream text;
  if (is_root(communicator))
    DataOutBase::write_vtu_header(text, flags);
  const bool has_patches = on_any_rank(!patches.empty(), communicator);
  if (has_patches ? !patches.empty() : is_root(communicator))
    DataOutBase::write_vtu_main(patches, component_names, ranges, flags, text);
  if (Utilities::MPI::this_mpi_process(communicator) + 1 ==
      Utilities::MPI::n_mpi_processes(communicator))
    DataOutBase::write_vtu_footer(text);
  write_joined_text(file, text.str(), communicator);
}

template class VtuWriter<1, 2>;
template class VtuWriter<2, 2>;
template class VtuWriter<2, 3>;
template class VtuWriter<3, 3>;
} // namespace slipflow::internal
