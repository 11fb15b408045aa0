#include <slipflow/output/derived_fields.h>
#include <slipflow/output/fields.h>
#include <slipflow/output/measurements.h>
#include <slipflow/output/vtu_writer.h>

#include <deal.II/base/quadrature_lib.h>

namespace slipflow::internal
{
namespace
{
/// Call `visit(flow, points)` with the flow on a grid of k + 1 points a side in each cell of degree
/// k.
template <int dim, typename Visitor>
void for_each_grid(const FlowState<dim> &state, const Visitor &visit)
{
  const Spaces<dim> &spaces = state.spaces;
  std::vector<LineBases> lines;
  for (unsigned int i = 0; i < spaces.elements.size(); ++i)
    lines.emplace_back(spaces.elements[i].degree,
                       QIterated<1>(QTrapezoid<1>(), spaces.elements[i].degree));
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow) {
                  visit(flow, flow.at(TensorQuadrature<dim>(lines[flow.cell->active_fe_index()])));
                });
}

/// In the order in which write_fields() has their values.
template <int dim>
std::vector<typename VtuWriter<dim>::Field> field_list(const FlowModel &model,
                                                       const bool has_indicators)
{
  std::vector<typename VtuWriter<dim>::Field> fields{
      {"velocity", 1},   {"pressure", 0},  {"stress", 2},    {"degree", 0},   {"rank", 0},
      {"shear_rate", 0}, {"viscosity", 0}, {"vorticity", 1}, {"unyielded", 0}};
  if (has_indicators)
    fields.push_back({"indicator", 0});
  if (model.is_axisymmetric)
    fields.push_back({"hoop_stress", 0});
  if (model.has_free_surface())
    fields.push_back({"comoving_velocity", 1});
  if (model.surrounding)
    fields.push_back({"level_set", 0});
  if (model.polymer.is_present())
    fields.insert(fields.end(),
                  {{"polymer_stress", 2}, {"stretch", 0}, {"first_normal_stress_difference", 0}});
  return fields;
}
} // namespace

template <int dim>
void write_fields(const FlowState<dim> &state, const Vector<double> &indicators,
                  const std::filesystem::path &file)
{
  const std::optional<Tensor<1, 3>> frame =
      state.model.has_free_surface() ? std::optional(mean_velocity(state)) : std::nullopt;
  const Tensor<2, 3> own_components = identity_on(state.model.n_components);
  VtuWriter<dim> writer(field_list<dim>(state.model, indicators.size() > 0));
  std::vector<double> values;
  for_each_grid(state,
                [&](const CellFlow<dim> &flow, const std::vector<FlowPoint> &points)
                {
                  const CellIterator<dim> &cell = flow.cell;
                  values.clear();
                  for (const FlowPoint &point : points)
                  {
                    append(values, point.velocity);
                    append(values, point.pressure());
                    append(values,
                           own_components * Tensor<2, 3>(point.cauchy_stress()) * own_components);
                    append(values, cell->get_fe().degree);
                    append(values, cell->subdomain_id());
                    const DerivedFields derived(flow, point);
                    append(values, derived.shear_rate);
                    append(values, derived.viscosity);
                    append(values, derived.vorticity);
                    append(values, derived.is_unyielded ? 1 : 0);
                    if (indicators.size() > 0)
                      append(values, indicators[cell->active_cell_index()]);
                    if (state.model.is_axisymmetric)
                      append(values, point.cauchy_stress()[2][2]);
                    if (frame)
                      append(values, point.velocity - *frame);
                    if (state.model.surrounding)
                      append(values, point.level_set);
                    if (state.model.polymer.is_present())
                    {
                      append(values, Tensor<2, 3>(point.polymer_stress));
                      append(values, point.stretch);
                      append(values, first_normal_stress_difference(point));
                    }
                    append(values, point.position);
                  }
                  writer.add_patch(cell->get_fe().degree, values);
                });
  writer.write(file, state.spaces.communicator());
}

template <int dim>
void write_interface(const FlowState<dim> &state, const std::filesystem::path &file)
{
  const unsigned int pieces = 2 * state.model.degree;
  const LineBases line(state.model.degree, QIterated<1>(QTrapezoid<1>(), pieces));
  VtuWriter<dim - 1> writer({{"velocity", 1}});
  for_each_cell(
      state, Cells::at_boundary,
      [&](const CellFlow<dim> &flow)
      {
        for (unsigned int first = 0; first < flow.boundary.size(); first += flow.points_per_face())
          if (flow.boundary[first].condition->is_free_surface())
          {
            std::vector<double> values;
            for (const FlowPoint &point :
                 flow.at(flow.bases().template on_face<dim>(flow.boundary[first].face, line)))
            {
              append(values, point.velocity);
              append(values, point.position);
            }
            writer.add_patch(pieces, values);
          }
      });
  writer.write(file, state.spaces.communicator());
}

template <int dim>
double max_speed(const FlowState<dim> &state)
{
  double largest = 0;
  for_each_grid(state,
                [&](const CellFlow<dim> & /*flow*/, const std::vector<FlowPoint> &points)
                {
                  for (const FlowPoint &point : points)
                    largest = std::max(largest, point.velocity.norm());
                });
  return Utilities::MPI::max(largest, state.spaces.communicator());
}

SLIPFLOW_INSTANTIATE(write_fields);
SLIPFLOW_INSTANTIATE(write_interface);
SLIPFLOW_INSTANTIATE(max_speed);
} // namespace slipflow::internal
