#pragma once

// All that is meant for users.
#include <slipflow/base/formula.h>
#include <slipflow/flow/nitsche_wall.h>
#include <slipflow/geometry/shape.h>
#include <slipflow/laws/contact_line_law.h>
#include <slipflow/laws/implicit_wall_law.h>
#include <slipflow/laws/rheology.h>
#include <slipflow/laws/vector_wall_law.h>
#include <slipflow/output/postprocessor.h>
#include <slipflow/simulation/program.h>
#include <slipflow/simulation/steady_flow.h>
