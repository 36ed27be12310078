# The United States on the programme model, fitted to CDC's counts for 2015 to 2023. Use it with --bayes.
# `women`, `men` and `msm` are primary and secondary cases. Every value and prior here is assumed, unless it says.
name: us
model: programme
start: 2008
end: 2035
burn_in: none  # cases were rising, so it grows from a fitted seed
add:
  parameters:
    seed_msm: 0.01
    seed_others: 1e-5
    msm_level: 0.7
    msm_trend: {value: 1, description: partners of MSM in 2023 over those in 2015}
    trend: {value: 1, description: the same for others}
    level: 0.7
    care: {value: 0.1, min: 0, max: 0.9, description: treated for symptoms in each early stage}
    unstaged: {value: 0.15, min: 0, max: 1, description: early latent cases that are recorded as late or unknown}
    overlooked: {value: 0.2, min: 0, max: 1, description: primary and secondary cases that are recorded as early latent}
    screened_msm: 0.3
    screened_others: 0.05
    reported: {value: 0.8, min: 0, max: 1, description: diagnoses that are notified}
    partner_known: {value: 0.8, min: 0, max: 1, description: MSM cases that are recorded as such}
    congenital_reported: {value: 1, description: notified congenital cases for each case by WHO's formula}
    scatter: {value: 0.1, description: relative sd of the counts}
parameters:
  population: 150e6
  fertility: 0.05
  msm_share: 0.035
  antenatal_visit: 0.98
  antenatal_tested: 0.85
  antenatal_treated: 0.8
  partner_scale: {series: {2015: level, 2023: level*trend}}
  msm_scale: {series: {2015: msm_level/level, 2023: msm_level*msm_trend/(level*trend)}}
  seek_primary: care
  seek_secondary: care
  screening: screened_others
  screening.msm: screened_msm
  cost_test: 9.82  # an RPR in 2019, read in a cost-effectiveness study of emergency departments
  cost_treatment: 200
  cost_congenital_care: 13000  # from a review
  life_expectancy: 78
initial_conditions:
  U: share*population/2*((sex == women) + (sex == msw)*(1 - msm_share) + (sex == msm)*msm_share)
  P: {each: 0}
  P.women.high: seed_others*population/2
  P.msm.high: seed_msm*population/2*msm_share
economics: {from: 2027}
fit:
  method: negative-binomial
  parameters:
    seed_msm: [0.003, 0.05]
    seed_others: [1e-8, 1e-3]
    level: [0.2, 2]
    trend: [0.5, 2]
    msm_level: [0.1, 2]
    msm_trend: [0.5, 2]
    care: [0, 0.5]
    overlooked: [0, 0.9]
    screened_msm: [0.02, 2]
    screened_others: [0.005, 1]
    reported: [0.02, 1]
    partner_known: [0, 1]
    congenital_reported: [0.05, 20]
    like_with_like: [0.1, 0.7]
    turnover: [0.03, 0.3]
    waning: [0.1, 1]
    early_latent_infectious: [0, 0.25]
    scatter: [0, 1]
  priors:
    seed_msm: {loguniform: [0.003, 0.05]}  # it was established among MSM by 2008
    seed_others: {loguniform: [1e-8, 1e-3]}
    trend: {central: 1, range: [0.8, 1.25]}
    msm_trend: {central: 1, range: [0.8, 1.25]}
    screened_msm: {central: 0.38, range: [0.15, 0.9]}  # PPML's priors are 0.36 to 0.41
    screened_others: {central: 0.1, range: [0.03, 0.3]}  # and 0.10
    care: {central: 0.15, range: [0.04, 0.35]}
    overlooked: {beta: [2, 5]}
    partner_known: {central: 0.8, range: [0.65, 0.92]}  # the partners of 19 to 26% of men were unknown
    like_with_like: [0.1, 0.7]
    early_latent_infectious: [0, 0.25]
    msm_level: {central: 0.7, range: [0.3, 1.6]}
    reported: {central: 0.7, range: [0.3, 0.95]}
    congenital_reported: {central: 1, range: [0.3, 3]}
    turnover: {loguniform: [0.03, 0.3]}
    waning: {loguniform: [0.1, 1]}
    scatter: {normal: [0, 0.3]}
  data:
    - {name: women, file: cases.csv, value: women, kind: count, dispersion: 1/scatter^2,
       observes: reported*(1 - overlooked)*(primary_diagnosis.women + secondary_diagnosis.women)}
    - {name: men, file: cases.csv, value: men, kind: count, dispersion: 1/scatter^2,
       observes: reported*(1 - overlooked)*(primary_diagnosis + secondary_diagnosis - primary_diagnosis.women - secondary_diagnosis.women)}
    - {name: msm, file: cases.csv, value: msm, kind: count, dispersion: 1/scatter^2,
       observes: reported*(1 - overlooked)*partner_known*(primary_diagnosis.msm + secondary_diagnosis.msm)}
    - {name: early_latent, file: cases.csv, value: early_latent, kind: count, dispersion: 1/scatter^2,
       observes: reported*(1 - unstaged)*(early_latent_diagnosis + overlooked*(primary_diagnosis + secondary_diagnosis))}
    - {name: late_or_unknown, file: cases.csv, value: late_or_unknown, kind: count, dispersion: 1/scatter^2,
       observes: reported*(late_latent_diagnosis + tertiary_diagnosis
         + unstaged*(early_latent_diagnosis + overlooked*(primary_diagnosis + secondary_diagnosis)))}
    - {name: congenital, file: cases.csv, value: congenital, kind: count, dispersion: 1/scatter^2,
       observes: congenital_reported*who_cases_per_100k*births/100000}
