#pragma once

#include <slipflow/base/log.h>
#include <slipflow/base/section.h>
#include <slipflow/output/summary.h>

namespace slipflow::internal
{
/// Throw an InputError that names the key, if a flow that was computed with the `stored` values
/// makes no sense for this case. Tell of the other keys that have changed.
void check_resumption(Json stored_values, const Section &root, Log &log);
} // namespace slipflow::internal
