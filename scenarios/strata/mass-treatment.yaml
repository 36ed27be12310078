# Three yearly rounds of treatment for the most active, in an epidemic that has settled.
# Run it with --by activity.
extends: staged.yaml
start: 2020
end: 2040
burn_in: equilibrium
events:
  - name: mass treatment
    at: 2026
    every: 1
    until: 2029
    move:
      - {from: [P.high, S.high, A.high], to: V.high, share: 0.6}
      - {from: L.high, to: R.high, share: 0.6}
