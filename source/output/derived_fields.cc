#include <slipflow/base/errors.h>
#include <slipflow/diagnostics/yield_surfaces.h>
#include <slipflow/output/derived_fields.h>

namespace slipflow::internal
{
DerivedFields::DerivedFields(const TermContext &fluid, const FlowPoint &point)
    : shear_rate(numbers::SQRT2 * point.strain().norm()),
      viscosity(std::numeric_limits<double>::quiet_NaN())
{
  const Tensor<2, 3> &gradient = point.velocity_gradient;
  for (unsigned int i = 0; i < 3; ++i)
    vorticity[i] = gradient[(i + 2) % 3][(i + 1) % 3] - gradient[(i + 1) % 3][(i + 2) % 3];
  try
  {
    const double ratio = fluid.model.viscosity_ratio(point.position, fluid.at.time);
    viscosity =
        fluid.model.viscous_law(fluid.at).tangent(point.strain(), point.position, ratio).viscosity;
    is_unyielded = point.is_elastic_solid;
    if (fluid.at.rate_scale == 0 || fluid.model.polymer.is_present())
      return;
    const LocalViscosity local(*fluid.model.rheology, ratio);
    const double yield_stress = yield_stress_of(*fluid.model.rheology, fluid.at);
    // The stress of a shear-thinning fluid at a vanishing rate is no yield stress.
    is_unyielded = yield_stress > 1e-6 * fluid.at.viscosity * fluid.at.rate_scale &&
                   point.shear_stress() <= yield_stress;
  }
  catch (const LawError &)
  {
    // The solver has not asked at this point.
  }
  catch (const InputError &)
  {
    // Nor has it evaluated the Viscosity here.
  }
}
} // namespace slipflow::internal
