# Those who are incubating are treated a tenth faster from 2021.
extends: fitted.yaml
interventions:
  - {from: 2021, scale: {alpha: 1.1}}
