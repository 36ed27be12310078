import csv
import math
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import syphsim
from tests.exchange.building import event, maths, reaction, rule, sbml, sir, species
from tests.exchange.suite import outcome
from tests.support import SIR, command, json_of, said, sample, scenario, write


def course(file, horizon=10, step=1):
    return syphsim.run({"model": str(file), "horizon": horizon, "output_step": step}).trajectory


def refusal(file):
    done = command("run", file, "--set", "horizon=1", "--no-plots")
    assert done.exit_code == 2
    return " ".join(done.stderr.split())


@pytest.mark.slow
@pytest.mark.parametrize("part", range(4))
def test_a_sample_of_the_sbml_test_suite(part):
    verdicts = [outcome(folder) for folder in sorted(sample("sbml").glob("[0-9]*"))[part * 3 :: 24]]
    assert [why for verdict, why in verdicts if verdict == "WRONG"] == []
    assert sum(verdict == "passed" for verdict, _ in verdicts) >= 0.9 * len(verdicts) > 15


def test_what_is_out_of_scope_is_refused_by_name():
    folder = sample("sbml-refuse")
    reasons = {row["case"]: row["why"] for row in csv.DictReader((folder / "index.csv").read_text().splitlines())}
    files = sorted(folder.glob("*.xml"))
    assert len(files) >= 30
    for file in files:
        with pytest.raises(syphsim.InputError) as error:
            syphsim.load(file)
        assert (reasons[file.name[:5]] in error.value.cause, error.value.place.line > 1) == (True, True), file.name


@pytest.mark.slow
@pytest.mark.parametrize("number", [294, 708, 716, 726, 949, 955, 957, 960, 963, 971, 976, 1045])
def test_biomodels_match_libroadrunner(number):
    file = sample(f"biomodels/BIOMD{number:010}.xml")
    peer = pytest.importorskip("roadrunner").RoadRunner(str(file))
    peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = 1e-11, 1e-14
    ours = course(file, 100.5, 100.5 / 50)
    names = [*peer.model.getFloatingSpeciesIds(), *peer.model.getBoundarySpeciesIds()]
    theirs = peer.simulate(0, 100.5, 51, names)
    assert (np.abs(ours[names].to_numpy() - theirs) <= 1e-5 * np.abs(theirs).max(axis=0) + 1e-12).all()


def test_sidarthe_has_its_published_r0():
    found = json_of(
        "r0", sample("biomodels/BIOMD0000000955.xml"), "--infected", "Infected,Diagnosed,Ailing,Recognized,Threatened"
    )
    assert found["r0"] == approx(2.38, abs=0.005)


def test_a_file_serves_wherever_a_model_does():
    file, twin = sir(), syphsim.run(scenario(SIR))
    write("mine.yaml", "model: model.xml\nadd: {infected: [I]}\nhorizon: 100")
    write("policy.yaml", "extends: mine.yaml\ninterventions: [{from: 10, scale: {beta: 0.5}}]")
    assert json_of("run", "mine.yaml", "--no-plots")["final"]["R"] == approx(twin.final["R"])
    assert json_of("r0", "--model", file, "--infected", "I")["r0"] == approx(3)
    assert json_of("threshold", "gamma", "--model", file, "--infected", "I")["critical_value"] == approx(0.3)
    assert json_of("compare", "mine.yaml", "policy.yaml", "--no-plots")["scenarios"][1]["averted"]["new_infections"] > 0
    assert syphsim.run("mine.yaml", solver="ssa", samples=200).final["R"] == approx(twin.final["R"], rel=0.03)
    assert said("export", file, "--infected", "I", "--out", "model.yaml") == "Written to model.yaml"
    assert syphsim.r0("model.yaml").value == approx(3)


def test_a_value_that_others_started_from_is_not_changed_in_silence():
    assert syphsim.load(sir(), {"S_0": 1990}).values["N"] == 2000
    assert syphsim.load(sir(), {"S": 1990}).warnings == ("N follows S_0, and not S. Set that to change both.",)


def test_species_are_amounts_and_formulas_see_concentrations():
    thing = species("A", 3, 'hasOnlySubstanceUnits="false"', "initialConcentration")
    assert course(sbml([thing], reactions=[reaction("loss", "A", "", "A")], size=4))["A"][2] == approx(
        12 * math.exp(-0.5)
    )


def test_an_initial_assignment_does_not_follow_an_event():
    file = sbml(
        parameters={"a": 1, "b": 0, "x": 0},
        initial={"b": "2*a"},
        rules=[rule("rate", "x", "b")],
        events=[event("time >= 5", {"a": "7"})],
    )
    assert course(file)[["a", "x"]].iloc[-1].tolist() == approx([7, 20])


def test_a_rate_rule_may_go_below_zero_but_not_in_a_stochastic_run():
    file = sbml(parameters={"x": -1}, rules=[rule("rate", "x", "-1")], events=[event("x < -4.5", {"x": "-2"})])
    result = syphsim.run(syphsim.load(file, {"horizon": 5}))
    assert (result.final["x"], result.warnings) == (approx(-3.5), ())
    assert syphsim.sweep(result.scenario, {"x": [-1, -3]}, measures=["final:x"]).table["final:x"].tolist() == approx(
        [-3.5, -3], abs=1e-5
    )
    with pytest.raises(syphsim.InputError, match="x is `signed`"):
        syphsim.run(result.scenario, solver="ssa")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("piecewise(1, time > 2, 0)", [0, 0, 0, 1, 1]),
        ("piecewise(1, 2 <= time, 0)", [0, 0, 1, 1, 1]),
        ("piecewise(1, time == 4, 0)", [0, 0, 0, 0, 1]),
        ("piecewise(1, 1e-12*(3 - time) >= 0, 0)", [1, 1, 1, 1, 0]),
        ("ceil(time) + floor(-time/2)", [0, 0, 1, 1, 2]),
        ("rem(-time, 2) + quotient(time, -2)", [0, -1, -1, -2, -2]),
        ("piecewise(5, time < 1.5)", [5, 5, math.nan, math.nan, math.nan]),
        ("1/2/2000 + xor(true, time > 2, false)", np.array([1, 1, 1, 0, 0]) + 1 / 4000),
    ],
)
def test_a_row_at_the_instant_of_a_switch_has_the_value_of_that_instant(formula, expected):
    found = course(sbml(parameters={"y": 0}, rules=[rule("assignment", "y", formula)]), 4)["y"]
    assert found.tolist() == approx(list(expected), nan_ok=True)


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([event("time > 1", {"a": "b"}), event("time > 1", {"b": "a"})], [2, 1]),
        ([event("time > 1", {"a": "b"}, early=False), event("time > 1", {"b": "a"}, early=False)], [2, 2]),
        ([event("time > 1", {"a": "5"}), event("time > 1 && a < 2", {"b": "7"})], [5, 7]),
        ([event("time > 1", {"a": "5"}), event("time > 1 && a < 2", {"b": "7"}, persistent=False)], [5, 2]),
        ([event("a > 4", {"b": "a"}), event("time > 1", {"a": "5"})], [5, 5]),
        ([event("time >= 0", {"a": "5"}), event("b > 0", {"b": "7"}, initial=False)], [1, 7]),
    ],
)
def test_events_of_one_instant_keep_their_meaning(events, expected):
    assert course(sbml(parameters={"a": 1, "b": 2}, events=events))[["a", "b"]].iloc[-1].tolist() == expected


def test_a_delay_of_0_is_none_and_ids_may_be_our_own_words():
    events = [event("time > 1", {"floor": "floor(t)"}, more=f"<delay>{maths('0')}</delay>")]
    result = syphsim.run(syphsim.load(sbml(parameters={"t": 2.5, "floor": 0}, events=events), {"horizon": 2}))
    assert result.trajectory["floor"].iloc[-1] == 2
    assert "own t is called t_" in result.warnings[0]


LAUGHS = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(9))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("<sbml", f'<!DOCTYPE sbml [<!ENTITY a0 "ha">{LAUGHS}]><sbml', "line 2: the file has a DOCTYPE"),
        ("<sbml", '<!DOCTYPE sbml [<!ENTITY own SYSTEM "mine.txt">]><sbml', "can declare entities"),
        ("</model>", "<notes>" + "<p>" * 200, "nest more than 150 deep"),
        ("<times/>", "<times/>" + "<cn>1</cn>" * 5001, "over 5,000 terms"),
        ("</model></sbml>", "", "not valid XML"),
        ("<sbml ", "<html ", "XML, but not SBML"),
        ('id="R"', 'id="S"', "'S' is given twice"),
        ("<ci> gamma </ci>", "<ci> delta </ci>", "'delta' is not defined"),
        ('species="R"', 'species="Q"', "no species 'Q'"),
        ('value="0.3"', 'value="INF"', "infinity is not supported"),
        ('value="0.3"', 'value="0,3"', "not valid SBML"),
        ('value="0.3"', "", "'beta' has no value"),
        ("<ci> R </ci>", "<ci> N </ci>", "defined by each other"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_files_are_refused_with_their_line(old, new, expected):
    text = sir().read_text()
    message = refusal(write("model.xml", text.replace(old, new).encode()))
    assert expected in message
    assert "model.xml, line" in message


@pytest.mark.slow
def test_size_is_refused_before_the_work():
    assert "over the limit of 30 MB" in refusal(write("big.xml", b"<sbml>" + b" " * 30_000_000))
    assert "5,001 species" in refusal(sbml([species(f"s{n}", 1) for n in range(5001)]))
    for body, expected in (("f{0}(x) + f{0}(x)", "are called over"), ("f{0}(f{0}(x))*x", "Split it|are called over")):
        functions = {"f0": "lambda(x, x*x)"} | {f"f{n + 1}": f"lambda(x, {body.format(n)})" for n in range(40)}
        with pytest.raises(syphsim.InputError, match=expected + "|over 100,000 parts"):
            syphsim.load(sbml(parameters={"y": 0}, rules=[rule("assignment", "y", "f40(time)")], functions=functions))
    longest = sbml(parameters={"y": 0}, rules=[rule("assignment", "y", "+".join(["time"] * 4990))])
    assert course(longest)["y"][2] == 2 * 4990


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "iso-8859-1"])
def test_any_encoding(encoding):
    text = sir().read_text().replace("UTF-8", encoding).replace('id="S"', 'id="S" name="suscetíveis"')
    assert syphsim.load(write("model.sbml", text.encode(encoding))).model.compartments["S"] == "suscetíveis"


def test_without_libsbml_the_message_says_what_to_install():
    start = "import sys; sys.modules['libsbml'] = None; from syphsim.cli.app import main; main()"
    done = subprocess.run([sys.executable, "-c", start, "models", sir()], capture_output=True, text=True)
    assert (done.returncode, "pip install python-libsbml" in done.stderr) == (2, True)


def test_r0_rests_on_a_signed_variable_at_its_own_steady_value():
    """Transmission is 3 exp(x), and x settles at -1."""
    rules = [
        rule("rate", "x", "-1 - x"),
        rule("rate", "S", "1 - S - 3*exp(x)*S*I"),
        rule("rate", "I", "3*exp(x)*S*I - I"),
    ]
    file = sbml([species("S", 1), species("I", 0.01)], {"x": -0.2}, rules=rules)
    result = syphsim.run(syphsim.load(file, {"horizon": 200}, infected=["I"]))
    assert (result.r0, result.final["S"], result.warnings) == (approx(3 / math.e), approx(math.e / 3), ())
    table = syphsim.sweep(result.scenario, {"x": [-2, 1]}, measures=["r0"], curves=False).table
    assert table["r0"].tolist() == approx([3 / math.e] * 2)
    assert (result.rt[0], result.rt[-1]) == approx((3 * math.exp(-0.2), 1))
    assert result.equilibria.principal.state == approx({"S": 1, "I": 0, "x": -1})
    assert (
        "The search may miss an equilibrium at which a signed compartment (x) is negative." in result.equilibria.notes
    )
    assert "`threshold` needs counts, and x is `signed`" in command("threshold", "S", "--model", file).stderr


@pytest.mark.parametrize("unit", [1e-10, 1, 1e7])
def test_a_switch_keeps_its_time_on_any_scale(unit):
    file = sbml(parameters={"y": 0}, events=[event(f"time > {2 * unit}", {"y": "1"})])
    assert course(file, 4 * unit, unit)["y"].tolist() == [0, 0, 0, 1, 1]


def test_the_warning_of_a_bypassed_first_value_survives_an_export():
    file = write("a.yaml", syphsim.export(sir(), "yaml").text.encode())
    assert syphsim.load(file).warnings == ()
    assert syphsim.load(file, {"S": 1990}).warnings == ("N follows S_0, and not S. Set that to change both.",)
