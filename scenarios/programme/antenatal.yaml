# WHO's three 95s in antenatal care, reached over three years.
extends: fitted.yaml
interventions:
  - {name: antenatal scale-up, from: 2027, until: 2030, ramp: {antenatal_tested: 0.95, antenatal_treated: 0.95}}
