"""A run that would pass the limit on triggers is refused early, and one with only a burst of them is not."""

import pytest
from pytest import approx

import syphsim
from syphsim.solvers.ode.events import EventHandler
from tests.support import model


def sawtooth(height, when="X > height", **more):
    """X rises at a rate of 1, and is emptied at `height`. `fired` counts how often."""
    events = [{"when": when, "set": {"X": 0, "fired": "fired + 1"}}]
    return model([" -> X: 1"], {"X": 0, "fired": 0}, (), {"height": height}, 100, events=events, **more)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["auto", "rk4"])
@pytest.mark.parametrize("when", ["X > height", "X > height and t > 50"])
def test_it_is_refused_after_a_few_hundred_triggers(when, solver, monkeypatch):
    crossings, count_crossing = [], EventHandler.count_crossing
    monkeypatch.setattr(
        EventHandler, "count_crossing", lambda self, now: crossings.append(now) or count_crossing(self, now)
    )
    with pytest.raises(syphsim.SyphsimError, match="would pass their limit of 10,000 triggers"):
        syphsim.run(sawtooth(0.002, when), solver=solver)
    assert len(crossings) <= 200


@pytest.mark.slow
@pytest.mark.parametrize("until", ["t < 0.2505", "fired < 250"])
def test_a_steady_burst_that_ends_is_not_refused(until):
    assert syphsim.run(sawtooth(0.001, f"X > height and {until}")).final["fired"] == approx(250)
