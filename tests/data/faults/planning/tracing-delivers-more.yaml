# partners_per_index must be partners_traced. partners_treated is the term that the model costs.
model: programme
start: 2026
end: 2030
add:
  definitions:
    partners_treated: sum(traced*(E + P + S + A))
    index_cases: sum((detect_primary*reached + primary_care)*P + (detect_secondary*reached + secondary_care)*S + detect_later*reached*A)
    partners_per_index: partners_treated/index_cases
parameters: {msm_share: 0, cost_tracing: 40}
interventions:
  - {from: 2027, set: {partners_traced: 0.2}}
