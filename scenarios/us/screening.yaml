# The most active women and men are screened twice as often.
extends: fitted.yaml
interventions:
  - {name: screening by group, from: 2027, scale: {screening.high: 2}}
