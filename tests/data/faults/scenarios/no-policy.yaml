extends: same-name-base.yaml
interventions: []
