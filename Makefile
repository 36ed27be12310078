# Every target sets up its own virtual environment. `make PYTHON=python3.12 ...` picks the interpreter.
PYTHON ?= python3
VENV ?= .venv
SCENARIOS ?= 2000
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
SYPHSIM := $(BIN)/syphsim
PAPERS := $(addprefix scenarios/, brazil/acquired.yaml brazil/vertical.yaml alberta/disease-free.yaml \
	alberta/endemic.yaml alberta/no-renewal.yaml china/defaults.yaml china/as-printed.yaml critical-case congenital)

# The programme model's policies each take a minute of draws, so `make scenarios` leaves them out.
PLANS := $(filter-out %/zambia.yaml %/fit.yaml,$(wildcard scenarios/programme/*.yaml scenarios/us/*.yaml))

.PHONY: programme run test test-slow lint scenarios reproduce zhao policies bench fuzz sbml wheel oldest

run: $(VENV)/.base
	$(SYPHSIM) run $(PAPERS) --check

test: $(VENV)/.dev
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m "not slow"

test-slow: $(VENV)/.dev
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m slow

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Every scenario that is shipped, with its reference figures checked.
scenarios: $(VENV)/.base
	$(SYPHSIM) run scenario.yaml $(filter-out %/stages.yaml $(PLANS),$(wildcard scenarios/*/*.yaml)) --check --out outputs/scenarios

# Every table and figure of the five papers that can be computed. docs/papers.md goes through them.
reproduce: run zhao
	$(SYPHSIM) r0 --model acquired
	$(SYPHSIM) r0 --model vertical
	for case in disease-free endemic no-renewal; do \
		$(SYPHSIM) sweep gamma 0.2,0.5,0.7 --scenario scenarios/alberta/$$case.yaml \
			--measure r0 --measure peak:complication_rate --measure final:D || exit; \
	done
	$(SYPHSIM) fit scenarios/china/fit.yaml
	$(SYPHSIM) normal-form --model sis --order 4
	$(SYPHSIM) threshold b --model sis
	$(SYPHSIM) models congenital --net
	$(SYPHSIM) congenital evaluate

# Zhao et al.: Table 2, and the four control experiments.
zhao: $(VENV)/.base
	for n in 3000 5000; do \
		$(SYPHSIM) sensitivity scenarios/china/prcc.yaml --measure r0 --samples $$n --out outputs/china-prcc-$$n || exit; \
	done
	$(SYPHSIM) compare scenarios/china/defaults.yaml scenarios/china/other-betas.yaml
	$(SYPHSIM) sweep w 0.13:0.53:5 --model seirs --measure r0 --measure peak:I --measure final:I
	$(SYPHSIM) sweep gamma 0.5:0.9:5 --model seirs --measure r0 --measure final:I
	$(SYPHSIM) sweep alpha 0.9226:0.9626:5 --model seirs --measure r0 --measure final:I

# The worked fits, and the policies that build on them.
policies: $(VENV)/.base
	for place in brazil china alberta; do $(SYPHSIM) fit scenarios/$$place/fit.yaml || exit; done
	$(SYPHSIM) compare scenarios/china/fitted.yaml $(wildcard scenarios/china/control-*.yaml)
	$(SYPHSIM) compare scenarios/alberta/fitted.yaml $(wildcard scenarios/alberta/testing-up-*.yaml)

# The two calibrations of the programme model, and their antenatal policies. It takes about twenty minutes.
programme: $(VENV)/.base
	$(SYPHSIM) fit scenarios/programme/zambia.yaml --bayes
	cd scenarios/programme && $(abspath $(SYPHSIM)) compare fitted.yaml antenatal.yaml retest.yaml \
		--wtp 500 --out ../../outputs/zambia-compare
	$(SYPHSIM) fit scenarios/us/fit.yaml --bayes --budget 5000000 --holdout 2 --out outputs/us-holdout
	$(SYPHSIM) fit scenarios/us/fit.yaml --bayes --budget 5000000 --samples 400
	cd scenarios/us && $(abspath $(SYPHSIM)) compare fitted.yaml antenatal.yaml --wtp 50000 --out ../../outputs/us-compare

# `make bench ONLY="engine fit"` runs some of them.
bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ONLY)

# Bad input at length, and then so many random scenarios that each join two features.
fuzz: $(VENV)/.dev
	$(BIN)/python -m pytest -q -n auto tests/io/test_fuzz.py tests/exchange/test_fuzz.py --hypothesis-profile long
	SCENARIOS=$(SCENARIOS) $(BIN)/python -m pytest -q -n auto tests/properties

# Every case of the SBML Test Suite in ../shared/samples, of which `make test` runs a sample.
sbml: $(VENV)/.dev
	$(BIN)/python -m tests.exchange.suite

wheel:
	PYTHON=$(PYTHON) bash .ci/check-install

# The tests, on the oldest version of each dependency that pyproject.toml allows.
oldest:
	$(PYTHON) -m venv .venv-oldest
	.venv-oldest/bin/python -m pip install --quiet -e ".[dev,cluster,sinan,sbml]" \
		$$(grep -oE '"[a-z-]+>=[0-9.]+"' pyproject.toml | tr -d '"' | grep -vE 'hatchling|ruff|mypy' | sed 's/>=/==/')
	.venv-oldest/bin/python -m pytest -q -n auto --dist worksteal

$(VENV)/.base: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -e .
	touch $@

# Where datasus-dbc or libroadrunner has no wheel it would need a compiler, so its tests are skipped there.
$(VENV)/.dev: $(VENV)/.base
	$(BIN)/python -m pip install --quiet -e ".[dev,cluster,sbml]"
	$(BIN)/python -m pip install --quiet --only-binary datasus-dbc -e ".[sinan]" || echo "Skipping the .dbc tests."
	$(BIN)/python -m pip install --quiet --only-binary libroadrunner -e ".[peers]" || echo "Skipping libroadrunner."
	touch $@

# numbalsoda is built from source, so it is not in the extra. Without it, the benchmarks skip it with a notice.
$(VENV)/.bench: $(VENV)/.base
	$(BIN)/python -m pip install --quiet -e ".[bench]"
	$(BIN)/python -m pip install --quiet numbalsoda || echo "Skipping numbalsoda, which needs gfortran and cmake to build."
	touch $@
