"""The panels of a run in time or of a sweep: fluxes, pressures, forces and slip."""

import numpy as np
from matplotlib.axes import Axes

from .results import Results, as_label


def draw_series(panels: list[Axes], results: Results) -> None:
    fluxes, pressures, forces, slip = panels
    series = results.series
    is_sweep = "sweep" in results.summary
    values = series.get("sweep/value", np.array([np.nan]))
    if not is_sweep:
        label, values = "time", series["final/time"]
    elif np.isfinite(values).all():
        label = "value"
    else:
        label, values = "point", series["sweep/point"]
    style = ".-" if is_sweep else "-"

    # Columns are JSON pointers.
    paths = {as_label(name): "boundaries/" + name.replace("~", "~0").replace("/", "~1")
             for name in results.summary["boundaries"]}
    largest_flux = max(np.abs(series[f"{path}/flux"]).max() for path in paths.values())
    for name, path in paths.items():
        flux = series[f"{path}/flux"]
        if np.abs(flux).max() > 1e-6 * largest_flux:
            fluxes.plot(values, flux, style, label=name)
            if (pressure := series.get(f"{path}/mean_pressure")) is not None:
                pressures.plot(values, pressure, style, label=name)
        if f"{path}/max_slip_speed" not in series:
            continue
        slip.plot(values, series[f"{path}/max_slip_speed"], style, label=name)
        colour = slip.lines[-1].get_color()
        for index, (axis, dashes) in enumerate(zip("xyz", ("-", "--", ":"))):
            if (force := series.get(f"{path}/force/{index}")) is not None:
                forces.plot(values, force, dashes, color=colour, label=f"{name}, {axis}")

    for axes, title in ((fluxes, "Outward flux"), (pressures, "Mean pressure"),
                        (forces, "Force on the walls"), (slip, "Largest slip speed")):
        axes.set(title=title, xlabel=label)
        axes.grid(alpha=0.3)
        if axes.lines:
            axes.legend()
