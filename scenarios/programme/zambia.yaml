# Zambia, on the programme model: a research model, not validated for any country.
# It overstates effects on transmission, so use it for antenatal care, and not to rank policies among adults.
# Save this as a file. Then: syphsim fit FILE --bayes, and let each policy extend the fitted.yaml that it writes.
#
# These are estimates for 2016 (Korenromp et al. 2019, PLoS ONE 14:e0211720, table S2, CC BY), and the model holds them
# steady from then on. Replace the lines marked LOCAL with your own, recent figures. All else is the model's default,
# which `syphsim models programme` lists with its source.
name: zambia
model: programme
start: 2016
end: 2040

parameters:
  population: 20*647084   # LOCAL: people aged 15 to 49. This is only a guess, and every cost per head rests on it
  fertility: 2*647084/population   # LOCAL: 647084 is the pregnancies a year. They stay so, whatever the population
  antenatal_visit: 0.986   # LOCAL: these three shares were reported
  antenatal_tested: 0.502   # LOCAL
  antenatal_treated: 0.511   # LOCAL. For a change over time: {series: {2016: 0.5, 2024: 0.8}}
  msm_share: 0   # LOCAL: the estimates say nothing of men who have sex with men, so they are left out
  cost_test: 3.02   # LOCAL: 2019 US dollars, the median of low- and middle-income countries
  cost_treatment: 6.81   # LOCAL

economics:
  from: 2027   # LOCAL: the year in which the policies begin

fit:
  parameters:
    partner_scale: [0.2, 8]
    # One prevalence cannot fix these four. They are fitted so that every draw of them still agrees with it.
    like_with_like: [0.1, 0.7]
    turnover: [0.03, 0.3]
    waning: [0.1, 1]
    early_latent_infectious: [0, 0.25]
  priors:
    partner_scale: {central: 1, range: [0.3, 3.5]}
    like_with_like: [0.1, 0.7]
    turnover: {loguniform: [0.03, 0.3]}
    waning: {loguniform: [0.1, 1]}
    early_latent_infectious: [0, 0.25]
  data:
    # LOCAL: active syphilis among pregnant women. The sd, about 25%, is assumed. For a survey, use in its place:
    # - {file: survey.csv, value: positive, out_of: tested, observes: prevalence_women}
    - {name: maternal prevalence, values: {2016: 0.025304}, observes: prevalence_women, kind: level, method: lognormal, sd: 0.25}
