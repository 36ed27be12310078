"""Record the JSON and CSV output of the shipped scenarios and of each command, and compare two such records.

python -m tests.snapshot before          # in one checkout
python -m tests.snapshot after before    # in another: lists what differs
"""

import json
import math
import sys
from pathlib import Path

import pandas as pd

from tests.support import SCENARIOS, command

COMMANDS = (
    "r0 --model vertical",
    "r0 --model programme",
    "sweep gamma 0.2:0.7:40",
    "sensitivity --model seirs --samples 200",
    "sensitivity --model testing --method sobol --samples 64",
    "threshold gamma --model testing",
    "normal-form --model sis",
    "run --model sis --solver ssa --samples 50",
    "run --model programme",
    "data china/china-2010-2020.csv",
    "fit alberta/fit.yaml --starts 2 --samples 40",
    "fit china/fit.yaml --starts 2 --samples 40",
    "fit alberta/fit.yaml --bayes --samples 100",
    "compare alberta/fitted.yaml alberta/testing-up-25.yaml --samples 50",
    "compare programme/fitted.yaml programme/antenatal.yaml --samples 40 --wtp 500",
    "congenital forecast",
)
TOLERANCE = 1e-9


def record(folder):
    runs = [f"run {file.relative_to(SCENARIOS)} --samples 40" for file in sorted(SCENARIOS.glob("*/*.yaml"))]
    for line in (*runs, *COMMANDS):
        words = [SCENARIOS / word if "/" in word else word for word in line.split()]
        out = folder / "".join(letter if letter.isalnum() else "-" for letter in line)
        files = [] if words[0] in ("r0", "normal-form", "data") else ["--out", out, "--no-plots"]
        printed = command(*words, *files, "--json").stdout
        out.mkdir(parents=True, exist_ok=True)
        (out / "printed.json").write_text(printed)


def leaves(value, path=""):
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {where: leaf for key, item in items for where, leaf in leaves(item, f"{path}/{key}").items()}


def read(file):
    return leaves(json.loads(file.read_text()) if file.suffix == ".json" else pd.read_csv(file).to_dict("list"))


def gap(old, new):
    """The relative difference between two numbers. Text may change, but may not go."""
    if not isinstance(old, int | float) or math.isnan(old) or old == new:
        return 0.0 if new is not None or old is None else math.inf
    return abs(old - new) / max(abs(old), abs(new), 1e-6) if isinstance(new, int | float) else math.inf


def differences(before, after):
    for file in sorted([*before.glob("*/printed.json"), *before.glob("*/*.csv")]):
        old, new = read(file), read(after / file.relative_to(before))
        worst = max(old, key=lambda path: gap(old[path], new.get(path)))
        if gap(old[worst], new.get(worst)) > TOLERANCE:
            yield f"{file.relative_to(before)}{worst}: {old[worst]} became {new.get(worst)}"


if __name__ == "__main__":
    now, *earlier = map(Path, sys.argv[1:])
    record(now)
    found = [line for before in earlier for line in differences(before, now)]
    print("\n".join([*found, f"{len(found)} files differ."]))
    sys.exit(bool(found))
