"""What a scenario's values imply in the long run: before any intervention, and as they are when the run ends."""

from __future__ import annotations

from dataclasses import dataclass, replace

from syphsim.analysis.bifurcation.centre_manifold import with_verdicts
from syphsim.analysis.equilibria.survey import Equilibria, find_equilibria
from syphsim.analysis.equilibria.system import Steady
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.reproduction.r0 import Reproduction, reproduction
from syphsim.arrays import Array


@dataclass(frozen=True)
class Outlook:
    reproduction: Reproduction
    equilibria: Equilibria

    @property
    def r0(self) -> float | None:
        return self.reproduction.value


def outlook(linearization: Linearization, run: Array | None, found: Reproduction | None = None) -> Outlook:
    """`run` is as for `find_equilibria`. `found` is the linearization's R0, where that is already worked out."""
    steady = Steady(linearization)
    equilibria = find_equilibria(steady, run)
    equilibria = replace(equilibria, found=with_verdicts(steady, equilibria.found))
    return Outlook(found or reproduction(linearization), equilibria)
