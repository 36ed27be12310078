from pathlib import Path

import libsbml
import numpy as np
import pytest
import yaml
from pytest import approx

import syphsim
from tests.support import DATA, SCENARIOS, SIR, command, json_of, said, write

SCHEDULES = {
    "interventions": """
        add: {parameters: {half: beta/2}}
        start: 2020
        interventions:
          - {from: 2030, until: 2030.05, scale: {beta: 40}}
          - {from: 2040, until: 2060, ramp: {gamma: 0.3}}
          - {from: 2050, until: 2055, set: {gamma: half}}
        """,
    "series": """
        parameters:
          beta: {series: {10: 0.3, 30: 0.1, 50: 0.5}}
          gamma: {series: {0: 0.1, 41: 0.2}, between: step}
        """,
    "events": """
        events:
          - {name: rounds, at: -4.5, every: 10, until: 40, move: {from: I, to: R, share: 0.5}}
          - {at: 25.5, set: {I: I + 30}}
          - {at: 0, set: {S: S - 100}}
          - {at: -1, set: {S: 0}}
          - {when: I > 60, set: {gamma: 1.2*gamma}}
          - {when: R < 5, set: {S: 0}}
        """,
    "switches": "add: {flows: [{to: I, rate: 'if(mod(t, 10) < 3 and not t > 50, 2, 0) + log10(1 + ceil(t/7))'}]}",
    "names": "add: {parameters: {β: 0.01, time: 2}, flows: [{name: 'I <&>', from: R, to: {S: time/2}, rate: β*R}]}",
}


def agreement(source, rows=40):
    """The largest gap between libroadrunner's run of the export and ours, as a share of each compartment's peak."""
    scenario = syphsim.load(source)
    scenario = syphsim.load(scenario, {"output_step": scenario.horizon / rows})
    text = syphsim.export(scenario, "sbml").text
    document = libsbml.readSBMLFromString(text)
    for check in (libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, libsbml.LIBSBML_CAT_MODELING_PRACTICE):
        document.setConsistencyChecks(check, False)  # these only warn
    assert document.checkConsistency() == 0, document.getError(0).getMessage()
    ids = {each.getName(): each.getId() for each in document.getModel().getListOfSpecies()}
    peer = pytest.importorskip("roadrunner").RoadRunner(text)
    peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = 1e-10, 1e-12
    theirs = peer.simulate(0, scenario.horizon, rows + 1, list(ids.values()))
    ours = syphsim.run(scenario).trajectory[list(ids)].to_numpy()
    return (np.abs(ours - theirs) / (np.abs(ours).max(axis=0) + 1e-6)).max()


@pytest.mark.parametrize("name", syphsim.models())
def test_every_built_in_model_validates_and_runs_in_libroadrunner(name):
    base = syphsim.load(name)
    first = "antenatal_tested" if name == "programme" else next(iter(base.model.parameters))
    change = {"from": base.start + base.horizon * 0.31, "scale": {first: 0.5}}
    assert agreement({"model": name, "solver": "auto", "interventions": [change]}) < 1e-5


@pytest.mark.parametrize("kind", SCHEDULES)
def test_what_changes_in_time_is_carried_over(kind):
    assert agreement(yaml.safe_load(SIR) | yaml.safe_load(SCHEDULES[kind]), rows=37) < 1e-5


@pytest.mark.parametrize(
    "file",
    [
        *(DATA / "cases" / "accept" / f"{name}.yaml" for name in ("empty-group", "equations", "short-campaign")),
        *(DATA / "cases" / "strata" / f"{name}.yaml" for name in ("ageing", "contacts-by-age")),
        SCENARIOS / "strata" / "mass-treatment.yaml",
    ],
    ids=lambda file: file.stem,
)
def test_strata_empty_groups_and_a_burn_in(file):
    assert agreement(file, rows=37) < 1e-5


@pytest.mark.parametrize("kind", ["interventions", "series", "switches"])
def test_an_export_reads_back_to_the_same_numbers(kind):
    source = yaml.safe_load(SIR) | yaml.safe_load(SCHEDULES[kind])
    back = syphsim.run(syphsim.load(write("a.xml", syphsim.export(source, "sbml").text.encode()), {"horizon": 100}))
    assert back.final["R"] == approx(syphsim.run(source).final["R"], rel=1e-7)


def test_the_command_says_how_to_run_it_and_what_is_lost():
    words = said("export", SCENARIOS / "china" / "fitted.yaml", "--to", "sbml", "--out", "to/china.xml")
    assert all(
        part in words for part in ("Simulate it from time 0 to", "Its time 0 is 2011", "leaves out `uncertainty`")
    )
    assert json_of("export", "testing", "--out", "to/china.xml")["format"] == "sbml"
    assert command("export", "--model", "testing", "--to", "sbml").stdout == Path("to/china.xml").read_text()


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("--to sbml --out mine.xml", "syphsim did not write"),
        ("--out mine.yaml", "its own input"),
        ("--to sbml --out other.yaml", "the ending"),
        ("--to cellml", "not a format"),
        ("", "no format"),
    ],
)
def test_nothing_is_lost_or_guessed(words, expected):
    files = write("mine.yaml", SIR), write("mine.xml", SIR)
    done = command("export", "mine.yaml", *words.split())
    assert (done.exit_code, expected in done.stderr, [file.read_text() for file in files]) == (2, True, [SIR, SIR])
