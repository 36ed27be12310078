# The most active are screened twice a year.
extends: fitted.yaml
interventions:
  - {name: screening by group, from: 2027, set: {screening.high: 2}}
