"""Tell a flow from what is left in a fluid at rest: round-off, and spurious currents."""

import numpy as np

from .parameters import number
from .results import Results


def capillary_speed(results: Results) -> float:
    """At which surface tension would move the fluids, against viscosity and inertia. It is 0 if
    a viscosity is no plain number."""
    fluids = ["Fluid", "Surrounding fluid"] if "cut_cells" in results.summary else ["Fluid"]
    viscosities = [number(results.parameters, f"{fluid}/Viscosity") for fluid in fluids]
    if min(viscosities) == 0:
        return 0
    density = sum(number(results.parameters, f"{fluid}/Density") for fluid in fluids)
    tension = number(results.parameters, "Interface/Surface tension")
    length = np.ptp(results.triangles.points[:, :2], axis=0).min()
    return float(tension / (sum(viscosities) + np.sqrt(density * tension * length)))


def speed_scale(results: Results) -> float:
    """The largest speed that the run has had, or that surface tension could give it."""
    return float(np.nanmax([capillary_speed(results), *results.series.get("max_speed", [])]))


def is_at_rest(results: Results) -> bool:
    flow = results.triangles
    speed = flow.data["velocity"]
    first, second, third = flow.points[flow.cells].transpose(1, 0, 2)
    areas = np.linalg.norm(np.cross(second - first, third - first), axis=1)
    mean = np.average(speed[flow.cells].mean(axis=1), weights=areas)
    # Spurious currents are local. A flow that fills the domain or carries the drop may be slower.
    is_coherent = max(mean, results.summary.get("droplet", {}).get("speed", 0)) > speed.max() / 4
    return bool(speed.max() <= max(1e-6 * speed_scale(results),
                                   0 if is_coherent else 2e-3 * capillary_speed(results)))
