"""Running a case of the SBML Test Suite, at its own tolerances. As a script, it runs them all."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import libsbml
import numpy as np
import pandas as pd

import syphsim
from tests.support import ROOT


def mismatches(folder):
    """The variables that differ from the suite's results. A refusal is raised."""
    lines = next(folder.glob("*-settings.txt")).read_text().splitlines()
    settings = {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
    variables, concentrations = (settings[key].replace(" ", "").split(",") for key in ("variables", "concentration"))
    file, duration = next(folder.glob("*.xml")), float(settings["duration"])
    result = syphsim.run({"model": str(file), "horizon": duration, "output_step": duration / int(settings["steps"])})
    expected, document = pd.read_csv(next(folder.glob("*-results.csv"))).to_numpy(float).T[1:], libsbml.readSBML(file)

    def course(name):
        column = f"{name}_" if name in ("t", "time") else name
        if column in result.trajectory:
            return result.trajectory[column].to_numpy()
        return result.scenario.values["t_" if name == "t" else name]

    def agrees(name, wanted):
        size = course(document.getModel().getSpecies(name).getCompartment()) if name in concentrations else 1
        tolerances = float(settings["relative"]), float(settings["absolute"])
        return np.allclose(course(name) / size, wanted, *tolerances, equal_nan=True)

    return [name for name, wanted in zip(variables, expected, strict=True) if not agrees(name, wanted)]


def outcome(folder):
    try:
        wrong = mismatches(folder)
    except syphsim.SyphsimError as error:
        return "refused", error.cause
    return ("WRONG", ", ".join(wrong)) if wrong else ("passed", "")


if __name__ == "__main__":
    folders = sorted((ROOT.parent / "shared" / "samples" / "sbml").glob("[0-9]*"))
    if not folders:
        sys.exit("The suite's cases are not in ../shared/samples/sbml.")
    counts = Counter()
    with ProcessPoolExecutor() as pool:
        for folder, (verdict, why) in zip(folders, pool.map(outcome, folders), strict=True):
            counts[verdict] += 1
            if why:
                print(folder.name, verdict, why)
    print(dict(counts))
    sys.exit(bool(counts["WRONG"]) or counts["passed"] < 0.95 * len(folders))
