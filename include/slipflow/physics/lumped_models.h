#pragma once

#include <slipflow/fe/bdf_history.h>
#include <slipflow/physics/model.h>

namespace slipflow::internal
{
/// What a lumped model makes of the present flux Q and pressure P of its boundary.
///
/// The model is solved for the Q* and P* with P* + R₀ Q* = P + R₀ Q, as if a source with the inner
/// resistance R₀ drove it. That has one answer whether the model gives the pressure, the flux or
/// anything between, and the defect has a unit that does not depend on how its equations are
/// written.
struct LumpedAnswer
{
  /// Q − Q*
  double defect = 0;
  double by_pressure = 0;
  /// The defect's derivatives by the flux through each boundary.
  std::vector<double> by_flux;
  /// The model's own unknowns.
  std::vector<double> values;
};

/// The lumped models at one time. `index` counts FlowModel::lumped_boundaries.
struct LumpedModels
{
  /// `flux_of` takes the index of a boundary. Throws a LawError with the boundary's name if there
  /// is no answer, and passes on the InputError of a formula.
  LumpedAnswer answer(unsigned int index, double pressure,
                      const std::function<double(unsigned int)> &flux_of, double resistance) const;

  /// The pressure at which nothing flows; 0 if there is none.
  double resting_pressure(unsigned int index, double resistance) const;

  const FlowModel &model;
  const OperatingPoint &at;
  /// Null unless the time is the end of a step.
  const BdfHistory *history = nullptr;
};

/// The names of a model's unknowns, and their initial values.
std::vector<std::pair<std::string, double>> lumped_unknowns(const FlowModel &model,
                                                            unsigned int index);
} // namespace slipflow::internal
