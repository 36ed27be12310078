# Those with symptoms are treated a tenth faster from 2021.
extends: fitted.yaml
interventions:
  - {from: 2021, scale: {gamma: 1.1}}
