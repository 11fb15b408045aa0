#include <slipflow/base/formula.h>
#include <slipflow/base/tensors.h>
#include <slipflow/base/text.h>
#include <slipflow/laws/vector_wall_law.h>

namespace slipflow::internal
{
class AnisotropicNavier : public VectorWallLaw<AnisotropicNavier>
{
public:
  template <typename Number>
  Tensor<1, 3, Number> relation(const Tensor<1, 3, Number> &slip,
                                const Tensor<1, 3, Number> &stress,
                                const Number & /*normal_stress*/, const WallPoint &point) const
  {
    const Tensor<1, 3> groove = groove_at(point);
    const Tensor<2, 3> projector = outer_product(groove, groove);
    const Tensor<2, 3> mobility =
        along.value(point.position, point.time) * projector +
        across.value(point.position, point.time) * (identity<3>() - projector);
    return slip - mobility * stress;
  }

private:
  void add_parameters(ParameterHandler &prm) override
  {
    direction.add_parameter(prm, "Groove direction",
                            "A vector whose part in the wall lies along the grooves. It has three "
                            "components in the plane too.",
                            required);
    along.add_parameter(prm, "Slip coefficient along", "Slip per stress along the grooves.",
                        required);
    across.add_parameter(prm, "Slip coefficient across", "Slip per stress across the grooves.",
                         required);
  }

  Tensor<1, 3> groove_at(const WallPoint &point) const
  {
    const Tensor<1, 3> given = direction.vector(point.position, point.time);
    const Tensor<1, 3> groove = tangential_projector(point.normal) * given;
    if (groove.norm() <= 1e-8 * given.norm())
      throw InputError("Groove direction", point_text(given) + " has no part in the wall at " +
                                               point_text(point.position) + ".");
    return groove / groove.norm();
  }

  Formula direction{3};
  Formula along{1, Formula::Range::non_negative};
  Formula across{1, Formula::Range::non_negative};
};

SLIPFLOW_REGISTER_WALL_LAW(AnisotropicNavier, "anisotropic Navier",
                           "Navier slip with one coefficient along the grooves of a wall, and "
                           "another across them.");
} // namespace slipflow::internal
