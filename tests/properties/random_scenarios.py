"""Random scenarios that each join two features, and that can be spelled in several ways."""

import datetime
import itertools
import re
from dataclasses import dataclass

import numpy as np

FEATURES = ("strata", "series", "events", "triggers", "dates", "burn_in", "economics", "targets", "uncertainty")
PAIRS = list(itertools.combinations(FEATURES, 2))
PER_YEAR = {"year": 1, "month": 12, "day": 365.25}
MISLEADING_NAMES = {"S": "cases", "E": "W", "I": "total", "R": "cum", "D": "Rec", "C": "E", "cure": "deaths"}
MISLEADING_DESCRIPTIONS = ("recovered cases", "cumulative deaths", "immune, in the country", "reported", "people")
_NOT_NAMES = ("method", "time_unit", "between", "burn_in", "role", "description")
_SHUFFLED = ("compartments", "parameters", "flows", "initial_conditions", "infected", "equations")


@dataclass(frozen=True)
class Spelling:
    """None of these may change a result."""

    renamed: bool = False
    described: bool = False
    shuffled: bool = False
    unit: str = "year"
    shift: int = 0


class RandomScenario:
    """`body` is the scenario, and `measures` has every kind that it allows. A seed fixes the model."""

    def __init__(self, seed, spelling=Spelling()):
        self._random, self.spelling = np.random.default_rng(seed), spelling
        self.features = {*PAIRS[seed % len(PAIRS)], *(name for name in FEATURES if self._chance(0.12))}
        self.per_year, self.years = PER_YEAR[spelling.unit], int(self._random.integers(6, 13))
        self._first_day = datetime.date(2020 + spelling.shift, *self._pick([(1, 1), (3, 1), (7, 15)]))
        self.parameters = {"t0": self.time(self._number(1, 3)), "share": self._number(0.2, 0.7)}
        self.model = self._model()
        self.body = {"model": self.model, "start": self.time(0), "end": self.time(self.years)}
        self.totals, self.levels = ["new_infections", "I"], ["I", "S", "N"] + ["C"] * self._has_counter
        self.totals += ["cure"] * ("flows" in self.model)
        self._interventions()
        for feature in (feature for feature in FEATURES if feature in self.features):
            getattr(self, f"_{feature}")()
        self.measures = ["r0", "r0_squared", "r0_end", "peak:I", "peak_time:I", "peak:detected"]
        self.measures += [f"final:{name}" for name in self.levels] + [f"total:{name}" for name in self.totals]
        self.measures += ["total:detected"] + ["cost", "dalys"] * ("economics" in self.features)
        self.varied = self._pick(["beta", "gamma", "t0", "share"])
        self.solver = self._pick(["auto", "auto", "rk4", "dop853", "radau"])
        self._respell()

    def _chance(self, probability):
        return self._random.random() < probability

    def _number(self, low, high):
        return round(float(self._random.uniform(low, high)), 3)

    def _pick(self, choices):
        return choices[self._random.integers(len(choices))]

    def _rate(self, low, high):
        return self._number(low, high) / self.per_year

    def time(self, years):
        """So many years into the run."""
        if "dates" in self.features:
            return str(self._first_day + datetime.timedelta(round(365.25 * years)))
        return (2020 if self.spelling.unit == "year" else 0) + self.spelling.shift + years * self.per_year

    def _some_time(self):
        return self._pick(["t0", "t0", "t0 + 1 year", self.time(0), self.time(self._number(0.5, 5))])

    def _model(self):
        stages = ["E"] * self._chance(0.4) + ["I"]
        immune, deaths, births = self._chance(0.6), self._chance(0.4), self._chance(0.4)
        self._living = ["S", *stages] + ["R"] * immune
        self._has_counter = self._chance(0.6)
        rates = {"beta": (1.5, 3), "gamma": (0.6, 1.2), "onset": (2, 6), "waning": (0.2, 1), "mu": (0.01, 0.05)}
        self.parameters |= {name: self._rate(*ends) for name, ends in rates.items()}
        self._infected = "sum(I)" if "strata" in self.features else "I"
        everyone = self._pick(["sum(N)" if "strata" in self.features else "N", "10000"])
        flows = [("infection", "S", stages[0], f"beta*S*{self._infected}/{everyone}")]
        flows += [("progress", "E", "I", "onset*E")] * ("E" in stages)
        flows += [("cure", "I", "R" if immune else "S", "gamma*I")] + [("loss", "R", "S", "waning*R")] * immune
        flows += [("dying", "I", "D", "mu*I"), ("replacement", None, "S", "mu*I")] * deaths
        if births:
            flows += [("birth", None, "S", "mu*N"), *((f"exit_{x}", x, None, f"mu*{x}") for x in self._living)]
        flows += [("diagnosis", None, "C", "share*gamma*I")] * self._has_counter
        names = self._living + ["D"] * deaths + ["C"] * self._has_counter
        switch = self._pick(["I", "if(I < 300, I, 0)", "min(I, 900 - I/2)"]).replace("I", self._infected)
        model = {
            "time_unit": self.spelling.unit,
            "compartments": {name: {} for name in names},
            "infected": stages,
            "parameters": self.parameters,
            "definitions": {"N": " + ".join(self._living), "detected": f"share*{switch}"},
            "initial_conditions": {"S": 9900 - 500 * immune, "I": 100} | ({"R": 500} if immune else {}),
        }
        if self._has_counter:
            model["initial_conditions"]["C"] = self._pick([0, 250])
        if self._chance(0.7):
            return model | {"flows": [dict(zip(("name", "from", "to", "rate"), flow, strict=True)) for flow in flows]}
        terms = {name: [] for name in names}
        for _, source, target, rate in flows:
            terms.get(source, []).append(f"- {rate}")
            terms.get(target, []).append(f"+ {rate}")
        equations = {name: " ".join(own) for name, own in terms.items()}
        return model | {"equations": equations, "new_infections": {stages[0]: flows[0][3]}}

    def _interventions(self):
        changes = [
            {"scale": {"gamma": "1 + share"}},
            {"set": {"beta": "0.8*beta"}, "until": self.time(5.5)},
            {"ramp": {"share": 0.9}, "until": self.time(5.5)},
        ]
        self.body["interventions"] = [{"from": self._some_time()} | self._pick(changes)] * self._chance(0.7)

    def _strata(self):
        self.model["strata"] = {"age": ["young", "old"]}
        self.parameters["weight"] = {"young": 0.3, "old": 0.7}
        counts = self.model["initial_conditions"]
        counts |= {name: f"{count}*weight" for name, count in counts.items()}
        self.levels.append("I.old")
        if self._chance(0.7):
            self.model["moves"] = [{"name": "mixing", "along": "age", "rate": "mu*weight'"}]
            for name in self.model["compartments"].keys() - self._living:
                self.model["compartments"][name]["role"] = "counter"

    def _series(self):
        knots = {self.time(self._pick([-1, 0])): "beta", "t0": "0.8*beta", self.time(5): "1.1*beta"}
        self.parameters["contact"] = {"series": knots, "between": self._pick(["step", "linear"])}
        for flow in self.model.get("flows", ()):
            flow["rate"] = flow["rate"].replace("beta", "contact")
        for section in (self.model.get(key, {}) for key in ("equations", "new_infections")):
            section |= {name: rate.replace("beta", "contact") for name, rate in section.items()}

    def _events(self):
        repeats = self._pick([{}, {"every": "1 year"}, {"every": "6 months", "until": self.time(5.7)}])
        events = self.body.setdefault("events", [])
        events.append(
            {"name": "campaign", "at": self._some_time(), "move": {"from": "I", "to": "S", "share": "share"}} | repeats
        )
        events += [{"name": "law", "at": self._some_time(), "set": {"gamma": "1.1*gamma"}}] * self._chance(0.5)
        self.totals.append("campaign")

    def _triggers(self):
        level = self._number(200, 500)
        test = self._pick([f"I > {level}", f"new_infections > {level}/(1 year)", f"t >= t0 and I > {level}"])
        pair = [{"when": test, "set": {"waning": "waning/2", "gamma": "1.5*gamma"}}]
        pair += [{"when": f"I < {level / 2}", "set": {"gamma": "gamma/1.5"}}] * self._chance(0.5)
        response = [{"name": "response", "when": test, "move": {"from": "I", "to": "S", "share": 0.5}}]
        self.body.setdefault("events", []).extend(self._pick([pair, response]))

    def _dates(self):
        """`time` writes them."""

    def _burn_in(self):
        self.body["burn_in"] = self._pick(["equilibrium", "3 years"])

    def _economics(self):
        cost = [self._pick(["40*new_infections", "if(t < t0, 0, 900/(1 year))", "(I > 400)*70/(1 year)"])]
        cost += ["1000*(campaign > 0) + 10*min(campaign, 500)"] * ("events" in self.features)
        cost += ["300*law"] * any(event.get("name") == "law" for event in self.body.get("events", ()))
        terms = {"discount": self._pick([0, 0.03]), "cost": " + ".join(cost), "dalys": "0.2*I/(1 year)"}
        self.body["economics"] = terms | ({"from": self._some_time()} if self._chance(0.8) else {})

    def _targets(self):
        measure, by = (
            self._pick(["I", "new_infections*(1 year)", "I/N"]),
            self._pick(["t0 + 2.5 years", self.time(5.9)]),
        )
        since = self._pick([{}, {"since": "t0"}, {"since": self.time(0)}, {"since": self.time(2)}])
        self.body["targets"] = [
            {"name": "fewer", "measure": measure, "cut": self._number(0.05, 0.5), "by": by} | since,
            {"name": "few", "measure": "I", "at_most": self._number(300, 3000), "by": self.time(self.years)},
        ]

    def _uncertainty(self):
        ranges = {name: [0.9 * self.parameters[name], 1.1 * self.parameters[name]] for name in ("beta", "share")}
        self.body["uncertainty"] = ranges | ({"t0": [self.time(1), self.time(3)]} if self._chance(0.5) else {})

    def _respell(self):
        spelling, random = self.spelling, np.random.default_rng(self.years)
        for entry in self.model["compartments"].values():
            entry["description"] = str(random.choice(MISLEADING_DESCRIPTIONS)) if spelling.described else "some"
        for key in (key for key in _SHUFFLED if spelling.shuffled and key in self.model):
            section = self.model[key]
            items = list(section.items() if isinstance(section, dict) else section)
            self.model[key] = type(section)(items[index] for index in random.permutation(len(items)))
        self.body = self.renamed(self.body)

    def renamed(self, value):
        """Text, or any part of a scenario, with this spelling's names."""
        if isinstance(value, dict):
            return {self.renamed(key): item if key in _NOT_NAMES else self.renamed(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.renamed(item) for item in value]
        if isinstance(value, str) and self.spelling.renamed:
            return re.sub(r"\b[A-Za-z]+\b", lambda word: MISLEADING_NAMES.get(word[0], word[0]), value)
        return value
