name: stages-screening
description: Screening is built up from 0.3 to 2 tests a year, over five years.
model: stages.yaml
interventions:
  - {name: screening built up, from: 2032, until: 2037, ramp: {screening: 2}}
