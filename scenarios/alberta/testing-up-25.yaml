# The testing rate rises by a quarter in 2022.
extends: fitted.yaml
interventions:
  - {name: more testing, from: 2022, scale: {gamma: 1.25}}
