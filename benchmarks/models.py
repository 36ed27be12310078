"""Models of any size."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

STAGED = Path(__file__).parent.parent / "tests" / "data" / "cases" / "strata" / "staged.yaml"


def stratified(groups: int, dense: bool = False) -> dict[str, Any]:
    """Groups of S, E and I who all mix. With `dense`, every pair of groups has a contact rate of its own."""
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


def staged(ages: int = 0, by_age: bool = False) -> dict[str, Any]:
    """The staged two-sex model, of 54 compartments for each age. With `by_age`, people prefer partners of like age."""
    scenario = yaml.safe_load(STAGED.read_text(encoding="utf-8"))
    if not ages:
        return scenario
    each = range(ages)
    scenario["strata"]["age"] = [f"a{age}" for age in each]
    scenario["parameters"] |= {
        "youngest": {"by": "age", "value": [int(age == 0) for age in each]},
        "active": {"by": "age", "value": [round(1.4 - 0.8 * age / ages, 4) for age in each]},
    }
    mixing = {
        "offered": "partner_scale*partners*sum(active*N over age)",
        "infectious": "sum(active*(P + S) over age)/sum(active*N over age)",
        "force": "beta*active*sum(formed*infectious' over sex' activity')/sum(active*N over age)",
    }
    if by_age:
        near = [[1 / (1 + abs(age - other) * 35 / ages) ** 2 for other in each] for age in each]
        scenario["parameters"]["like_age"] = {
            "by": ["age", "age'"],
            "value": [[x / sum(row) for x in row] for row in near],
        }
        mixing["infectious"] = "(P + S)/N"
        mixing["met"] = "sum(formed*infectious.sex'.activity' over sex' activity')"
        mixing["force"] = "beta*active*sum(like_age*met.age' over age')/sum(active*N over age)"
    del scenario["definitions"]["force"]
    force = mixing.pop("force")
    scenario["definitions"] |= mixing | {"force": force}
    scenario["flows"][0]["rate"] += "*youngest"
    scenario["moves"].append({"name": "ageing", "along": "age", "rate": f"{ages}/35"})
    scenario["initial_conditions"] = {
        name: f"{count}/{ages}*(1 + 0*active)" for name, count in scenario["initial_conditions"].items()
    }
    return scenario
