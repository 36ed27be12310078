"""Every value of reference.json, and every case in cases/."""

import re

import pytest
import yaml
from pytest import approx

import syphsim
from syphsim.io.scenario.values import arithmetic
from tests.support import DATA, REFERENCE, case, command, json_of

_DISEASE_FREE = {"psi": 0.3, "beta": 0.8, "d1": 0.4, "d2": 0.2, "d3": 0.7, "b": 0.5}
_FULL_RATES = {"r1": "1/14", "r2": "1/14", "beta1": 0.004286, "beta2": 0.002857}
_SETTINGS = {"endemic": {}, "disease-free": _DISEASE_FREE, "full rates": _FULL_RATES, "b=d3=0": {"b": 0, "d3": 0}}
# The reference stops 4.5e-5 past the campaign's end, where S is already falling. test_integrate has the closed form.
_LOOSER_PEAKS = {("short-campaign", "S"): 1e-5}


def _scenario(group, name):
    if group == "cases":
        return case(name)
    model, *settings = name.split(", ")
    values = {}
    for setting in settings:
        values |= _SETTINGS[setting] if setting in _SETTINGS else dict([setting.split("=")])
    return syphsim.load(model, values)


@pytest.mark.parametrize(("group", "name"), [(group, name) for group in REFERENCE for name in REFERENCE[group]])
def test_reference_values(group, name):
    scenario, expected = _scenario(group, name), dict(REFERENCE[group][name])
    result = syphsim.run(scenario)
    for variable, peak in expected.pop("peaks", {}).items():
        assert result.peaks[variable].value == approx(peak["value"], rel=_LOOSER_PEAKS.get((name, variable), 1e-7))
        assert result.peaks[variable].time == approx(peak["time"], abs=2e-4)
    states = {item.kind: item.state for item in result.equilibria.found}
    computed = {
        "r0": lambda: result.r0,
        "rt_at_end": lambda: result.rt[-1],
        "final": lambda: {key: result.final[key] for key in expected["final"]},
        "totals": lambda: {key: result.totals[key] for key in expected["totals"]},
        "peak_complication_rate": lambda: result.measure("peak:complication_rate"),
        "critical_gamma": lambda: syphsim.threshold(scenario, "gamma").critical_value,
        "disease_free": lambda: states["disease-free"],
        "endemic": lambda: states["endemic"],
    }
    for key, value in expected.items():
        assert computed[key]() == approx(value, rel=1e-7, abs=0), key


@pytest.mark.parametrize("path", sorted((DATA / "cases" / "accept").glob("*.yaml")), ids=lambda path: path.stem)
def test_accepted_cases_run_and_have_their_disease_free_state(path):
    data, scenario = json_of("run", path, "--check", "--no-plots"), syphsim.load(path)
    assert set(data["final"]) == set(scenario.model.variables)
    for stated in re.findall(r"# dfe: (.*)", path.read_text(encoding="utf-8")):
        expected = {
            name: scenario.number(arithmetic(str(text), name, None)) for name, text in yaml.safe_load(stated).items()
        }
        assert data["disease_free"] == approx(dict.fromkeys(scenario.model.compartments, 0) | expected, rel=1e-12)


def test_overdrawn_pool_is_named_with_its_time():
    (warning,) = syphsim.run(case("overdrawn")).warnings
    assert warning.startswith("waiting goes negative at t = 0.1,")


MUST_NAME = {
    "ambiguous-number": ["I_m", "line 4", "1970", "1.97"],
    "duplicate-key": ["beta", "line 4", "line 6"],
    "misspelt-compartment": ["Infectd", "line 4", "S, I, T, D"],
    "misspelt-parameter": ["gama", "line 4", "Did you mean 'gamma'?"],
    "not-arithmetic": ["line 5", "arithmetic only"],
    "split-decimal": ["line 3", "decimal comma", "two entries"],
    "undefined-name": ["betta", "line 7", "Did you mean 'beta'?"],
    "unstable-step": ["RK4 step", "became infinite or undefined at t = 2013"],
}


@pytest.mark.parametrize("path", sorted((DATA / "cases" / "refuse").glob("*.yaml")), ids=lambda path: path.stem)
def test_refused_cases_name_their_cause(path, tmp_path):
    done = command("run", path)
    assert done.exit_code == (1 if path.stem == "unstable-step" else 2)
    assert [words for words in MUST_NAME[path.stem] if words not in done.stderr] == []
    assert not list(tmp_path.iterdir())
