"""Read the case that a run has stored."""

from pathlib import Path


def read_parameters(file: Path) -> dict[str, str]:
    """The values by paths such as Fluid/Density. There are none if the file is missing."""
    if not file.exists():
        return {}
    values = {}
    sections: list[str] = []
    for line in file.read_text(encoding="utf-8").replace("\\\n", "").splitlines():
        word, _, rest = line.partition("#")[0].strip().partition(" ")
        if word == "subsection":
            sections.append(rest.strip())
        elif word == "end":
            sections.pop()
        elif word == "set":
            key, _, value = rest.partition("=")
            values["/".join([*sections, key.strip()])] = value.strip()
    return values


def number(parameters: dict[str, str], path: str) -> float:
    """0 for a key that is missing, or that holds a formula."""
    try:
        return float(parameters.get(path, 0))
    except ValueError:
        return 0
