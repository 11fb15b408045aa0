#include <slipflow/base/encoding.h>
#include <slipflow/base/text.h>
#include <slipflow/geometry/boundary_request.h>

namespace slipflow::internal
{
bool BoundaryRequest::names(const std::string &group) const
{
  return same_name(name, group) || same_name(demangled(name), group);
}

std::vector<BoundaryRequest> boundary_requests(const Section &boundaries)
{
  std::vector<BoundaryRequest> requests;
  for (const std::string &name : boundaries.subsection_names())
  {
    const std::string type = tidy_name(plain_value(boundaries.typed_value(name, "Type")));
    const bool is_symmetry = same_name(type, "symmetry");
    requests.push_back({name, same_name(type, "wall") || is_symmetry, is_symmetry});
  }
  return requests;
}
} // namespace slipflow::internal
