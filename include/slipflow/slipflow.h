#pragma once

/// \mainpage
/// `<slipflow/slipflow.h>` includes all that is meant for users. It stays compatible from release
/// to release.
///
/// - To add a law, derive from slipflow::ImplicitWallLaw, slipflow::VectorWallLaw,
///   slipflow::ImplicitRheology, slipflow::ConformationModel or slipflow::ContactLineLaw.
/// - To add a boundary type, derive from slipflow::BoundaryType or slipflow::LumpedBoundary.
/// - To add a domain or a measurement, derive from slipflow::Shape or slipflow::Postprocessor.
/// - To solve a flow from C++, use slipflow::SteadyFlow and its slipflow::Solution.
/// - To put a wall into a deal.II program of your own, use slipflow::NitscheWall.

#include <slipflow/base/formula.h>
#include <slipflow/flow/nitsche_wall.h>
#include <slipflow/geometry/shape.h>
#include <slipflow/laws/contact_line_law.h>
#include <slipflow/laws/implicit_wall_law.h>
#include <slipflow/laws/polymer_model.h>
#include <slipflow/laws/rheology.h>
#include <slipflow/laws/vector_wall_law.h>
#include <slipflow/output/postprocessor.h>
#include <slipflow/physics/lumped_boundary.h>
#include <slipflow/simulation/program.h>
#include <slipflow/simulation/steady_flow.h>
