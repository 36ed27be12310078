"""A model of any size: groups of susceptible, exposed and infectious people who mix with every other group."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml


def stratified(groups: int, dense: bool = False) -> dict[str, Any]:
    """Three compartments a group. With `dense`, every pair of groups has a contact rate of its own."""
    each = range(groups)
    activity = [round(0.5 + group / groups, 3) for group in each]
    definitions = {f"share_{g}": f"I_{g}/(S_{g} + E_{g} + I_{g})" for g in each}
    definitions["pool"] = "(" + " + ".join(f"{activity[g]}*share_{g}" for g in each) + f")/{groups}"
    flows = []
    for g in each:
        contacts = " + ".join(f"{(1 + 1 / (1 + abs(g - h))) * activity[h] / groups:.5g}*share_{h}" for h in each)
        force = f"({contacts})" if dense else f"(mixing*pool + (1 - mixing)*share_{g})"
        flows += [
            {"name": f"entry_{g}", "to": f"S_{g}", "rate": "mu*size"},
            {"name": f"infection_{g}", "from": f"S_{g}", "to": f"E_{g}", "rate": f"beta*{activity[g]}*{force}*S_{g}"},
            {"name": f"onset_{g}", "from": f"E_{g}", "to": f"I_{g}", "rate": f"sigma*E_{g}"},
            {"name": f"cure_{g}", "from": f"I_{g}", "to": f"S_{g}", "rate": f"gamma*I_{g}"},
            *({"name": f"exit_{kind}_{g}", "from": f"{kind}_{g}", "rate": f"mu*{kind}_{g}"} for kind in "SEI"),
        ]
    return {
        "name": f"groups-{groups}",
        "compartments": [f"{kind}_{g}" for g in each for kind in "SEI"],
        "infected": [f"{kind}_{g}" for g in each for kind in "EI"],
        "parameters": {"beta": 2.5, "sigma": 4, "gamma": 1, "mu": 0.03, "mixing": 0.7, "size": 10_000},
        "definitions": definitions,
        "flows": flows,
        "initial_conditions": {f"{kind}_{g}": count for g in each for kind, count in (("S", 9990), ("I", 10))},
        "horizon": 20,
    }


@contextmanager
def saved(scenario: dict[str, Any]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "scenario.yaml"
        path.write_text(yaml.safe_dump(scenario, sort_keys=False), encoding="utf-8")
        yield path
