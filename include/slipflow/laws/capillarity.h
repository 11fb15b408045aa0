#pragma once

#include <slipflow/base/formula.h>
#include <slipflow/base/section.h>
#include <slipflow/laws/contact_line_law.h>

namespace slipflow::internal
{
/// The subsections Interface and Contact line.
struct Capillarity
{
  /// The Equilibrium angle is required, unless it has been given a default.
  void read(Section &interface, Section &line, bool needs_angle = true);

  /// Throws an InputError if the angle or the law is not valid there.
  ContactLinePoint line_point(const dealii::Point<3> &position, double time) const;

  /// The friction just below and just above the speed 0, for a fluid of this viscosity. The line is
  /// pinned in between.
  std::pair<double, double> pinning_range(const ContactLinePoint &point, double viscosity) const;

  double surface_tension = 1;
  /// In degrees.
  Formula equilibrium_angle;
  std::unique_ptr<ContactLineLaw> law;
};

inline const DescribedPattern contact_angle =
    number_that("an angle above 0 and below 180 degrees, since the liquid must touch the wall and "
                "have a height",
                [](const double angle) { return angle > 0 && angle < 180; });
} // namespace slipflow::internal
