"""The picture of the wall laws that `slipflow --check-law` has traced."""

import csv
from itertools import groupby
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .cut import Reals
from .results import ResultsError, as_label


def read_curves(table: Path) -> list[tuple[str, Reals, Reals]]:
    """A label, the slips and the stresses of each curve."""
    curves = []
    try:
        with table.open(newline="", encoding="utf-8") as stream:
            for (boundary, law), rows in groupby(csv.DictReader(stream),
                                                 lambda row: (row["boundary"], row["law"])):
                directions = [
                    (direction, np.array([[float(row["slip_speed"]), float(row["wall_stress"])]
                                          for row in states]).T)
                    for direction, states in groupby(rows, lambda row: ", ".join(
                        f"{float(row['direction_' + axis]):.2g}" for axis in "xyz"))]
                (_, first), (_, last) = directions[0], directions[-1]
                isotropic = first.shape == last.shape and np.allclose(first, last, atol=0)
                for direction, (slip, stress) in directions[:1 if isotropic else None]:
                    label = f"{as_label(boundary)}: {law}"
                    label += "" if isotropic else f", along ({direction})"
                    curves.append((label, slip, stress))
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise ResultsError(f"'{table}' is no table of wall laws: {error}") from error
    return curves


def telling_slip(slip: Reals, stress: Reals) -> float:
    """Twice the slip from which the stress stays within 2 % of its last value."""
    changing = np.abs(stress - stress[-1]) > 0.02 * stress[-1]
    return float(min(2 * slip[changing].max(initial=0), slip[-1]))


def draw_laws(table: Path) -> Figure:
    curves = read_curves(table)
    figure = Figure(figsize=(11, 4.5), layout="tight")
    figure.suptitle("Wall laws")
    linear, logarithmic = figure.subplots(1, 2)
    for label, slip, stress in curves:
        line, = linear.plot(slip, stress, label=label)
        moving = (slip > 0) & (stress > 0)
        if moving.any():
            logarithmic.loglog(slip[moving], stress[moving], color=line.get_color())
    widest = max((telling_slip(slip, stress) for _, slip, stress in curves), default=0)
    if widest > 0:
        linear.set_xlim(-0.03 * widest, widest)
    linear.legend()
    for axes in (linear, logarithmic):
        axes.set(xlabel="slip speed", ylabel="wall stress")
        axes.grid(alpha=0.3)
    return figure
