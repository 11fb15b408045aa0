#include <slipflow/base/classic_locale.h>
#include <slipflow/base/shared_libraries.h>
#include <slipflow/base/text.h>
#include <slipflow/drivers/steady_simulation.h>
#include <slipflow/output/run_output.h>
#include <slipflow/simulation/steady_flow.h>

namespace slipflow
{
using namespace internal;

template <int dim>
struct SteadyFlow<dim>::Implementation
{
  Implementation(const Parameters &parameters, MPI_Comm communicator,
                 const std::optional<GivenMesh<dim>> &mesh)
      : root(parameters.internal_section()), log(communicator, nullptr)
  {
    const ClassicLocale locale;
    root.explaining(
        [&]
        {
          load_shared_libraries(root, communicator);
          if (read_dimension(root, std::to_string(dim)) != dim)
            throw InputError("Dimension", formatted("this program is for %d dimensions.", dim));
          flow_case.emplace(root, communicator, mesh);
          if (flow_case->time.is_unsteady() || flow_case->sweep.is_on())
            throw InputError(
                flow_case->sweep.is_on() ? "Sweep/Key" : "Time/End",
                "SteadyFlow solves one steady flow. Remove this key, or run the program slipflow.");
          simulation.emplace(*flow_case, communicator, log);
          simulation->describe();
        });
  }

  void require_solve() const
  {
    if (!state)
      throw std::logic_error("SteadyFlow has no results before solve().");
  }

  Section root;
  Log log;
  std::optional<FlowCase<dim>> flow_case;
  std::optional<SteadySimulation<dim>> simulation;
  std::optional<FlowState<dim>> state;
  Json summary;
  std::vector<Json> cycles;
  Vector<double> indicators;
};

template <int dim>
SteadyFlow<dim>::SteadyFlow(const Parameters &parameters, MPI_Comm communicator)
    : implementation(std::make_unique<Implementation>(parameters, communicator, std::nullopt))
{
}

template <int dim>
SteadyFlow<dim>::SteadyFlow(const Parameters &parameters,
                            const parallel::distributed::Triangulation<dim> &triangulation,
                            const std::map<types::boundary_id, std::string> &boundary_names)
    : implementation(
          std::make_unique<Implementation>(parameters, triangulation.get_communicator(),
                                           GivenMesh<dim>(triangulation, boundary_names)))
{
}

template <int dim>
SteadyFlow<dim>::SteadyFlow(SteadyFlow &&other) noexcept = default;
template <int dim>
SteadyFlow<dim> &SteadyFlow<dim>::operator=(SteadyFlow &&other) noexcept = default;
template <int dim>
SteadyFlow<dim>::~SteadyFlow() = default;

template <int dim>
void SteadyFlow<dim>::solve(std::ostream *const terminal)
{
  const ClassicLocale locale;
  Implementation &self = *implementation;
  self.log.set_terminal(terminal);
  self.cycles.clear();
  Observer<dim> observer;
  observer.add_row = [&](const Json &row) { self.cycles.push_back(row); };
  observer.add_fields = [&](const FlowState<dim> & /*state*/, const Vector<double> &indicators,
                            double /*time*/) { self.indicators = indicators; };
  const std::string failure = self.simulation->solve(observer).failure;
  self.state.emplace(self.simulation->state());
  self.summary = self.simulation->summary();
  for (const std::string &warning : warnings())
    self.log.print("Warning: " + warning);
  if (!failure.empty())
    throw ConvergenceError(failure);
}

template <int dim>
Solution<dim> SteadyFlow<dim>::solution() const
{
  implementation->require_solve();
  return Solution<dim>(*implementation->state);
}

template <int dim>
double SteadyFlow<dim>::summary(const std::string &path) const
{
  implementation->require_solve();
  const Json numbers = implementation->summary.flatten();
  std::vector<std::string> paths;
  for (const auto &[pointer, value] : numbers.items())
    if (pointer != "/" + path)
      paths.push_back(pointer.substr(1));
    else if (value.is_number() || value.is_boolean())
      return value.is_boolean() ? static_cast<double>(value.template get<bool>())
                                : value.template get<double>();
  throw InputError("the summary has no number '" + path + "'." + suggestion(path, paths));
}

template <int dim>
std::vector<std::string> SteadyFlow<dim>::warnings() const
{
  implementation->require_solve();
  return implementation->summary["warnings"];
}

template <int dim>
void SteadyFlow<dim>::write(const std::filesystem::path &directory) const
{
  const ClassicLocale locale;
  Implementation &self = *implementation;
  self.require_solve();
  RunOutput output(directory, self.state->spaces.communicator());
  output.begin(self.root.resolved_text(), self.log);
  output.add_fields(*self.state, self.indicators, 0, self.flow_case->lines);
  for (const Json &row : self.cycles)
    output.add_row(row);
  output.finish(self.summary);
}

template class SteadyFlow<2>;
template class SteadyFlow<3>;
} // namespace slipflow
