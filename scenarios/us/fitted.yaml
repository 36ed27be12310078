# Written by syphsim: a Bayesian negative-binomial fit. The draws are the posterior's, and are paired by position.
format: 3
syphsim_version: 1.1.0
name: us-fitted
model:
  name: programme
  description: Stages, core groups, births and costs, to plan on. A research model, not validated for any country
  citation: syphsim's own synthesis of published parts, after STIsim, PPML, SHIELD, Spectrum and SITE. Each parameter
    has its source.
  time_unit: year
  strata:
    sex: [women, msw, msm]
    activity: [low, medium, high]
  compartments:
    U: {label: People never infected, unit: people, description: never infected}
    E: {label: Incubating infections, unit: people, description: incubating}
    P: {label: Primary infections, unit: people, description: primary}
    S: {label: Secondary infections, unit: people, description: secondary}
    A: {label: Early latent infections, unit: people, description: early latent}
    L: {label: Late latent infections, unit: people, description: late latent}
    T: {label: Tertiary infections, unit: people, description: tertiary}
    R: {label: People protected after late treatment, unit: people, description: 'treated late, and protected'}
    V: {label: People susceptible after treatment, unit: people, description: 'treated before, and susceptible'}
  infected: [E, P, S, A, L, T]
  parameters:
    population:
      value: 1000000
      min: 0.0
      max: 10000000000.0
      description: people aged 15 to 49
      unit: people
      range: [10000.0, 1000000000.0]
      label: Population aged 15 to 49
      source: assumed
    mu:
      value: 1/35
      min: 0.0
      max: 1.0
      description: entry at 15 and exit at 50
      unit: per year
      range: [0.02, 0.05]
      label: Rate of entry and exit
      source: the age range of SITE (Machekera et al. 2021), read in its abstract
    msm_share:
      value: 0.03
      min: 0.0
      max: 0.5
      description: men who have sex with men, of all men
      unit: share
      range: [0.01, 0.05]
      label: MSM among men
      source: assumed, between the 2.5% and 4.5% of two US states (Grey 2016), read in PPML
    share:
      by: [sex, activity]
      value:
        women: [0.85, 0.14, 0.01]
        msw: [0.8, 0.18, 0.02]
        msm: [0.72, 0.15, 0.13]
      min: 0.0
      max: 1.0
      description: each activity group within its sex. Each row adds up to 1
      unit: share
      range: [0.01, 0.85]
      label: Size of the activity group
      source: defaults of STIsim. For MSM, scripts after Tuite and Fisman 2016
    partners:
      by: activity
      value: {low: 0.6, medium: 3, high: 20}
      min: 0.0
      max: 500.0
      description: new partners
      unit: per year
      range: [0.5, 40.0]
      label: Partner change rate
      source: assumed
    partner_scale:
      value: 1
      min: 0.0
      max: 50.0
      description: multiplies everyone's partners. Fit it to the place
      unit: factor
      range: [0.5, 2.0]
      label: Partner change multiplier
      source: assumed
    msm_scale:
      value: 1
      min: 0.0
      max: 50.0
      description: multiplies the partners of MSM further
      unit: factor
      range: [0.5, 2.0]
      label: Partner change multiplier for MSM
      source: assumed
    like_with_like:
      value: 0.3
      min: 0.0
      max: 1.0
      description: partnerships kept for one's own activity group
      unit: share
      range: [0.1, 0.7]
      label: Assortative mixing
      source: assumed, as in Rekart et al.'s code. Other models give it a flat prior
      structural: true
    turnover:
      value: 0.1
      min: 0.0
      max: 10.0
      description: drawing one's activity group again
      unit: per year
      range: [0.03, 0.3]
      label: Activity group turnover
      source: assumed
      structural: true
    beta:
      value: 0.6
      min: 0.0
      max: 1.0
      description: transmission in a partnership, when primary or secondary
      unit: share
      range: [0.4, 0.78]
      label: Transmission probability
      source: Garnett et al. 1997, read in Rekart et al.'s code. Range from PPML's prior
    early_latent_infectious:
      value: 0
      min: 0.0
      max: 1.0
      description: infectiousness when early latent, beside primary
      unit: factor
      range: [0.0, 0.25]
      label: Early latent infectiousness
      source: assumed, as in PPML. SHIELD has 0.25
      structural: true
    onset:
      value: 365/25
      min: 0.0
      max: 10000.0
      description: from incubating to primary
      unit: per year
      range: [7.3, 17.4]
      label: Progression to primary
      source: 25 days, read in PPML
    to_secondary:
      value: 365/46
      min: 0.0
      max: 1000.0
      description: from primary to secondary
      unit: per year
      range: [6.0, 13.0]
      label: Progression to secondary
      source: 46 days (Garnett et al. 1997), read in scripts after Tuite and Fisman 2016
    to_latent:
      value: 365/108
      min: 0.0
      max: 1000.0
      description: from secondary to early latent
      unit: per year
      range: [2.6, 6.0]
      label: Progression to early latent
      source: 108 days (Garnett et al. 1997), read in STIsim
    leave_early_latent:
      value: 365/186
      min: 0.0
      max: 1000.0
      description: leaving early latency
      unit: per year
      range: [0.5, 2.2]
      label: Exit from early latency
      source: assumed, so that early syphilis lasts the year of the US case definition
    relapse:
      value: 0.25
      min: 0.0
      max: 1.0
      description: of those leaving early latency, the share who are secondary again
      unit: share
      range: [0.2, 0.35]
      label: Relapse probability
      source: read in SHIELD, whose own source was not checked
    to_tertiary:
      value: 0.01
      min: 0.0
      max: 1.0
      description: from late latent to tertiary
      unit: per year
      range: [0.008, 0.05]
      label: Progression to tertiary
      source: SHIELD's own fit
    waning:
      value: 1/5
      min: 0.0
      max: 100.0
      description: loss of protection after late treatment
      unit: per year
      range: [0.1, 1.0]
      label: Waning of protection
      source: assumed, as in scripts after Tuite and Fisman 2016. The evidence is weak
      structural: true
    background:
      value: 0.15
      min: 0.0
      max: 10.0
      description: clearance with no diagnosis, as by other antibiotics
      unit: per year
      range: [0.01, 0.3]
      label: Background clearance rate
      source: assumed, to give the 3 years of infection of WHO's estimates
    seek_primary:
      by: sex
      value: {women: 0.13, msw: 0.2, msm: 0.2}
      min: 0.0
      max: 0.95
      description: treated for symptoms while primary
      unit: share
      range: [0.05, 0.4]
      label: Care seeking when primary
      source: 30% of women and 36% of men in both stages, from SITE's abstract. The split is assumed
    seek_secondary:
      value: 0.2
      min: 0.0
      max: 0.95
      description: treated for symptoms while secondary
      unit: share
      range: [0.1, 0.4]
      label: Care seeking when secondary
      source: 30% of women and 36% of men in both stages, from SITE's abstract. The split is assumed
    seek_tertiary:
      value: 0.1
      min: 0.0
      max: 100.0
      description: treatment for tertiary symptoms
      unit: per year
      range: [0.05, 1.0]
      label: Care seeking when tertiary
      source: assumed
    screening:
      by: [sex, activity]
      value:
        women: [0.02, 0.02, 0.2]
        msw: [0.02, 0.02, 0.05]
        msm: [0.02, 0.02, 0.2]
      min: 0.0
      max: 12.0
      description: tests of those with no symptoms, outside pregnancy
      unit: per year
      range: [0.01, 0.4]
      label: Screening rate
      source: assumed
    linked:
      value: 0.89
      min: 0.0
      max: 1.0
      description: treated after a positive screening test
      unit: share
      range: [0.6, 0.98]
      label: Linkage to treatment
      source: US data, read in SHIELD
    cure:
      value: 0.95
      min: 0.1
      max: 1.0
      description: cured by a treatment
      unit: share
      range: [0.9, 1.0]
      label: Cure probability
      source: Clement et al. 2014, read in STIsim's study of Zimbabwe
    detect_primary:
      value: 0.85
      min: 0.0
      max: 1.0
      description: sensitivity of a rapid test when primary
      unit: share
      range: [0.2, 1.0]
      label: Test sensitivity when primary
      source: stored sera, doi 10.1371/journal.pone.0091504
    detect_secondary:
      value: 0.96
      min: 0.0
      max: 1.0
      description: sensitivity when secondary
      unit: share
      range: [0.94, 1.0]
      label: Test sensitivity when secondary
      source: stored sera, doi 10.1371/journal.pone.0091504
    detect_later:
      value: 0.9
      min: 0.0
      max: 1.0
      description: sensitivity in later stages
      unit: share
      range: [0.88, 0.97]
      label: Test sensitivity in later stages
      source: stored sera, doi 10.1371/journal.pone.0091504
    specificity:
      value: 0.985
      min: 0.0
      max: 1.0
      description: testing negative, of those never infected
      unit: share
      range: [0.925, 0.995]
      label: Test specificity
      source: stored sera, doi 10.1371/journal.pone.0091504
    stays_positive:
      value: 0.8
      min: 0.0
      max: 1.0
      description: still positive on a treponemal test after cure
      unit: share
      range: [0.7, 0.95]
      label: Seropositivity after cure
      source: read in STIsim
    penicillin:
      value: 1
      min: 0.0
      max: 1.0
      description: of the doses needed, those in stock
      unit: share
      range: [0.5, 1.0]
      label: Penicillin availability
      source: assumed
    fertility:
      value: 0.1
      min: 0.001
      max: 1.0
      description: births for each woman
      unit: per year
      range: [0.04, 0.22]
      label: Fertility rate
      source: assumed
    antenatal_visit:
      value: 0.9
      min: 0.0
      max: 1.0
      description: pregnant women with an antenatal visit
      unit: share
      range: [0.5, 1.0]
      label: Antenatal care coverage
      source: assumed. Korenromp et al. 2019 has each country's
    antenatal_tested:
      value: 0.66
      min: 0.0
      max: 1.0
      description: of those, tested
      unit: share
      range: [0.1, 1.0]
      label: Antenatal testing coverage
      source: assumed. Korenromp et al. 2019 has each country's
    antenatal_treated:
      value: 0.78
      min: 0.0
      max: 1.0
      description: of those positive, treated
      unit: share
      range: [0.3, 1.0]
      label: Antenatal treatment coverage
      source: assumed. Korenromp et al. 2019 has each country's
    stillbirth_risk:
      value: 0.21
      min: 0.0
      max: 1.0
      description: excess stillbirth or fetal loss, untreated
      unit: share
      range: [0.16, 0.26]
      label: Risk of stillbirth
      source: Gomez et al. 2013, read in Spectrum
    death_risk:
      value: 0.09
      min: 0.0
      max: 1.0
      description: excess neonatal death, untreated
      unit: share
      range: [0.07, 0.11]
      label: Risk of neonatal death
      source: Gomez et al. 2013, read in Spectrum
    preterm_risk:
      value: 0.06
      min: 0.0
      max: 1.0
      description: excess preterm birth or low weight, untreated
      unit: share
      range: [0.045, 0.075]
      label: Risk of preterm birth
      source: Gomez et al. 2013, read in Spectrum
    congenital_risk:
      value: 0.16
      min: 0.0
      max: 1.0
      description: clinical congenital syphilis, untreated
      unit: share
      range: [0.12, 0.2]
      label: Risk of congenital syphilis
      source: Gomez et al. 2013, read in Spectrum
    stillbirth_cut:
      value: 0.82
      min: 0.0
      max: 1.0
      description: stillbirths that treatment prevents
      unit: share
      range: [0.67, 0.9]
      label: Efficacy against stillbirth
      source: Blencowe et al. 2011
    death_cut:
      value: 0.8
      min: 0.0
      max: 1.0
      description: neonatal deaths that it prevents
      unit: share
      range: [0.68, 0.87]
      label: Efficacy against neonatal death
      source: Blencowe et al. 2011
    preterm_cut:
      value: 0.64
      min: 0.0
      max: 1.0
      description: preterm births that it prevents
      unit: share
      range: [0.53, 0.73]
      label: Efficacy against preterm birth
      source: Blencowe et al. 2011
    congenital_cut:
      value: 0.97
      min: 0.0
      max: 1.0
      description: clinical cases that it prevents
      unit: share
      range: [0.93, 0.98]
      label: Efficacy against congenital syphilis
      source: Blencowe et al. 2011
    retest:
      value: 0
      min: 0.0
      max: 1.0
      description: of women tested in pregnancy, those tested again late in it
      unit: share
      range: [0.0, 0.9]
      label: Antenatal retesting coverage
      source: assumed
    retest_in_time:
      value: 0.5
      min: 0.0
      max: 1.0
      description: of infections caught after the first test, those that a second can find in time
      unit: share
      range: [0.3, 0.7]
      label: Infections retested in time
      source: assumed
    extra_care:
      value: 0
      min: 0.0
      max: 0.9
      description: of those who would not seek care for a symptom, those whom a campaign brings in
      unit: share
      range: [0.0, 0.5]
      label: Extra care seeking
      source: assumed
    partners_traced:
      value: 0
      min: 0.0
      max: 2.0
      description: infected partners treated for each early diagnosis
      unit: people
      range: [0.0, 0.4]
      label: Partners treated per diagnosis
      source: 0.2 is what seven US areas reached, read in SHIELD
    condom_use:
      by: activity
      value: {low: 0, medium: 0, high: 0}
      min: 0.0
      max: 1.0
      description: partnerships newly protected by condoms. Between two groups, the mean of theirs
      unit: share
      range: [0.0, 0.5]
      label: Extra condom use
      source: assumed
    condom_effect:
      value: 0.53
      min: 0.0
      max: 1.0
      description: transmission that condoms prevent in a partnership
      unit: share
      range: [0.2, 0.9]
      label: Condom efficacy
      source: assumed, from a value per act fitted in STIsim's study of Zimbabwe
    doxy_use:
      by: [sex, activity]
      value:
        women: [0, 0, 0]
        msw: [0, 0, 0]
        msm: [0, 0, 0]
      min: 0.0
      max: 1.0
      description: using doxy-PEP
      unit: share
      range: [0.0, 0.25]
      label: Doxy-PEP coverage
      source: assumed
    doxy_effect:
      by: sex
      value: {women: 0, msw: 0, msm: 0.79}
      min: 0.0
      max: 1.0
      description: infections that doxy-PEP prevents. Trials show it only in MSM and trans women
      unit: share
      range: [0.0, 0.87]
      label: Doxy-PEP efficacy
      source: three trials pooled (0.65 to 0.87), read in SHIELD. For women, Stewart et al. 2023
    mass_coverage:
      by: [sex, activity]
      value:
        women: [0, 0, 0]
        msw: [0, 0, 0]
        msm: [0, 0, 0]
      min: 0.0
      max: 0.99
      description: treated within a year with no test
      unit: share
      range: [0.0, 0.8]
      label: Mass treatment coverage
      source: assumed
    discount:
      value: 0.03
      min: 0.0
      max: 0.2
      description: of costs, DALYs and years of life
      unit: per year
      range: [0.0, 0.06]
      label: Discount rate
      source: assumed, as is usual
    cost_test:
      value: 3.02
      min: 0.0
      max: 1000000.0
      description: a test, with staff
      unit: US dollars
      range: [1.96, 5.06]
      label: Cost per test
      source: median of 132 countries in 2019 (Guttmacher), read in Data for Decisions' files
    cost_treatment:
      value: 6.81
      min: 0.0
      max: 1000000.0
      description: a treatment, with staff
      unit: US dollars
      range: [4.96, 10.37]
      label: Cost per treatment
      source: median of 132 countries in 2019 (Guttmacher), read in Data for Decisions' files
    cost_congenital_care:
      value: 0
      min: 0.0
      max: 10000000.0
      description: care of a clinical congenital case. At 0, no saving is counted
      unit: US dollars
      range: [0.0, 13448.0]
      label: Cost per congenital case
      source: assumed. A review gives a median of 20% of GDP per head, read in Data for Decisions' files
    cost_campaign:
      value: unknown
      min: 0.0
      max: 1000000.0
      description: a campaign for care, for each person in a year
      unit: US dollars
      range: [0.01, 10.0]
      label: Campaign cost per person-year
      source: none found. The range is assumed
    cost_tracing:
      value: unknown
      min: 0.0
      max: 1000000.0
      description: tracing, for each infected partner who is treated
      unit: US dollars
      range: [10.0, 2000.0]
      label: Cost per partner traced
      source: none found. The range is assumed
    cost_condoms:
      value: unknown
      min: 0.0
      max: 1000000.0
      description: condoms, for each user in a year
      unit: US dollars
      range: [1.0, 100.0]
      label: Condom cost per user-year
      source: none found. The range is assumed
    cost_doxy:
      value: unknown
      min: 0.0
      max: 1000000.0
      description: doxy-PEP, for each user in a year
      unit: US dollars
      range: [5.0, 500.0]
      label: Doxy-PEP cost per user-year
      source: none found. The range is assumed
    cost_mass:
      value: unknown
      min: 0.0
      max: 1000000.0
      description: reaching each person in a mass round, beyond the treatment
      unit: US dollars
      range: [0.5, 50.0]
      label: Mass treatment cost per person
      source: none found. The range is assumed
    life_expectancy:
      value: 65
      min: 0.0
      max: 120.0
      description: at birth
      unit: years
      range: [50.0, 85.0]
      label: Life expectancy
      source: assumed
    stillbirth_weight:
      value: 1
      min: 0.0
      max: 1.0
      description: a stillbirth, beside a neonatal death. This is a value judgement
      unit: factor
      range: [0.0, 1.0]
      label: Weight of a stillbirth
      source: assumed. Studies use 1, 0 or about 0.17, read in Miao et al. 2024
    weight_early:
      value: 0.006
      min: 0.0
      max: 1.0
      description: disability when primary or secondary
      unit: factor
      range: [0.002, 0.012]
      label: Disability weight of early syphilis
      source: Global Burden of Disease, read in Miao et al. 2024
    weight_tertiary:
      value: 0.203
      min: 0.0
      max: 1.0
      description: disability when tertiary
      unit: factor
      range: [0.134, 0.29]
      label: Disability weight of tertiary syphilis
      source: Global Burden of Disease, read in Miao et al. 2024
    dalys_congenital:
      value: 0.315*3
      min: 0.0
      max: 100.0
      description: 'of a clinical congenital case: a weight of 0.315 for 3 years'
      unit: DALYs
      range: [0.48, 9.0]
      label: Burden of a congenital case
      source: Global Burden of Disease 1990, read in Miao et al. 2024
    dalys_preterm:
      value: 0.106
      min: 0.0
      max: 100.0
      description: 'of a preterm birth: a weight of 0.106 for a year'
      unit: DALYs
      range: [0.05, 3.0]
      label: Burden of a preterm birth
      source: Global Burden of Disease 1990, read in Miao et al. 2024
    seed_msm: 0.01
    seed_others: 1.0e-05
    msm_level: 0.7
    msm_trend: {value: 1, description: partners of MSM in 2023 over those in 2015}
    trend: {value: 1, description: the same for others}
    level: 0.7
    care: {value: 0.1, min: 0.0, max: 0.9, description: treated for symptoms in each early stage}
    unstaged: {value: 0.15, min: 0.0, max: 1.0, description: early latent cases that are recorded as late or unknown}
    overlooked: {value: 0.2, min: 0.0, max: 1.0, description: primary and secondary cases that are recorded as early
        latent}
    screened_msm: 0.3
    screened_others: 0.05
    reported: {value: 0.8, min: 0.0, max: 1.0, description: diagnoses that are notified}
    partner_known: {value: 0.8, min: 0.0, max: 1.0, description: MSM cases that are recorded as such}
    congenital_reported: {value: 1, description: notified congenital cases for each case by WHO's formula}
    scatter: {value: 0.1, description: relative sd of the counts}
  definitions:
    N: {value: U + E + P + S + A + L + T + R + V, label: Population, unit: people}
    offered: {value: partner_scale*(1 + (sex == msm)*(msm_scale - 1))*partners*N, label: Partnerships offered, unit: per
        year}
    all_offered: {value: sum(offered over activity), label: Partnerships offered by all groups, unit: per year}
    sought: {value: ((sex == women)*(sex' == msw) + (sex == msw)*(sex' == women) + (sex == msm)*(sex' == msm))*offered
        *(like_with_like*(activity == activity') + (1 - like_with_like)*offered'/all_offered'), label: Partnerships
        sought, unit: per year}
    formed: {value: sqrt(sought*sought'), label: Partnerships formed, unit: per year}
    infectious: {value: (P + S + early_latent_infectious*A)/N, label: Infectious prevalence, unit: share}
    force: {value: beta*(1 - doxy_use*doxy_effect) *sum(formed*(1 - condom_effect*(condom_use + condom_use')/2)*infectious'
        over sex' activity')/N, label: Force of infection, unit: per year}
    infections: {value: force*(U + V), label: Infections, unit: per year}
    negligible: {value: 1e-12*population, label: Negligible count, unit: people}
    found: {value: antenatal_visit*antenatal_tested*antenatal_treated*penicillin, label: Antenatal test and treatment
        coverage, unit: share}
    reached_by_first_test: {value: screening*linked*penicillin + (sex == women)*fertility*found, label: Rate of
        reach by a first test, unit: per year}
    detectable: {value: detect_primary*P + detect_secondary*S + detect_later*(A + L + T), label: Detectable infections,
      unit: people}
    found_by_retest: {value: (sex == women)*found*retest*retest_in_time*fertility*infections*20/52, label: Infections
        found by a retest, unit: per year}
    reached: {value: reached_by_first_test + found_by_retest/(abs(detectable) + negligible), label: Rate of reach
        by any test, unit: per year}
    primary_visits: {value: to_secondary*(1/((1 - seek_primary)*(1 - extra_care)) - 1), label: Visit rate when primary,
      unit: per year}
    secondary_visits: {value: to_latent*(1/((1 - seek_secondary)*(1 - extra_care)) - 1), label: Visit rate when
        secondary, unit: per year}
    primary_care: {value: penicillin*primary_visits, label: Rate of care when primary, unit: per year}
    secondary_care: {value: penicillin*secondary_visits, label: Rate of care when secondary, unit: per year}
    primary_index_rate: {value: detect_primary*reached + primary_care, label: Index diagnosis rate when primary,
      unit: per year}
    secondary_index_rate: {value: detect_secondary*reached + secondary_care, label: Index diagnosis rate when secondary,
      unit: per year}
    index_diagnoses: {value: primary_index_rate*P + secondary_index_rate*S + detect_later*reached*A, label: Index
        diagnoses, unit: per year}
    years_primary: {value: 1/(to_secondary + primary_index_rate), label: Time spent primary, unit: years}
    years_secondary: {value: to_secondary*years_primary/(to_latent + secondary_index_rate), label: Time spent secondary,
      unit: years}
    years_early_latent: {value: to_latent*years_secondary/(leave_early_latent + detect_later*reached), label: Time
        spent early latent, unit: years}
    noticed: {value: (primary_index_rate*years_primary + secondary_index_rate*years_secondary + detect_later*reached*years_early_latent)
        /(1/onset + years_primary + years_secondary + years_early_latent), label: Mean early diagnosis rate, unit: per
        year}
    partners_noticed: {value: sum(formed*noticed' over sex' activity')/sum(formed over sex' activity'), label: Diagnosis
        rate of partners, unit: per year}
    same_network: {value: (sex == msm) == (sex' == msm), label: Same sexual network, unit: 1 or 0}
    tracing_scale: {value: (abs(sum(same_network*index_diagnoses' over sex' activity')) + negligible) /(abs(sum(same_network*(partners_noticed*(E
        + P + S + A))' over sex' activity')) + negligible), label: Tracing multiplier, unit: factor}
    traced: {value: partners_traced*partners_noticed*tracing_scale, label: Tracing rate, unit: per year}
    mass: {value: -log(1 - cure*penicillin*mass_coverage)/cure, label: Mass treatment rate, unit: per year}
    primary_rate: {value: primary_index_rate + traced, label: Treatment rate when primary, unit: per year}
    secondary_rate: {value: secondary_index_rate + traced, label: Treatment rate when secondary, unit: per year}
    prevalence: {value: sum(P + S + A + L + T)/sum(N), label: Prevalence, unit: share}
    prevalence_women: {value: sum(P.women + S.women + A.women + L.women + T.women)/sum(N.women), label: Prevalence
        in women, unit: share}
    incidence_per_1000: {value: 1000*sum(infections)/sum(N), label: Incidence, unit: 'per 1,000 people per year'}
    births: {value: fertility*sum(N.women), label: Births, unit: per year}
    infected_late: {value: fertility*sum(infections.women)*20/52, label: Infections late in pregnancy, unit: per
        year}
    infected_births: {value: fertility*sum(E.women + P.women + S.women + A.women + L.women + T.women) + infected_late,
      label: Births to infected women, unit: per year}
    treated_births: {value: found*fertility*sum(detectable.women) + sum(found_by_retest), label: Births to treated
        women, unit: per year}
    stillbirths: {value: stillbirth_risk*(infected_births - stillbirth_cut*treated_births), label: Stillbirths,
      unit: per year}
    neonatal_deaths: {value: death_risk*(infected_births - death_cut*treated_births), label: Neonatal deaths, unit: per
        year}
    preterm_births: {value: preterm_risk*(infected_births - preterm_cut*treated_births), label: Preterm or low-weight
        births, unit: per year}
    congenital_cases: {value: congenital_risk*(infected_births - congenital_cut*treated_births), label: Clinical
        congenital cases, unit: per year}
    adverse_births: {value: stillbirths + neonatal_deaths + preterm_births + congenital_cases, label: Adverse birth
        outcomes, unit: per year}
    adverse_per_100k: {value: 100000*adverse_births/births, label: Adverse birth rate, unit: 'per 100,000 births'}
    who_cases_per_100k: {value: 100000*prevalence_women*(1 - found*(1 - 0.0822)), label: WHO congenital rate,
      unit: 'per 100,000 births'}
    tests: {value: sum(screening*N) + births*antenatal_visit*antenatal_tested*(1 + retest) + sum(primary_visits*P
        + secondary_visits*S + seek_tertiary*T), label: Tests, unit: per year}
    overtreatments: {value: 'sum(reached_by_first_test*((1 - specificity)*U + stays_positive*(V + R))) + found*retest*fertility*specificity*(1
        - specificity)*sum(U.women) + max(0, sum(penicillin*mass_coverage*N - mass*(E + P + S + A + L + T)))', label: Treatments
        of uninfected people, unit: per year}
    treatments: {value: overtreatments + sum(primary_rate*P + secondary_rate*S + detect_later*reached*(A + L + T)
        + traced*(E + A) + penicillin*seek_tertiary*T + mass*(E + P + S + A + L + T)), label: Treatments, unit: per
        year}
    years_lost: {value: 'if(discount > 0, (1 - (1 + discount)^(-life_expectancy))/log(1 + discount), life_expectancy)',
      label: Discounted life lost per death, unit: years}
  flows:
  - {name: entry, to: U, rate: mu*share*population/2*((sex == women) + (sex == msw)*(1 - msm_share) + (sex == msm)*msm_share),
    label: People reaching age 15, unit: per year}
  - {name: first_infection, from: U, to: E, rate: force*U, label: First infections, unit: per year}
  - {name: reinfection, from: V, to: E, rate: force*V, label: Reinfections, unit: per year}
  - {name: E_to_P, from: E, to: P, rate: onset*E, label: Progressions to primary, unit: per year}
  - {name: P_to_S, from: P, to: S, rate: to_secondary*P, label: Progressions to secondary, unit: per year}
  - {name: S_to_A, from: S, to: A, rate: to_latent*S, label: Progressions to early latent, unit: per year}
  - {name: A_to_S, from: A, to: S, rate: relapse*leave_early_latent*A, label: Relapses, unit: per year}
  - {name: A_to_L, from: A, to: L, rate: (1 - relapse)*leave_early_latent*A, label: Progressions to late latent,
    unit: per year}
  - {name: L_to_T, from: L, to: T, rate: to_tertiary*L, label: Progressions to tertiary, unit: per year}
  - {name: primary_diagnosis, from: P, to: V, rate: cure*primary_rate*P, label: Primary diagnoses, unit: per year}
  - {name: secondary_diagnosis, from: S, to: V, rate: cure*secondary_rate*S, label: Secondary diagnoses, unit: per
      year}
  - {name: early_latent_diagnosis, from: A, to: V, rate: cure*(detect_later*reached + traced)*A, label: Early latent
      diagnoses, unit: per year}
  - {name: late_latent_diagnosis, from: L, to: R, rate: cure*detect_later*reached*L, label: Late latent diagnoses,
    unit: per year}
  - {name: tertiary_diagnosis, from: T, to: R, rate: cure*(detect_later*reached + penicillin*seek_tertiary)*T, label: Tertiary
      diagnoses, unit: per year}
  - {name: E_to_U, from: E, to: U, rate: (background + cure*(traced + mass))*E, label: Undiagnosed cures while incubating,
    unit: per year}
  - {name: P_to_V, from: P, to: V, rate: (background + cure*mass)*P, label: Undiagnosed primary cures, unit: per
      year}
  - {name: S_to_V, from: S, to: V, rate: (background + cure*mass)*S, label: Undiagnosed secondary cures, unit: per
      year}
  - {name: A_to_V, from: A, to: V, rate: (background + cure*mass)*A, label: Undiagnosed early latent cures, unit: per
      year}
  - {name: L_to_R, from: L, to: R, rate: (background + cure*mass)*L, label: Undiagnosed late latent cures, unit: per
      year}
  - {name: T_to_R, from: T, to: R, rate: cure*mass*T, label: Undiagnosed tertiary cures, unit: per year}
  - {name: R_to_V, from: R, to: V, rate: waning*R, label: Losses of protection, unit: per year}
  moves:
  - {name: exit, rate: mu, label: People reaching age 50, unit: per year}
  - {name: change_of_group, along: activity, rate: turnover*share.activity', label: Changes of activity group, unit: per
      year}
  headline: ['total:new_infections', 'total:adverse_births', 'total:stillbirths', 'total:neonatal_deaths', 'total:tests',
    'total:treatments', 'final:prevalence', 'final:incidence_per_1000', 'final:adverse_per_100k', 'final:who_cases_per_100k']
cautions: ['This model overstates effects on transmission. It imports no infection, so a low, steady prevalence
    puts R0 near 1, where any small change seems to end syphilis. Do not use it to rank symptom care, tracing, screening,
    condoms, doxy-PEP or mass treatment, or to judge the incidence target.', 'WHO''s cases include all adverse births,
    but who_cases_per_100k assumes a perfect test and no infection in pregnancy. Where it is below adverse_per_100k
    it is too low, so the target ''congenital'' uses the larger.']
parameters:
  population: 150000000
  fertility: 0.05
  msm_share: 0.035
  antenatal_visit: 0.98
  antenatal_tested: 0.85
  antenatal_treated: 0.8
  partner_scale:
    series: {2015: level, 2023: level*trend}
  msm_scale:
    series: {2015: msm_level/level, 2023: msm_level*msm_trend/(level*trend)}
  seek_primary: care
  seek_secondary: care
  screening: screened_others
  screening.msm: screened_msm
  cost_test: 9.82
  cost_treatment: 200
  cost_congenital_care: 13000
  life_expectancy: 78
  seed_msm: 0.01615838578482931
  seed_others: 1.7601537894387688e-05
  level: 0.3642380273645996
  trend: 1.129030785203331
  msm_level: 0.5624233195527726
  msm_trend: 1.1234318003340502
  care: 0.04822198773864213
  overlooked: 0.33481780297782915
  screened_msm: 1.4961634472325565
  screened_others: 0.21676919274454523
  reported: 0.7295122375779712
  partner_known: 0.7267686137034132
  congenital_reported: 0.647545516848808
  like_with_like: 0.5036738791102406
  turnover: 0.04871299485239676
  waning: 0.16997067715810074
  early_latent_infectious: 0.10289526712350383
  scatter: 0.07161826771281278
initial_conditions:
  U: share*population/2*((sex == women) + (sex == msw)*(1 - msm_share) + (sex == msm)*msm_share)
  P: {each: 0}
  P.women.high: seed_others*population/2
  P.msm.high: seed_msm*population/2*msm_share
start: 2008
end: 2035
output_step: 0.25
solver: {method: auto, runs: 1000, seed: 1}
uncertainty:
  seed_msm:
    draws: [0.00774719561, 0.00821438122, 0.0202099625, 0.00483493197, 0.029870502, 0.00457938102, 0.00348581258,
      0.00335159271, 0.00512142097, 0.00301161857, 0.0048131571, 0.03801502, 0.0196507037, 0.00674139229, 0.00304048182,
      0.0244897014, 0.0042677751, 0.0480898285, 0.0243006357, 0.011837112, 0.0250762718, 0.0373653077, 0.0228312684,
      0.00330012422, 0.0490684241, 0.00732737086, 0.0319434661, 0.0362993029, 0.00382771432, 0.00442046847, 0.0167888422,
      0.0311389104, 0.01076326, 0.0226855658, 0.00861353253, 0.0229780699, 0.00680454654, 0.0156983629, 0.00462648509,
      0.0205411933, 0.00750766233, 0.0241686311, 0.0222558928, 0.00918378391, 0.00467159588, 0.0111401605, 0.0299584601,
      0.00804211729, 0.0211418058, 0.0123858487, 0.0248530048, 0.0123657855, 0.00445464055, 0.00431938842, 0.02863354,
      0.00882764257, 0.00511902976, 0.00800421623, 0.0315678377, 0.0366303689, 0.035001469, 0.0387116206, 0.00500852807,
      0.0275798216, 0.0220182753, 0.00619775017, 0.0440233793, 0.0122723403, 0.0162203673, 0.00510596328, 0.0389060744,
      0.00484942298, 0.0215372731, 0.0103055545, 0.0293764323, 0.0149662476, 0.00318940706, 0.0494693738, 0.0103480803,
      0.02568756, 0.0434193878, 0.0118947403, 0.00427420087, 0.0313564272, 0.0125443164, 0.0416649323, 0.00514925621,
      0.0297691843, 0.0360739963, 0.00881121886, 0.0293572654, 0.0103060152, 0.00430884587, 0.00646405643, 0.00323498725,
      0.0451023044, 0.00839238823, 0.0204885682, 0.00726458878, 0.00846721851, 0.0162360433, 0.043025668, 0.0195608468,
      0.0344660836, 0.0418902406, 0.0074922543, 0.0131667463, 0.0408466991, 0.00623284382, 0.0130265091, 0.00654811778,
      0.0299062936, 0.0240812434, 0.00389482223, 0.00333492628, 0.0429091397, 0.00951507133, 0.0387027776, 0.00712985812,
      0.04473204, 0.00775622681, 0.00351105077, 0.00364004639, 0.0313449911, 0.0235444379, 0.00476680635, 0.0187114109,
      0.0112291461, 0.0210966534, 0.00338303691, 0.0481786193, 0.0188624819, 0.0290524674, 0.012753918, 0.0280097337,
      0.0292807197, 0.00650076166, 0.0126422119, 0.0179606146, 0.0104769839, 0.0163707032, 0.0164849773, 0.022830408,
      0.00487029744, 0.0237816781, 0.0317470227, 0.00939055537, 0.0125313026, 0.00799619428, 0.0195026, 0.0149064712,
      0.00433229904, 0.0317767217, 0.0242490981, 0.00987093553, 0.0143201144, 0.0314512581, 0.025706787, 0.0190935534,
      0.0031136457, 0.0409505415, 0.0114338519, 0.0407763643, 0.0406442492, 0.0312064238, 0.0123080456, 0.0343900368,
      0.0408422869, 0.027914935, 0.00739181553, 0.0125746407, 0.0459800703, 0.00539160692, 0.0187889872, 0.0169508714,
      0.0299602319, 0.0419483941, 0.0125906037, 0.0140684429, 0.0169286542, 0.00826758148, 0.008098804, 0.00410996645,
      0.015301358, 0.0322101887, 0.0122940937, 0.0148950513, 0.0197646541, 0.00894712787, 0.018677326, 0.00658759905,
      0.0437601614, 0.0108024381, 0.023660104, 0.0169133146, 0.04036652, 0.00861454329, 0.0227249032, 0.00854972944,
      0.0387096064, 0.024630734, 0.0251673041, 0.00524854552, 0.00872831271, 0.00322023786, 0.0116354924, 0.00808828816,
      0.00336246834, 0.0339232047, 0.0059368364, 0.0123675342, 0.00880091728, 0.00613266551, 0.0139011695, 0.0217010706,
      0.0102274118, 0.00364445134, 0.0209811442, 0.0232240425, 0.0072683695, 0.00632981487, 0.045722807, 0.0388976322,
      0.0127452386, 0.0308776741, 0.0348348678, 0.0125033231, 0.00538774943, 0.0374784623, 0.0243844887, 0.0155099602,
      0.00665187325, 0.037633744, 0.0345191287, 0.013623387, 0.00673468874, 0.0475399147, 0.0487437691, 0.0174199404,
      0.00510916655, 0.0139426832, 0.0231573692, 0.00749494554, 0.0393285664, 0.0217915004, 0.0367383237, 0.0112946,
      0.0187304676, 0.00831366748, 0.00763327816, 0.0282522192, 0.012157621, 0.0208810697, 0.0397545558, 0.00392842779,
      0.00332521159, 0.0327582208, 0.0175035539, 0.00628677112, 0.00645978311, 0.00448110696, 0.00456318669, 0.0296258737,
      0.0167058907, 0.0132666179, 0.0274444608, 0.0053311071, 0.00314412551, 0.0436231527, 0.0228241142, 0.0108305608,
      0.0491307968, 0.00492195262, 0.010501661, 0.00475473012, 0.0149889235, 0.024671854, 0.0140540109, 0.0493150032,
      0.0125318182, 0.011000973, 0.0191614881, 0.00451492789, 0.0140260085, 0.0140553578, 0.0466240005, 0.00595770008,
      0.0229695684, 0.00544541688, 0.0187117048, 0.0118255989, 0.00588367495, 0.0120382745, 0.00837563864, 0.00939203314,
      0.00447151528, 0.0122681889, 0.00846232236, 0.030111225, 0.00506049442, 0.00499433471, 0.0264213646, 0.00346856156,
      0.0184482964, 0.00545718574, 0.0203773259, 0.0270848135, 0.0195976746, 0.00902538917, 0.00408975297, 0.0152473373,
      0.0351122489, 0.0312305892, 0.0373300573, 0.0187370587, 0.0259254614, 0.00871373121, 0.00332465797, 0.0307055613,
      0.0109912625, 0.02612656, 0.00823942822, 0.0173981301, 0.0136988479, 0.00459222545, 0.0129790572, 0.0499656338,
      0.0268956756, 0.0122309796, 0.0144464996, 0.00564301012, 0.00351377595, 0.0164130755, 0.0465496539, 0.00499629331,
      0.0060124942, 0.0125747785, 0.0160262684, 0.0160544547, 0.0267617962, 0.0320392427, 0.00500374423, 0.0162735288,
      0.0167654755, 0.0353093469, 0.0313351433, 0.0407438027, 0.0414528061, 0.00835247807, 0.0101759336, 0.0393432491,
      0.0332969513, 0.0491819519, 0.0160252273, 0.00603979811, 0.033011447, 0.00593151633, 0.00568760869, 0.00786126433,
      0.00648465465, 0.00591201355, 0.00441210712, 0.0143668101, 0.0361114272, 0.00451909415, 0.0180408929, 0.00566545785,
      0.00686090066, 0.0457388676, 0.0277836561, 0.00366745727, 0.00321011063, 0.0129938611, 0.0180157295, 0.0153765831,
      0.0360852629, 0.017546509, 0.0130496816, 0.00579469573, 0.00537193918, 0.0347958816, 0.0294269335, 0.0103105179,
      0.0061737658, 0.00868146768, 0.0039740515, 0.0315283497, 0.0047917638, 0.0366439448, 0.00392139656, 0.0233907722,
      0.0408642637, 0.00947634173, 0.0116827403, 0.00876947432, 0.0437659636, 0.0344686235, 0.0449290327, 0.0413606084,
      0.0150458006]
  seed_others:
    draws: [2.45683835e-05, 1.24602732e-05, 5.15358766e-05, 2.46702433e-05, 2.09509423e-05, 1.05960053e-05, 1.13231189e-05,
      1.52362179e-05, 1.38869356e-05, 1.69885257e-05, 1.58922114e-05, 1.53823995e-05, 1.98669868e-05, 1.86861352e-05,
      1.19005853e-05, 3.13527218e-05, 1.51345001e-05, 1.42262777e-05, 1.77426746e-05, 1.08674325e-05, 2.44177672e-05,
      1.57642948e-05, 2.06180747e-05, 4.21375022e-05, 1.49154102e-05, 2.07499827e-05, 2.97223459e-05, 1.30772932e-05,
      1.89515689e-05, 1.39132845e-05, 1.40296715e-05, 1.46732333e-05, 2.2121181e-05, 2.39151e-05, 7.18705396e-06,
      2.49997968e-05, 3.13149379e-05, 6.18073866e-06, 1.68787632e-05, 1.55518848e-05, 2.32017994e-05, 1.60598655e-05,
      1.26982265e-05, 1.09803899e-05, 1.3924296e-05, 1.62084548e-05, 2.8025591e-05, 2.08640878e-05, 1.38588528e-05,
      2.02236547e-05, 6.71882411e-06, 1.50066696e-05, 2.39925727e-05, 1.81904672e-05, 1.42327309e-05, 1.62654719e-05,
      1.6743475e-05, 2.34952401e-05, 1.37955688e-05, 1.18914655e-05, 1.77599431e-05, 2.38918339e-05, 1.31945228e-05,
      1.87746997e-05, 2.43400492e-05, 1.24337618e-05, 1.89387905e-05, 1.4035968e-05, 2.35244784e-05, 1.52916476e-05,
      1.41602708e-05, 9.65556283e-06, 2.1113644e-05, 1.83454913e-05, 2.36101651e-05, 1.97903193e-05, 1.88792302e-05,
      1.98220439e-05, 1.7914221e-05, 1.83341703e-05, 2.23828034e-05, 1.77197007e-05, 1.72981199e-05, 2.2594421e-05,
      1.02275718e-05, 1.93899936e-05, 1.9032832e-05, 1.38557114e-05, 1.1086675e-05, 1.99997279e-05, 1.75690779e-05,
      7.54061516e-06, 1.91744011e-05, 1.62470214e-05, 2.35168084e-05, 3.71780467e-05, 2.30081854e-05, 1.42836563e-05,
      2.12331221e-05, 1.13537875e-05, 9.78503759e-06, 6.13223683e-06, 3.51814741e-06, 1.33476199e-05, 1.24724482e-05,
      2.00179459e-05, 1.65926272e-05, 1.89547252e-05, 1.83444464e-05, 1.46811753e-05, 1.5816132e-05, 1.62269016e-05,
      1.49258822e-05, 5.48510041e-06, 1.60911986e-05, 7.82879045e-06, 1.0563745e-05, 3.38601264e-05, 1.40417165e-05,
      1.34559259e-05, 5.1340197e-06, 2.54797584e-05, 1.37205912e-05, 1.86717589e-05, 1.46088413e-05, 1.47546612e-05,
      1.07357937e-05, 9.72461769e-06, 1.16301713e-05, 1.56763051e-05, 7.29422443e-06, 8.79809902e-06, 2.07663261e-05,
      1.38339639e-05, 2.29038001e-05, 2.11367986e-05, 3.35852932e-05, 1.22472278e-05, 8.50171201e-06, 2.287287e-05,
      1.31987965e-05, 1.59191909e-05, 2.07446358e-05, 2.37768667e-05, 1.26484375e-05, 9.90393805e-06, 1.51599116e-05,
      1.24898044e-05, 1.97418962e-05, 3.41937884e-05, 1.73426056e-05, 1.14035954e-05, 1.71511484e-05, 3.41082993e-05,
      1.28759307e-05, 1.00137182e-05, 1.82054652e-05, 6.1256448e-06, 1.4966603e-05, 1.18041737e-05, 2.21714937e-05,
      1.80776169e-05, 1.09953213e-05, 1.024899e-05, 1.40156498e-05, 3.33711683e-05, 2.02249824e-05, 2.87887155e-05,
      1.14809126e-05, 1.36456465e-05, 1.54919355e-05, 2.63831193e-05, 1.57390117e-05, 3.09323702e-05, 2.28173834e-05,
      1.03721021e-05, 1.41584135e-05, 1.57558877e-05, 1.08529691e-05, 1.84365148e-05, 2.13333901e-05, 1.28104456e-05,
      1.68482914e-05, 2.07724156e-05, 8.0550496e-06, 1.47518327e-05, 2.19927065e-05, 8.06809031e-06, 1.58887415e-05,
      1.31704521e-05, 1.35037753e-05, 2.29651753e-05, 1.72220848e-05, 2.03581195e-05, 1.37162801e-05, 1.13661801e-05,
      2.46656499e-05, 1.94773762e-05, 1.48913894e-05, 1.87779292e-05, 2.1080841e-05, 1.81023748e-05, 1.2389661e-05,
      2.06389218e-05, 7.62781336e-06, 1.34274724e-05, 1.22030775e-05, 3.2141076e-05, 1.43766193e-05, 1.02907828e-05,
      2.19767012e-05, 2.41403707e-05, 2.03302185e-05, 1.65288082e-05, 1.06466792e-05, 1.07193738e-05, 1.8228535e-05,
      2.70793465e-05, 1.17252437e-05, 3.26709767e-05, 3.68086362e-05, 2.00647793e-05, 7.89461566e-06, 1.48937961e-05,
      1.65142588e-05, 2.49527326e-05, 5.36262183e-05, 2.10774157e-05, 1.61211988e-05, 2.17172854e-05, 9.79931024e-06,
      1.70785269e-05, 1.95020261e-05, 1.6692731e-05, 3.13761924e-05, 1.16468548e-05, 1.80953935e-05, 1.23007643e-05,
      1.16783939e-05, 2.07039627e-05, 1.33361014e-05, 1.38283295e-05, 1.79285588e-05, 1.51308634e-05, 1.91813481e-05,
      2.42464085e-05, 1.07372719e-05, 2.83576411e-05, 1.32346371e-05, 1.43182883e-05, 1.45034479e-05, 1.95922009e-05,
      1.40175482e-05, 1.85073701e-05, 3.74579669e-05, 2.16242637e-05, 9.65772442e-06, 1.83950095e-05, 1.87622059e-05,
      1.54673178e-05, 2.04605317e-05, 1.40700225e-05, 1.28150743e-05, 1.70202905e-05, 9.38178844e-06, 1.14404927e-05,
      1.53460153e-05, 2.18025892e-05, 1.6543426e-05, 2.52903779e-05, 1.84725788e-05, 1.72022838e-05, 1.83363895e-05,
      1.39575454e-05, 1.16569103e-05, 9.79643173e-06, 2.08729562e-05, 2.02367957e-05, 1.78470874e-05, 2.09559581e-05,
      1.25025334e-05, 2.55456598e-05, 1.64142975e-05, 1.1027916e-05, 7.40616841e-06, 1.07723353e-05, 1.8749183e-05,
      1.59599316e-05, 1.89900884e-05, 5.63337468e-06, 1.18521646e-05, 1.19465908e-05, 2.14893805e-05, 1.8458294e-05,
      3.54601459e-05, 1.75485435e-05, 1.37059655e-05, 1.90068968e-05, 1.3770466e-05, 1.01981546e-05, 1.13189064e-05,
      1.97800087e-05, 1.23087226e-05, 1.26548769e-05, 2.39736506e-05, 2.30328635e-05, 1.15478929e-05, 1.58526105e-05,
      1.95039155e-05, 1.13009239e-05, 2.64720256e-05, 1.49864648e-05, 2.79543656e-05, 2.22554249e-05, 1.37821908e-05,
      2.10391309e-05, 1.86375061e-05, 8.90488566e-06, 2.73485133e-05, 2.47847662e-05, 2.77862124e-05, 2.13964893e-05,
      2.68545488e-05, 5.19459494e-06, 1.97832713e-05, 9.26851719e-06, 1.77576335e-05, 1.93990428e-05, 1.107069e-05,
      1.78379536e-05, 3.46120554e-05, 1.17594437e-05, 1.66349005e-05, 1.87844739e-05, 2.41211008e-05, 3.12064392e-05,
      1.07724187e-05, 2.37413995e-05, 1.53646035e-05, 1.73347298e-05, 1.0240889e-05, 1.32928137e-05, 1.78842079e-05,
      6.8638763e-06, 2.6510346e-05, 1.47448507e-05, 1.35967799e-05, 1.24738192e-05, 1.64654779e-05, 2.37596011e-05,
      1.69699385e-05, 1.76972858e-05, 2.31887482e-05, 2.18037195e-05, 2.23670042e-05, 1.40530944e-05, 2.79206821e-05,
      1.05465569e-05, 1.85666953e-05, 2.88635587e-05, 2.46857815e-05, 1.81233236e-05, 2.99009609e-05, 1.72431936e-05,
      1.20740252e-05, 2.04884324e-05, 9.44268196e-06, 1.44021096e-05, 1.97027035e-05, 1.78185217e-05, 1.71169334e-05,
      1.52467091e-05, 1.31611736e-05, 1.99563524e-05, 1.18520576e-05, 2.18821282e-05, 1.68986238e-05, 2.01968303e-05,
      2.07371757e-05, 2.10664549e-05, 1.96742035e-05, 1.65854436e-05, 2.62932776e-05, 1.03543568e-05, 7.87951492e-06,
      1.92774326e-05, 2.42212058e-05, 1.35804307e-05, 2.04463559e-05, 1.1404862e-05, 2.0656944e-05, 2.04901024e-05,
      1.23654241e-05, 2.55626583e-05, 1.42095462e-05, 1.85663203e-05, 1.81796338e-05, 1.87969179e-05, 7.13596892e-06,
      2.44524388e-05]
  level:
    draws: [0.331558694, 0.470991767, 0.274257788, 0.415087065, 0.354478684, 0.454482757, 0.447410455, 0.321126468,
      0.308153014, 0.290356356, 0.348661259, 0.288323349, 0.438984551, 0.365859088, 0.363763087, 0.300978429, 0.326709395,
      0.41626002, 0.4558441, 0.515445378, 0.291887656, 0.428218345, 0.353571158, 0.346548633, 0.337265813, 0.408053895,
      0.320945018, 0.32370379, 0.370915392, 0.415618677, 0.33111487, 0.373135826, 0.288011888, 0.311932465, 0.615755772,
      0.33407513, 0.360730911, 0.552134012, 0.362105654, 0.380718177, 0.295893787, 0.322195633, 0.507661309, 0.359929145,
      0.355708355, 0.284342203, 0.279041673, 0.342267359, 0.311966954, 0.301483258, 0.540057345, 0.365997197, 0.276822252,
      0.340546878, 0.429941629, 0.467267547, 0.438944526, 0.357510579, 0.375809161, 0.516453037, 0.429067144, 0.346351017,
      0.357891696, 0.302132626, 0.29694285, 0.340398867, 0.290367917, 0.357711121, 0.353871615, 0.316239658, 0.368590903,
      0.37440308, 0.289994128, 0.305113572, 0.387114066, 0.280250208, 0.360783301, 0.382357173, 0.318101521, 0.37325437,
      0.366963447, 0.294300285, 0.365112575, 0.355883808, 0.336414204, 0.313685065, 0.403153656, 0.327084204, 0.570785674,
      0.534987325, 0.431056638, 0.379605789, 0.387765701, 0.336484289, 0.307210552, 0.271736429, 0.300831906, 0.50304859,
      0.378817486, 0.396419404, 0.500993767, 0.467731979, 0.649491209, 0.32950743, 0.390121099, 0.364393458, 0.356389125,
      0.302870403, 0.327220375, 0.32036907, 0.362280119, 0.325838222, 0.378607923, 0.631498796, 0.347576702, 0.502526688,
      0.311289888, 0.3101638, 0.323333619, 0.43781181, 0.564137089, 0.309121225, 0.38859892, 0.409894269, 0.375355233,
      0.462959707, 0.372950556, 0.37671747, 0.382171658, 0.298467502, 0.499331795, 0.380403151, 0.325980129, 0.328357711,
      0.337613238, 0.322332438, 0.342962909, 0.426147446, 0.523722459, 0.439943115, 0.314019477, 0.378922433, 0.31610668,
      0.315760788, 0.363264378, 0.396091047, 0.435237744, 0.302256201, 0.360361311, 0.349689807, 0.373991216, 0.344323886,
      0.43653398, 0.309713382, 0.341526586, 0.372521515, 0.372555223, 0.383788941, 0.386222986, 0.47827906, 0.353021091,
      0.346736245, 0.332227879, 0.378825629, 0.314088855, 0.35467024, 0.382053287, 0.336322847, 0.332587487, 0.345778048,
      0.321100649, 0.301504955, 0.410520163, 0.296332862, 0.41811809, 0.327704022, 0.378786582, 0.387345483, 0.337750617,
      0.281684955, 0.30644838, 0.513313588, 0.319745658, 0.594733644, 0.486147653, 0.397588945, 0.384754511, 0.430051261,
      0.435743767, 0.511752877, 0.337273762, 0.457968255, 0.333911774, 0.322760564, 0.389528528, 0.323420034, 0.376822006,
      0.364092547, 0.319191455, 0.447173289, 0.309813989, 0.378914665, 0.334513615, 0.380167124, 0.392688526, 0.337074668,
      0.325217344, 0.351018848, 0.446465058, 0.550011033, 0.339258812, 0.314748432, 0.337053818, 0.361759265, 0.351110148,
      0.420621799, 0.447501903, 0.355110129, 0.486657719, 0.343651255, 0.326812784, 0.372396218, 0.449920674, 0.374454988,
      0.417236735, 0.32233879, 0.318591131, 0.408597287, 0.355624922, 0.336052884, 0.343154883, 0.320517586, 0.284043827,
      0.336801426, 0.301485342, 0.380101105, 0.339685458, 0.336546671, 0.42618971, 0.341869171, 0.296092647, 0.331828494,
      0.334138419, 0.382886163, 0.328398562, 0.346317877, 0.545261044, 0.30140351, 0.380381178, 0.517803159, 0.400222442,
      0.333953808, 0.30911378, 0.346560389, 0.330949756, 0.375096315, 0.463137047, 0.29992065, 0.330862895, 0.393244516,
      0.347265758, 0.412056604, 0.458009319, 0.4275363, 0.365080315, 0.436492509, 0.343044929, 0.306818781, 0.332877982,
      0.310116989, 0.316547322, 0.342209969, 0.321886137, 0.475649738, 0.36117583, 0.471692083, 0.326093314, 0.328004206,
      0.311835785, 0.388041975, 0.398136733, 0.341538292, 0.306440623, 0.417369598, 0.444517157, 0.485146211, 0.412682802,
      0.369087003, 0.317845776, 0.404224115, 0.322371237, 0.312408736, 0.308648235, 0.307979899, 0.347867722, 0.346746138,
      0.377308834, 0.396972733, 0.364623553, 0.549292685, 0.409312209, 0.349447303, 0.364092556, 0.349801485, 0.471389956,
      0.356818294, 0.4955417, 0.334414587, 0.321584094, 0.336826001, 0.340878388, 0.352013861, 0.343907852, 0.367959243,
      0.413396667, 0.310677599, 0.439932121, 0.372189762, 0.308706791, 0.381924977, 0.319915488, 0.419781623, 0.311192203,
      0.375423599, 0.373779509, 0.31089337, 0.327773002, 0.383439395, 0.332459208, 0.284885191, 0.288586683, 0.456459574,
      0.374752628, 0.326814942, 0.355489552, 0.36017959, 0.34012179, 0.292924006, 0.379799226, 0.343779212, 0.534377781,
      0.34120001, 0.310265425, 0.546195596, 0.354547167, 0.411812411, 0.304803788, 0.348680526, 0.421522543, 0.307410256,
      0.314419932, 0.34610981, 0.347655166, 0.343384457, 0.371777451, 0.457697425, 0.302242013, 0.454780978, 0.335050234,
      0.324008996, 0.287010563, 0.309005789, 0.353056601, 0.348232043, 0.39334753, 0.348736176, 0.30276052, 0.386249527,
      0.313104004, 0.287810666, 0.322315298, 0.423314387, 0.357886364, 0.299482244, 0.316133088, 0.360600927, 0.490796161,
      0.35069889, 0.40441468, 0.301860903, 0.298498304, 0.31512876, 0.365303492, 0.413174389, 0.345313532, 0.366119961,
      0.356301736, 0.38012129, 0.321040739, 0.35275125, 0.374602477, 0.381108879, 0.385814271, 0.311173275, 0.433997473,
      0.485539451, 0.412464624, 0.342614722, 0.55662398, 0.35765876]
  trend:
    draws: [1.20814824, 1.06147965, 1.26691839, 1.18997255, 1.15789732, 1.07524757, 1.07994689, 1.09979517, 1.08876379,
      1.11020397, 1.12526056, 1.07867503, 1.10229902, 1.12272458, 1.0604393, 1.24324159, 1.15530822, 1.08878597,
      1.13419539, 1.04478343, 1.19777294, 1.09284138, 1.15711217, 1.26714925, 1.07496164, 1.17118774, 1.18395845,
      1.05922347, 1.1174236, 1.11102497, 1.11408016, 1.11711609, 1.16058248, 1.20005136, 1.02404694, 1.17705853,
      1.21675641, 1.01911535, 1.14119498, 1.1137455, 1.17568627, 1.15798306, 1.03297156, 1.10328216, 1.07154651,
      1.11045639, 1.20651791, 1.07197989, 1.10207495, 1.15373798, 0.978953514, 1.11405876, 1.17872044, 1.0908934,
      1.05950268, 1.09885749, 1.15201826, 1.18071863, 1.07508511, 1.01995657, 1.16018993, 1.21301071, 1.11025518,
      1.14926081, 1.19844736, 1.10755581, 1.10298395, 1.08797623, 1.17032109, 1.10615918, 1.09746347, 1.05395746,
      1.14573843, 1.10944019, 1.17734326, 1.13269046, 1.14131327, 1.15912609, 1.11572231, 1.11000203, 1.13320912,
      1.14167717, 1.15109062, 1.19372637, 1.04125917, 1.12476697, 1.14461507, 1.10560981, 1.03707148, 1.09842745,
      1.12255765, 1.05010271, 1.16142306, 1.10172639, 1.17833719, 1.20948816, 1.18041852, 1.08429302, 1.1464873,
      1.09432267, 1.04746145, 1.02914889, 0.956591204, 1.07130319, 1.09361323, 1.14661812, 1.13016541, 1.15819711,
      1.19230502, 1.12015383, 1.1290805, 1.13484665, 1.09660967, 0.998017482, 1.10383194, 0.993073518, 1.05599613,
      1.22276771, 1.15888076, 1.10500042, 0.978844843, 1.212803, 1.09567735, 1.12074229, 1.07471398, 1.05547467,
      1.04779629, 1.0358035, 1.0496046, 1.1009045, 0.99605105, 1.02477096, 1.18284666, 1.08821612, 1.165222, 1.16888895,
      1.24301948, 1.08576426, 1.01423109, 1.15202786, 1.1102014, 1.12615774, 1.16121367, 1.17840834, 1.10666587,
      1.01750706, 1.08403979, 1.10662552, 1.16458831, 1.24700463, 1.15145925, 1.11088527, 1.07051713, 1.21663824,
      1.04937969, 1.04869506, 1.14101226, 1.00513433, 1.11441019, 1.04450632, 1.18172729, 1.16914081, 1.08972095,
      1.04537127, 1.10152342, 1.22889782, 1.15659038, 1.21631277, 1.06580002, 1.09290602, 1.11713048, 1.15683454,
      1.07100232, 1.19303866, 1.21045088, 1.04821069, 1.08858263, 1.07935614, 1.06338172, 1.17035009, 1.15901558,
      1.04016332, 1.14031317, 1.13545179, 1.02112708, 1.13651239, 1.14588093, 1.04771405, 1.1337965, 1.07610079,
      1.10114264, 1.15619299, 1.14675002, 1.12371927, 1.10272003, 1.06602426, 1.15924737, 1.11507476, 1.12354943,
      1.12107489, 1.16891034, 1.14639772, 1.07759611, 1.16494434, 1.018276, 1.08588347, 1.08987536, 1.25825348,
      1.08232445, 1.04776446, 1.15526152, 1.16115746, 1.16664262, 1.11037618, 1.08425139, 1.08437972, 1.11972679,
      1.16798929, 1.06752934, 1.18319076, 1.23855594, 1.15108098, 1.02524471, 1.10848961, 1.10825313, 1.17102276,
      1.29706229, 1.15428291, 1.12780174, 1.16123986, 1.05021213, 1.144552, 1.11940022, 1.08485802, 1.21240756,
      1.09897263, 1.16032727, 1.05405713, 1.04288462, 1.15476812, 1.06847806, 1.11450438, 1.11346881, 1.13452311,
      1.14366638, 1.12357699, 1.0473279, 1.21864174, 1.08442956, 1.05084416, 1.1075096, 1.15471167, 1.07946285,
      1.14543128, 1.26381313, 1.17354928, 1.01291238, 1.1361802, 1.12847744, 1.12715949, 1.16819289, 1.08600455,
      1.0562492, 1.07842632, 1.05237853, 1.06628085, 1.12638342, 1.15162498, 1.15189287, 1.17696126, 1.13166077,
      1.13251762, 1.23698313, 1.08713303, 1.0832685, 1.05532578, 1.17777727, 1.15404763, 1.10770595, 1.16516262,
      1.0896621, 1.16557262, 1.11798483, 1.07638344, 1.0350031, 1.01641012, 1.13918089, 1.08557561, 1.14680104,
      0.988129045, 1.06597609, 1.09408196, 1.15651588, 1.11209114, 1.26225651, 1.10534353, 1.10318512, 1.12532801,
      1.09008164, 1.05227673, 1.0887649, 1.15438885, 1.13086945, 1.08290415, 1.15750234, 1.14632603, 1.03990211,
      1.11970525, 1.13682207, 1.07467495, 1.25031779, 1.06434881, 1.21215284, 1.17199871, 1.106702, 1.13786554,
      1.12378883, 1.06959981, 1.15881735, 1.18145885, 1.19252938, 1.1695059, 1.19324089, 0.977037629, 1.1369717,
      1.05022997, 1.09859351, 1.14613525, 1.07023147, 1.13462569, 1.2626533, 1.06145652, 1.09880791, 1.11237336,
      1.15058351, 1.20929793, 1.0806352, 1.15803977, 1.1137892, 1.12206986, 1.05942091, 1.09464723, 1.14015927,
      1.01219882, 1.25673067, 1.1135666, 1.08094132, 1.08088873, 1.08886347, 1.16029875, 1.11421639, 1.13757614,
      1.18233672, 1.17072035, 1.1356456, 1.09081622, 1.1869415, 1.04975336, 1.14900334, 1.17233448, 1.1873678, 1.09460448,
      1.20217603, 1.1166775, 1.06585248, 1.1329862, 1.06892095, 1.12332589, 1.16483403, 1.14385332, 1.11084719,
      1.10835451, 1.11828633, 1.10453454, 1.07454822, 1.17981809, 1.0960553, 1.16456866, 1.12298784, 1.22089397,
      1.17706475, 1.11665039, 1.22784334, 1.03632564, 1.02094341, 1.14076313, 1.13222619, 1.09310529, 1.1646998,
      1.092061, 1.1702903, 1.11652294, 1.064012, 1.18942164, 1.10893173, 1.13144036, 1.12983391, 1.16558268, 1.00873721,
      1.17942046]
  msm_level:
    draws: [0.493722603, 0.489920513, 0.457870062, 0.708272864, 0.486419074, 0.85359557, 0.568279735, 0.52216089,
      0.554305658, 0.419911581, 0.46800027, 0.437455118, 0.570585869, 0.506027313, 0.59648763, 0.595990802, 0.610759815,
      0.511164383, 0.810044102, 0.490745472, 0.445104135, 0.599650641, 0.443552554, 0.578015748, 0.463743306, 0.707102394,
      0.510282164, 0.415592004, 0.649204837, 0.660549904, 0.622837968, 0.561427108, 0.533719648, 0.63117437, 0.657687937,
      0.43557642, 0.586100349, 0.692393393, 0.521564918, 0.657180681, 0.491984578, 0.628544217, 0.540510843, 0.563174433,
      0.59355693, 0.5424258, 0.544842032, 0.452628701, 0.499140012, 0.56146999, 0.483116919, 0.523017883, 0.483941704,
      0.569964203, 0.562667581, 0.535276441, 0.727383805, 0.65193199, 0.468222829, 0.42500258, 0.636831999, 0.561302854,
      0.648857795, 0.570241564, 0.554109591, 0.476896252, 0.37139448, 0.468887599, 0.559948338, 0.496969525, 0.466112306,
      0.511434254, 0.605949441, 0.464653401, 0.672559724, 0.390842874, 0.684319713, 0.491015499, 0.494902236, 0.557231458,
      0.435506288, 0.514623549, 0.544628981, 0.581823569, 0.432883518, 0.405954642, 0.523841792, 0.568601226, 0.613460187,
      0.590720486, 0.580746764, 0.507977628, 0.609714333, 0.573749278, 0.681970699, 0.413141539, 0.451341393, 0.610160449,
      0.564489052, 0.564190023, 0.549004957, 0.574579954, 0.594775459, 0.447971063, 0.562172356, 0.528592445, 0.52616607,
      0.658656752, 0.548383687, 0.475525312, 0.629563647, 0.465643868, 0.465134303, 0.579270836, 0.468597602, 0.455621626,
      0.53995106, 0.612305435, 0.630551338, 0.607411115, 0.539862056, 0.545013633, 0.627337356, 0.539562824, 0.504232101,
      0.548836217, 0.464061026, 0.423514842, 0.437498728, 0.408810462, 0.550125313, 0.497264662, 0.524155996, 0.517950975,
      0.54352052, 0.5956525, 0.628674672, 0.676404646, 0.544795759, 0.590074346, 0.475344686, 0.638346733, 0.49446982,
      0.467543402, 0.648901512, 0.476753812, 0.590597848, 0.499119874, 0.619580097, 0.610326166, 0.544157146, 0.576569088,
      0.638534595, 0.562370874, 0.517784933, 0.540015833, 0.544141533, 0.553067666, 0.626806644, 0.661125451, 0.498341376,
      0.612740434, 0.540202587, 0.489158907, 0.476435927, 0.68765682, 0.495792058, 0.515315889, 0.432203803, 0.484606153,
      0.568746814, 0.521393633, 0.508676992, 0.505155571, 0.715636344, 0.472332501, 0.52711742, 0.509249007, 0.493493055,
      0.493545885, 0.557936917, 0.472008308, 0.424361103, 0.697146486, 0.5066873, 0.703618657, 0.588480087, 0.625675331,
      0.587271582, 0.51355902, 0.615145137, 0.559614347, 0.595753928, 0.453780198, 0.642980764, 0.468462851, 0.514346951,
      0.524772002, 0.533512198, 0.58769413, 0.507212061, 0.555218868, 0.510332569, 0.576855975, 0.592826934, 0.484280893,
      0.464456648, 0.639709239, 0.473586913, 0.582496641, 0.555313748, 0.62769044, 0.546300706, 0.550377508, 0.504127146,
      0.665530645, 0.597236772, 0.557375051, 0.651869517, 0.559353135, 0.491727821, 0.537500764, 0.471541123, 0.564337127,
      0.599260031, 0.469646281, 0.52031313, 0.443766827, 0.632550367, 0.500653402, 0.58931124, 0.64002703, 0.44058736,
      0.473873614, 0.565334252, 0.605761128, 0.485780261, 0.4187833, 0.513607473, 0.534651125, 0.444521155, 0.433737935,
      0.587098445, 0.493023373, 0.644688565, 0.452828759, 0.499120927, 0.449378854, 0.634943036, 0.486333538, 0.651923707,
      0.690833099, 0.468885135, 0.551241414, 0.605280366, 0.60996555, 0.511955601, 0.419526595, 0.645661145, 0.80325564,
      0.485280049, 0.552072952, 0.53219698, 0.462606819, 0.495436151, 0.605025345, 0.604526309, 0.642182903, 0.47790958,
      0.503721609, 0.583849652, 0.474430488, 0.663030902, 0.597242808, 0.522303474, 0.650156944, 0.430653757, 0.486927216,
      0.460789559, 0.645107725, 0.563943428, 0.541388726, 0.61608013, 0.593966365, 0.548221268, 0.427189861, 0.527592239,
      0.552108967, 0.576392726, 0.473093552, 0.46817512, 0.556921396, 0.501123322, 0.452304451, 0.624606056, 0.483488756,
      0.586464315, 0.734274955, 0.467829405, 0.626698029, 0.665906712, 0.508519537, 0.630065983, 0.592626128, 0.580536093,
      0.477492043, 0.547886082, 0.502294793, 0.636361672, 0.557271788, 0.582980011, 0.453985399, 0.508418664, 0.41955564,
      0.579848036, 0.440241237, 0.624176106, 0.56615769, 0.450979235, 0.620820778, 0.515855859, 0.837174312, 0.423677253,
      0.553402341, 0.7251341, 0.401599598, 0.401534193, 0.582222567, 0.504433894, 0.496279529, 0.527966778, 0.662161765,
      0.570434887, 0.441718721, 0.656214904, 0.528158057, 0.478953669, 0.514526366, 0.57067904, 0.49716075, 0.649989625,
      0.6090612, 0.533073719, 0.600238451, 0.448018312, 0.641448497, 0.477695655, 0.451990671, 0.696795947, 0.493596792,
      0.473567533, 0.646958351, 0.46558294, 0.639255007, 0.515033484, 0.480603376, 0.622968549, 0.550808182, 0.511146764,
      0.482790414, 0.555880615, 0.479374518, 0.591012742, 0.500248098, 0.618252224, 0.437272531, 0.514464833, 0.552096745,
      0.586708573, 0.491219217, 0.525013196, 0.543907975, 0.570959124, 0.496405374, 0.58195126, 0.441674754, 0.695484476,
      0.628715335, 0.724104573, 0.625248456, 0.445578537, 0.424053975, 0.571129231, 0.513113774, 0.655165191, 0.624297316,
      0.519612586, 0.627141664, 0.650110672, 0.613500618, 0.546322244, 0.469367303, 0.528102028, 0.505745115, 0.696590805,
      0.54108414, 0.678314298, 0.533647259, 0.511775562, 0.45877933]
  msm_trend:
    draws: [1.17366157, 1.06847277, 1.08459178, 1.16121553, 1.08820194, 1.25377562, 1.14396362, 1.20446867, 1.20581051,
      1.1215287, 1.12647673, 1.05359041, 1.09060048, 1.10052358, 1.09291359, 1.20193585, 1.06665864, 1.10334415,
      1.32628304, 1.0681231, 1.11511926, 1.20014507, 1.20559366, 1.2193358, 1.05506451, 1.10483282, 1.14606899,
      1.17841246, 1.32467959, 1.26582785, 1.08053616, 1.07422441, 1.21374048, 1.14050392, 1.17119606, 1.10338912,
      1.11206182, 1.37864816, 1.14488418, 1.14178166, 1.07611515, 1.17108168, 1.17453559, 1.17407368, 1.08208816,
      1.04580105, 1.15596598, 1.1734411, 1.10169113, 1.18945078, 1.09515216, 1.08630608, 1.07731595, 1.18518981,
      1.17188593, 1.20483143, 1.2106217, 1.12668544, 1.10488017, 1.16125006, 1.1123676, 1.24731174, 1.20306225,
      1.16304744, 1.02696159, 1.07501884, 1.14789176, 1.13375089, 1.3064081, 1.22149253, 1.11439801, 1.05583927,
      1.08798477, 1.07512107, 1.27622658, 1.09100575, 1.21959767, 1.15989752, 1.20113948, 1.21628978, 1.0932731,
      1.14589289, 1.10049224, 1.11347933, 1.05968227, 1.10374325, 1.09700128, 1.12066868, 1.17584107, 1.29064025,
      1.13355552, 1.16935278, 1.06894197, 1.10490008, 1.27046845, 1.12679667, 1.16299928, 1.16954727, 1.14931715,
      1.02836134, 1.24857975, 1.12190702, 1.18656244, 1.08566475, 1.11305453, 1.08076944, 1.08460647, 1.07369164,
      1.08037074, 1.23722649, 1.14081965, 1.06310537, 1.14832212, 1.10672224, 1.14449207, 1.20616214, 1.06021688,
      1.09716085, 1.15755041, 1.15525424, 1.24373445, 1.1332144, 1.03249088, 1.06562789, 1.17640739, 1.19757039,
      1.08289009, 1.11610531, 1.13385872, 1.14939752, 1.19768193, 1.09368225, 1.09185666, 1.06778428, 1.09479076,
      1.30346964, 1.08709659, 1.19770601, 1.03229438, 1.20224659, 1.09128893, 1.15399055, 1.14365429, 1.25477521,
      1.11847351, 1.15820906, 1.25081846, 1.08921794, 1.15018909, 1.09129371, 1.13275683, 1.21528586, 1.15438577,
      1.10826364, 1.10035614, 1.15450143, 1.00797096, 1.18820164, 1.20949409, 1.07979569, 1.12677141, 1.20290367,
      1.23811527, 1.06828217, 1.07375681, 1.28271881, 1.17151505, 1.09258955, 1.03180299, 1.12207378, 1.05991464,
      1.1515813, 1.27804285, 1.08841809, 1.2214069, 1.06127534, 1.08545497, 1.15958776, 1.11191437, 1.14130993,
      1.0880532, 1.15383668, 1.12360601, 1.14799619, 1.17494325, 1.13734103, 1.17116954, 1.12626751, 1.14158787,
      1.0495592, 1.09177977, 1.09999851, 1.1246927, 1.17339112, 1.21864338, 1.06775906, 1.15983806, 1.02793666,
      1.07723551, 1.14778694, 1.05774824, 1.15894475, 1.04915829, 1.15617562, 1.11865819, 1.16894618, 1.07194509,
      1.11494187, 1.06708274, 1.06689883, 1.1769709, 1.16187492, 1.20302527, 1.1260683, 1.08114121, 1.12465898,
      1.11130026, 1.14113614, 1.23121727, 1.13599732, 1.06596957, 1.14863456, 1.12157479, 1.17026018, 1.08370052,
      1.10378057, 1.21206717, 1.09686054, 1.13501034, 1.00498725, 1.23759787, 1.21143396, 1.08083877, 1.12255233,
      1.15539309, 1.10991726, 1.12322993, 1.14516737, 1.14565718, 1.1345716, 1.10162822, 1.07881561, 1.14117693,
      1.1949934, 1.2875561, 1.12406925, 1.26292636, 1.11437572, 1.1334803, 1.15800649, 1.08823865, 1.20881128, 1.10246481,
      1.12342496, 1.12344168, 1.18645089, 1.12802806, 1.07666702, 1.27866363, 1.33336911, 1.12226872, 1.06811291,
      1.2354492, 1.21515522, 1.07974374, 1.11988645, 1.10467097, 1.22228737, 1.24554377, 1.08321684, 1.22376948,
      1.02078414, 1.31119524, 1.0607984, 1.12220862, 1.01006918, 1.15802744, 1.06610889, 1.16267549, 1.08476908,
      1.23150752, 1.06516775, 1.30728798, 1.06038111, 1.05558476, 1.13339314, 1.10028605, 1.06735909, 1.12568716,
      1.15148466, 1.16931724, 1.08355033, 1.03828832, 1.05513985, 1.21222556, 1.11576394, 1.10100951, 1.12138503,
      1.16649629, 1.14821332, 1.126448, 1.1699732, 1.09154784, 1.05056234, 1.14015219, 1.14222697, 1.10051848, 1.16827105,
      1.26867613, 1.19895691, 1.13203429, 1.26495049, 1.13127352, 1.09852703, 1.09500293, 1.13726898, 1.20343409,
      1.10959457, 1.11880348, 1.22792594, 1.11173185, 1.20896296, 1.12396563, 1.19367699, 1.25153202, 1.11542073,
      1.08437393, 1.06657014, 1.18345738, 1.20933441, 1.09686078, 1.45471859, 1.17651124, 1.0293244, 1.30543317,
      1.06463786, 1.23670957, 1.08069241, 1.08279079, 1.20137355, 1.26029134, 1.18207215, 1.15435389, 1.08209844,
      1.04319362, 1.26753307, 0.985525777, 1.11621734, 1.21881827, 1.08418441, 1.16889697, 1.12916555, 1.19192514,
      1.13612551, 1.30149917, 1.12415805, 1.26155306, 1.22873957, 1.09082444, 1.14661142, 1.27236676, 1.09225452,
      1.17992618, 1.12366416, 1.12849353, 1.08066074, 1.0583942, 1.20196561, 1.09384001, 1.04185641, 1.29863936,
      1.17968258, 1.11039216, 1.12867095, 1.07584166, 1.16159449, 1.1465481, 1.1444132, 1.28216126, 1.18100672,
      1.12911314, 1.08020988, 1.09440135, 1.13905088, 1.22959191, 1.09869746, 1.02384093, 1.23652604, 1.25813547,
      1.05683661, 1.06299743, 1.07410777, 1.21682437, 1.05733535, 1.19934573, 1.11153728, 1.2468406, 1.12505341,
      1.11546574, 1.04932599]
  care:
    draws: [0.0471840082, 0.0356599982, 0.031910332, 0.0364892475, 0.0414210035, 0.0665272812, 0.0436794454, 0.0390049117,
      0.0724096916, 0.0583806135, 0.0475596874, 0.0438163777, 0.0325843548, 0.0396140574, 0.068457785, 0.0456838019,
      0.0275614246, 0.0447921311, 0.0342123465, 0.0327913548, 0.0462337187, 0.0421918066, 0.0462254285, 0.0443826416,
      0.0452711402, 0.0330013329, 0.0508308231, 0.038354021, 0.0376492027, 0.0544116091, 0.0338207911, 0.0505687061,
      0.0683698321, 0.0507202111, 0.0652022315, 0.034357664, 0.0425901156, 0.0858620174, 0.0531924859, 0.0608247161,
      0.040381172, 0.0555909481, 0.0531922163, 0.0600484029, 0.0405367126, 0.0476023877, 0.0579338368, 0.0399688788,
      0.0451591879, 0.0536217727, 0.0254253183, 0.0278114656, 0.0578070033, 0.0627080313, 0.0386405148, 0.0345186549,
      0.0489221554, 0.0406068732, 0.0462968927, 0.028467943, 0.0370866045, 0.0420263501, 0.0519516995, 0.0451744515,
      0.0454720183, 0.0372755218, 0.0452759194, 0.04841199, 0.0607524923, 0.0384488384, 0.0537703001, 0.0506317625,
      0.0357748306, 0.0432656021, 0.051494457, 0.0506450629, 0.0649996005, 0.0429221463, 0.0852308, 0.0550384514,
      0.0379358554, 0.05633319, 0.0389436317, 0.047950711, 0.0561686823, 0.0551257185, 0.0332185283, 0.0493786693,
      0.0377306664, 0.0442518457, 0.0334510222, 0.0686959876, 0.0387709071, 0.0174398881, 0.0639123631, 0.0393732161,
      0.0464958078, 0.0422551221, 0.0345009513, 0.0330186319, 0.0432355191, 0.0506971721, 0.0678150215, 0.0502314471,
      0.0526192016, 0.0402557149, 0.041556837, 0.0522232384, 0.0435654237, 0.0616066132, 0.0458072656, 0.0389233797,
      0.0446987523, 0.0468265779, 0.0676695773, 0.067997032, 0.0611802877, 0.0373632298, 0.0569842768, 0.0392222041,
      0.0855562191, 0.0439238772, 0.064066006, 0.0318570874, 0.0695193767, 0.034338875, 0.0413401527, 0.050490608,
      0.0364283132, 0.0578007248, 0.0557232729, 0.063565723, 0.0460774409, 0.0350634897, 0.0358519746, 0.0574972867,
      0.0265878808, 0.0542487404, 0.042957069, 0.0456816469, 0.0447008672, 0.0462266917, 0.0423641319, 0.0620741014,
      0.0400075371, 0.0417216503, 0.0519346637, 0.0490261145, 0.0376825577, 0.0327913834, 0.041301092, 0.0633601157,
      0.0367074126, 0.0606497177, 0.0551746752, 0.082566605, 0.03074207, 0.112100871, 0.0466085002, 0.0516470916,
      0.0439265432, 0.0429764095, 0.0634135584, 0.0571016418, 0.0553278911, 0.0548127714, 0.0265754796, 0.0337577891,
      0.0568287325, 0.0499706346, 0.0579790454, 0.0554673593, 0.0530489838, 0.0421073364, 0.0366443779, 0.066402278,
      0.0422080202, 0.0540037338, 0.0767469746, 0.0450419797, 0.0502742309, 0.0486403448, 0.0382872855, 0.0365785032,
      0.0563632743, 0.0396935329, 0.0388764373, 0.0627393909, 0.0372315548, 0.0183672483, 0.0409409786, 0.0276601927,
      0.0541525745, 0.0529188943, 0.0638678708, 0.0463223881, 0.035951273, 0.027877493, 0.0353565492, 0.0291621674,
      0.0411458918, 0.0449152626, 0.0450584572, 0.0371207199, 0.0679021566, 0.0587881192, 0.0399728029, 0.0327441737,
      0.0396147494, 0.0352496937, 0.0556064781, 0.0703712526, 0.0478439784, 0.0656790834, 0.0497000231, 0.0459189345,
      0.0337320297, 0.0413794915, 0.0498360852, 0.0528087242, 0.0404711652, 0.0431570116, 0.0497551149, 0.0546922515,
      0.0290025299, 0.0388932059, 0.0449388467, 0.0403647068, 0.0427360265, 0.0363346752, 0.0506641527, 0.0503170864,
      0.0489004414, 0.0631822389, 0.0342018185, 0.0608845464, 0.0494234462, 0.068905227, 0.0459857113, 0.0389751066,
      0.0539591202, 0.0639542853, 0.0611090265, 0.0471753923, 0.0548770257, 0.0338156817, 0.0499930185, 0.0510418498,
      0.0605954304, 0.0488594844, 0.0407589155, 0.061295842, 0.0790925227, 0.0401512688, 0.0486428796, 0.0518456466,
      0.0383062347, 0.0481490126, 0.0501829185, 0.0532703436, 0.0451516754, 0.0341207617, 0.0607477876, 0.0408607177,
      0.0723766617, 0.0562148964, 0.0346503845, 0.0738916912, 0.0568949415, 0.0379180764, 0.0467226624, 0.0316185537,
      0.0620089504, 0.0309860244, 0.0487396006, 0.0373767265, 0.0347993327, 0.036268086, 0.0575968236, 0.040667381,
      0.0478206587, 0.045041846, 0.0760233733, 0.0366105695, 0.0477993245, 0.0373899264, 0.0385106717, 0.0467793928,
      0.0397415567, 0.0697609976, 0.0430772663, 0.0500654532, 0.0412819329, 0.0342923417, 0.0458433471, 0.0353995228,
      0.0443677543, 0.0383159257, 0.0577226837, 0.0384924501, 0.0323736343, 0.051403375, 0.0448937554, 0.044190172,
      0.03228379, 0.0390399765, 0.0555678207, 0.0479521948, 0.0628794909, 0.0516811116, 0.0403081207, 0.0640781394,
      0.0299626807, 0.0368302835, 0.0428878325, 0.0525639175, 0.0433132932, 0.0661755308, 0.0419001485, 0.0614492163,
      0.0535787433, 0.0431485969, 0.0384777956, 0.0846284292, 0.0526272356, 0.0638203137, 0.037892584, 0.0363809407,
      0.0857563652, 0.0589576235, 0.0366316244, 0.0655014948, 0.0498304215, 0.0344691729, 0.0404638872, 0.0358139373,
      0.0823631212, 0.0415849124, 0.0327072645, 0.0530082831, 0.0589775977, 0.058835726, 0.0577153186, 0.0592547044,
      0.0301043576, 0.0353478203, 0.0325770511, 0.0446207843, 0.05208471, 0.0403134022, 0.0429684224, 0.0475319648,
      0.0436245396, 0.0556019374, 0.0544565194, 0.0451427917, 0.0667888946, 0.0696459761, 0.0480296266, 0.039749819,
      0.0563416947, 0.0412948393, 0.0366475474, 0.0465085153, 0.0412442112, 0.0335641916, 0.0526704153, 0.0516523866,
      0.0663129871, 0.0498552518, 0.0701601195, 0.044765569, 0.0394240478, 0.0458362375, 0.0553459134, 0.0428151301,
      0.0315428559, 0.0292089142, 0.0455559048, 0.0466406714, 0.0531568334, 0.0465030259, 0.0303742159, 0.0529613216,
      0.106280708, 0.0345856401, 0.0303817351, 0.0707791954, 0.0437871887, 0.0682133835, 0.0374393692, 0.0351422542,
      0.0419596105, 0.0339017672, 0.0564989234, 0.0303893872, 0.0447650804, 0.0403461102, 0.0434787923, 0.0317217615]
  overlooked:
    draws: [0.334424158, 0.315368425, 0.320791207, 0.328034747, 0.338282938, 0.359033808, 0.327516598, 0.29140719,
      0.360289801, 0.351883313, 0.33206535, 0.337973223, 0.319871839, 0.313238611, 0.35726585, 0.33954822, 0.28746965,
      0.326243703, 0.297085906, 0.303366751, 0.333730906, 0.313288603, 0.334081605, 0.350291567, 0.325708068, 0.312966446,
      0.340613328, 0.313611508, 0.285236006, 0.319382767, 0.307040264, 0.332195818, 0.34270225, 0.321123969, 0.348013445,
      0.325919346, 0.342438775, 0.403118792, 0.352212555, 0.384085127, 0.325411689, 0.340001539, 0.322952287, 0.338065181,
      0.29843894, 0.315059336, 0.330797089, 0.302523718, 0.318613421, 0.332465236, 0.272833783, 0.284287241, 0.356695533,
      0.349869829, 0.322327056, 0.318236886, 0.338360661, 0.331693777, 0.331020569, 0.293992331, 0.305192262, 0.324499099,
      0.303491868, 0.31765481, 0.341495951, 0.331731775, 0.324291354, 0.322925806, 0.349588114, 0.290939954, 0.35085284,
      0.354340342, 0.286342263, 0.339581666, 0.353294487, 0.320980574, 0.356220771, 0.333818353, 0.376090212, 0.32329145,
      0.330300588, 0.325952803, 0.325409499, 0.35049495, 0.356977823, 0.331331834, 0.302916476, 0.341125001, 0.328615959,
      0.313166071, 0.328994045, 0.353672209, 0.330747738, 0.272956323, 0.340414004, 0.305370629, 0.330261842, 0.353331129,
      0.299158146, 0.332347161, 0.319235605, 0.335434753, 0.335997098, 0.328917106, 0.330693797, 0.326274543, 0.294204279,
      0.351257855, 0.342068543, 0.345364602, 0.323661298, 0.329778357, 0.33853892, 0.310098497, 0.350283632, 0.348068914,
      0.327230828, 0.315099033, 0.359829468, 0.324487122, 0.380416515, 0.35358504, 0.36030056, 0.321881635, 0.375101123,
      0.29158419, 0.316490397, 0.334669233, 0.315279497, 0.341798997, 0.335123425, 0.346557865, 0.321242897, 0.297478565,
      0.340742883, 0.337800794, 0.311550241, 0.331165153, 0.31043038, 0.360635402, 0.340927472, 0.322615257, 0.31118406,
      0.357652574, 0.293137161, 0.324363988, 0.334108435, 0.308059617, 0.287912319, 0.328770438, 0.336624709, 0.330473609,
      0.305635545, 0.35101799, 0.348294322, 0.387879688, 0.305102942, 0.39976463, 0.319130897, 0.331228613, 0.326487919,
      0.326466914, 0.354858099, 0.342175837, 0.32593038, 0.333667308, 0.295843672, 0.341523711, 0.316643422, 0.329155789,
      0.353700615, 0.318902002, 0.33069742, 0.326204411, 0.325817898, 0.349228265, 0.298571237, 0.314939473, 0.354076059,
      0.339757456, 0.341483153, 0.308645339, 0.287574916, 0.352202321, 0.348159836, 0.321153645, 0.315921264, 0.344702532,
      0.320087559, 0.295561641, 0.305276113, 0.320038807, 0.330741054, 0.359235058, 0.348836714, 0.329445236, 0.328067407,
      0.305313062, 0.29863774, 0.307953022, 0.349551611, 0.317053423, 0.324000576, 0.315368554, 0.324089172, 0.352202169,
      0.32870472, 0.333161022, 0.338646813, 0.318497594, 0.346173482, 0.356647067, 0.324202671, 0.363170367, 0.340770948,
      0.350110141, 0.299736624, 0.342595268, 0.331734103, 0.358649897, 0.315139248, 0.339498377, 0.345408219, 0.33963359,
      0.327714721, 0.327671617, 0.33541278, 0.337819074, 0.333333648, 0.34216137, 0.312645006, 0.301885001, 0.333113135,
      0.344152706, 0.317872483, 0.349929727, 0.333254145, 0.361414712, 0.334050996, 0.325330704, 0.327150924, 0.386652459,
      0.355724861, 0.33089589, 0.325046889, 0.29002674, 0.342341331, 0.350671238, 0.371482947, 0.311386004, 0.331110035,
      0.377395579, 0.384166224, 0.303565784, 0.347780969, 0.324937609, 0.305431762, 0.320304242, 0.303321553, 0.329458106,
      0.333820151, 0.306767822, 0.344083969, 0.331509788, 0.34967648, 0.346819992, 0.311716166, 0.355092711, 0.318302017,
      0.311627443, 0.322185188, 0.296399661, 0.35749973, 0.314770151, 0.313035756, 0.309455827, 0.344649348, 0.319214101,
      0.342194252, 0.330502587, 0.311386874, 0.323958882, 0.335886474, 0.323012385, 0.333512879, 0.323803832, 0.320176555,
      0.328776833, 0.318293232, 0.339804882, 0.300894757, 0.329839329, 0.344289896, 0.306164959, 0.326897948, 0.305274493,
      0.287225722, 0.308843326, 0.338412899, 0.320190692, 0.288071648, 0.36598209, 0.346438626, 0.328659548, 0.319957058,
      0.335057857, 0.345693807, 0.326601976, 0.339174134, 0.33294408, 0.32480106, 0.320573973, 0.293817772, 0.336908737,
      0.313179889, 0.338615672, 0.329118875, 0.354776679, 0.307933035, 0.341438306, 0.353031335, 0.315131257, 0.334727134,
      0.35467568, 0.336779984, 0.351217294, 0.308091395, 0.338046819, 0.382627489, 0.339770256, 0.332670362, 0.324964398,
      0.360883451, 0.313969392, 0.319939732, 0.32486201, 0.383323984, 0.319274936, 0.314166468, 0.343931365, 0.35595476,
      0.324092784, 0.37562023, 0.328060291, 0.327662857, 0.292273461, 0.279886261, 0.326493185, 0.34110038, 0.336985749,
      0.312278441, 0.343484388, 0.315545487, 0.3505032, 0.375088726, 0.351516885, 0.359412543, 0.358808643, 0.364340582,
      0.330206429, 0.359762749, 0.320860646, 0.342582678, 0.350820973, 0.330520459, 0.345412256, 0.322460528, 0.337109213,
      0.367440099, 0.339952636, 0.349915988, 0.306854619, 0.300626624, 0.321979624, 0.338109168, 0.334729232, 0.307203702,
      0.287039357, 0.337865607, 0.337704055, 0.32386725, 0.308513345, 0.332018877, 0.369532618, 0.37601656, 0.302084265,
      0.295219143, 0.362460489, 0.320452911, 0.33987166, 0.308075852, 0.308263222, 0.297451237, 0.327868262, 0.347959667,
      0.335693714, 0.327807914, 0.338282483, 0.321387236, 0.30943248]
  screened_msm:
    draws: [1.58669394, 1.61254087, 1.86186751, 1.62956395, 1.4465341, 1.28332651, 1.38439102, 1.41825072, 1.17547277,
      1.39187588, 1.36574284, 1.5581153, 1.73389452, 1.54765887, 1.3065215, 1.51888913, 1.65781054, 1.44869644,
      1.60752713, 1.38463522, 1.46887583, 1.48713686, 1.36224361, 1.67507621, 1.58210059, 1.43908045, 1.34559465,
      1.49720429, 1.3340577, 1.35637791, 1.63976649, 1.38682159, 1.07795828, 1.36686337, 1.07854903, 1.63140407,
      1.55318449, 0.917783817, 1.57637655, 1.6365463, 1.53338374, 1.4238747, 1.27904762, 1.3329677, 1.4573308, 1.5640415,
      1.33847853, 1.59742943, 1.39488974, 1.33588381, 1.67677919, 1.63358228, 1.45070741, 1.37963294, 1.5093253,
      1.55305897, 1.25684941, 1.52704618, 1.59816495, 1.53084287, 1.71943451, 1.46522838, 1.37626392, 1.45691957,
      1.42291324, 1.50510924, 1.31714562, 1.2725641, 1.21888355, 1.41697171, 1.29982454, 1.52031946, 1.51790158,
      1.65961954, 1.36676691, 1.52704293, 1.19689525, 1.49823653, 1.11360046, 1.28595262, 1.63384491, 1.36735528,
      1.48966126, 1.47396786, 1.46832242, 1.21904576, 1.71822693, 1.17206335, 1.57310365, 1.46386047, 1.60577271,
      1.24629485, 1.42686857, 1.68684431, 1.26755137, 1.55758674, 1.35821902, 1.5411973, 1.51184655, 1.66811661,
      1.42056992, 1.4259034, 1.17288759, 1.36353412, 1.35894761, 1.59262064, 1.30834533, 1.44453176, 1.61244049,
      1.17680807, 1.48817357, 1.47087526, 1.43228123, 1.26449826, 1.2101373, 1.09197993, 1.38727669, 1.57044134,
      1.33945193, 1.53135455, 1.07931124, 1.37860181, 1.39988895, 1.77958845, 1.08227705, 1.53570372, 1.44882481,
      1.30680241, 1.69712757, 1.2749969, 1.23293825, 1.33034213, 1.69610062, 1.56902376, 1.73578659, 1.27659583,
      1.91234079, 1.3380636, 1.45271632, 1.50315969, 1.51253932, 1.40966261, 1.41882333, 1.10060392, 1.52800975,
      1.52890398, 1.22361078, 1.31997697, 1.40733297, 1.85829284, 1.53691518, 1.33340677, 1.56998971, 1.43984512,
      1.40583355, 1.11480104, 1.5849256, 0.848388251, 1.38566274, 1.3571484, 1.45731669, 1.37955957, 1.0991236,
      1.24585029, 1.25981984, 1.35964048, 1.59109007, 1.67721945, 1.45144662, 1.47279946, 1.40268409, 1.36190283,
      1.27994412, 1.60396579, 1.51390131, 1.26718109, 1.51163014, 1.30805888, 1.19113249, 1.71066194, 1.45849554,
      1.296574, 1.50680179, 1.83269771, 1.39917894, 1.48180591, 1.38860736, 1.27628455, 1.5884129, 1.72466981, 1.3496956,
      1.98520703, 1.55091726, 1.50309636, 1.18445376, 1.40635761, 1.49265639, 1.87118841, 1.58072871, 1.72956572,
      1.59147687, 1.45102178, 1.50367237, 1.52986429, 1.20346662, 1.34703953, 1.61647133, 1.6767756, 1.67984242,
      1.6522316, 1.31065797, 1.27840533, 1.25825663, 1.45583056, 1.36614113, 1.35981613, 1.59171875, 1.58896768,
      1.48150619, 1.41877033, 1.58806485, 1.70275177, 1.33142375, 1.43477766, 1.64154515, 1.53989517, 1.44122498,
      1.50296962, 1.58683718, 1.88703898, 1.15152486, 1.34304979, 1.49674385, 1.12323501, 1.68426114, 1.32376121,
      1.33692357, 1.16803858, 1.50692658, 1.52374267, 1.44244482, 1.26718404, 1.38617129, 1.46350663, 1.21284212,
      1.5636911, 1.23975813, 1.34612094, 1.34403978, 1.2626658, 1.62514415, 1.30644453, 1.20262704, 1.43343401,
      1.57298519, 1.3540313, 1.6271261, 1.39003472, 1.23314852, 1.41614224, 1.44574233, 1.54926068, 1.36545793,
      1.25233211, 1.29552237, 1.37847423, 1.58824285, 1.20531237, 1.21078594, 1.48691703, 1.33517144, 1.72996552,
      1.20635771, 1.60521259, 1.45619596, 1.71072831, 1.65042218, 1.59922626, 1.39240286, 1.55390166, 1.32974918,
      1.51786152, 1.05535964, 1.6416699, 1.39832199, 1.59221035, 1.53234753, 1.55196083, 1.43401001, 1.13713708,
      1.38079415, 1.36121563, 1.5621921, 1.75958641, 1.80818124, 1.58102654, 1.38822418, 1.74321271, 1.32164468,
      1.36674245, 1.63846943, 1.17338879, 1.60926679, 1.48590496, 1.70729558, 1.67335933, 1.43142604, 1.42476481,
      1.30817445, 1.37053068, 1.5973355, 1.05208107, 1.78470121, 1.75190428, 1.4963557, 1.44385018, 1.41947759,
      1.13994747, 1.55084415, 1.5009652, 1.46163269, 1.45346768, 1.67741712, 1.06335241, 1.35893676, 1.27616575,
      1.704326, 1.56694696, 1.03697739, 1.33056358, 1.56346786, 1.18808741, 1.40047548, 1.69907665, 1.37421047,
      1.6132173, 1.01985569, 1.47528559, 1.80324089, 1.43272772, 1.34258275, 1.19961851, 1.23780237, 1.33910998,
      1.63459379, 1.39043989, 1.59495284, 1.47166584, 1.44662459, 1.52398018, 1.37466552, 1.42708301, 1.46089086,
      1.62240186, 1.24257641, 1.48104425, 1.26508026, 1.19278643, 1.49814226, 1.57315589, 1.28907191, 1.39174036,
      1.70746718, 1.48520616, 1.66189281, 1.69886382, 1.30617375, 1.27023321, 1.30999578, 1.54118064, 1.12800762,
      1.37871991, 1.58796653, 1.48771536, 1.30295502, 1.22728194, 1.52065346, 1.71105921, 1.41696711, 1.5328524,
      1.36710514, 1.44947609, 1.71116337, 1.38311188, 0.940145207, 1.59713968, 1.77689899, 1.23795157, 1.38416731,
      1.28687377, 1.65657762, 1.58872999, 1.42365723, 1.71363233, 1.42450931, 1.52165445, 1.43369399, 1.52916175,
      1.48664294, 1.66993439]
  screened_others:
    draws: [0.21651013, 0.188541182, 0.210166755, 0.181385114, 0.226499273, 0.250987012, 0.215100735, 0.48879223,
      0.329045422, 0.243663513, 0.160665481, 0.338144754, 0.165005171, 0.23594964, 0.304527472, 0.220117152, 0.357112362,
      0.22569509, 0.199987457, 0.170342865, 0.164633997, 0.251347186, 0.163833095, 0.249297024, 0.215057491, 0.181816203,
      0.190125862, 0.250838272, 0.405762814, 0.349502611, 0.336372598, 0.226463819, 0.225687787, 0.219724525, 0.442506179,
      0.141982175, 0.179370253, 0.202776997, 0.218968055, 0.166069579, 0.191038178, 0.276393583, 0.308117421, 0.283819963,
      0.445772982, 0.261110788, 0.264642658, 0.253793672, 0.348736367, 0.278181517, 0.39814836, 0.15719246, 0.291842602,
      0.242018681, 0.213832366, 0.153167045, 0.162218007, 0.256960658, 0.245958863, 0.143582984, 0.189161482, 0.216574179,
      0.266180457, 0.298868041, 0.233089545, 0.219430332, 0.250734925, 0.234221256, 0.197800466, 0.296889748, 0.169938942,
      0.333569794, 0.332486989, 0.21621929, 0.217712298, 0.236524042, 0.134562227, 0.17405797, 0.287881976, 0.36520035,
      0.172574368, 0.235849525, 0.159932922, 0.176718907, 0.272461528, 0.239411989, 0.2004929, 0.192336254, 0.185938357,
      0.193809848, 0.175547093, 0.239701013, 0.182865577, 0.558981171, 0.264595075, 0.230712397, 0.151720752, 0.160858195,
      0.232545336, 0.170115038, 0.26267045, 0.406246652, 0.355209403, 0.238659837, 0.187672607, 0.205633025, 0.17549091,
      0.321079296, 0.256008602, 0.23525608, 0.334947278, 0.224663544, 0.18527625, 0.407525637, 0.305354022, 0.359650169,
      0.352412853, 0.26570579, 0.236637813, 0.199811699, 0.250154509, 0.137908367, 0.218042222, 0.195337117, 0.1882421,
      0.374408391, 0.474273466, 0.360422047, 0.286584623, 0.198199821, 0.28175803, 0.259555975, 0.345684271, 0.405597401,
      0.184848295, 0.197403339, 0.382264764, 0.304348093, 0.22386002, 0.189655578, 0.150064384, 0.246364381, 0.244070103,
      0.190695547, 0.251851656, 0.273730843, 0.214741614, 0.333758957, 0.169159741, 0.200952917, 0.187341357, 0.315628995,
      0.28053633, 0.253375357, 0.343359808, 0.31372096, 0.254964069, 0.271955999, 0.266432139, 0.232166716, 0.216319387,
      0.228621913, 0.294503425, 0.189793807, 0.383620911, 0.206261485, 0.274414824, 0.155773967, 0.28955288, 0.265589976,
      0.229028464, 0.217650573, 0.345682142, 0.21055991, 0.147635278, 0.257142071, 0.290975059, 0.282809891, 0.283566553,
      0.270523271, 0.200258031, 0.260641085, 0.188955377, 0.179048861, 0.354393207, 0.140588185, 0.226071236, 0.270263236,
      0.228330287, 0.1084841, 0.377905807, 0.210886456, 0.251353925, 0.191038781, 0.188838515, 0.259142731, 0.1315604,
      0.221621492, 0.338855181, 0.370305179, 0.171532995, 0.275294334, 0.231448445, 0.252193411, 0.288029855, 0.24449016,
      0.172331374, 0.155537019, 0.180015804, 0.240894758, 0.21996648, 0.366910321, 0.125631869, 0.309422752, 0.188552754,
      0.200876049, 0.183608085, 0.191326461, 0.265784232, 0.209549247, 0.193925228, 0.273282851, 0.202901655, 0.249526436,
      0.13959372, 0.14183955, 0.145486301, 0.164550357, 0.315129958, 0.210147292, 0.48192171, 0.277808872, 0.207012031,
      0.246218195, 0.376971188, 0.224725405, 0.178337901, 0.335415918, 0.245409752, 0.219367759, 0.285991027, 0.197300846,
      0.184444808, 0.213084706, 0.289116446, 0.195476864, 0.16021949, 0.15242375, 0.206722032, 0.249066805, 0.212943731,
      0.180236785, 0.188467518, 0.296224404, 0.181281433, 0.207207722, 0.258931055, 0.187418344, 0.406057242, 0.241655555,
      0.177221217, 0.249159539, 0.380288026, 0.103992868, 0.25949554, 0.216985225, 0.245322004, 0.264304334, 0.305258386,
      0.200065969, 0.281575698, 0.233655651, 0.173632435, 0.112229853, 0.32142855, 0.282180447, 0.155503402, 0.149002654,
      0.307566127, 0.19953181, 0.251016421, 0.291566692, 0.215465452, 0.231413692, 0.254506919, 0.264764554, 0.170542499,
      0.300846566, 0.338957504, 0.288235872, 0.255081933, 0.315331438, 0.154264326, 0.339335129, 0.289495491, 0.348883951,
      0.259256928, 0.251422152, 0.17676978, 0.189764016, 0.339638158, 0.0766975196, 0.315090467, 0.215258343, 0.204699443,
      0.196569617, 0.221952797, 0.326758759, 0.407208395, 0.325634707, 0.137537976, 0.222649102, 0.236152812, 0.150849669,
      0.193559354, 0.218612878, 0.171970429, 0.222022261, 0.223405649, 0.237510066, 0.148309992, 0.209268853, 0.19321873,
      0.276516005, 0.314061063, 0.259545257, 0.270767589, 0.178299141, 0.240978838, 0.261966614, 0.138729097, 0.322871649,
      0.172050081, 0.143860753, 0.203324915, 0.171233705, 0.209162588, 0.222596017, 0.247376039, 0.136704177, 0.191944227,
      0.287225858, 0.115119613, 0.305327732, 0.111009098, 0.268687085, 0.358568011, 0.25349099, 0.286947139, 0.243519388,
      0.302873232, 0.212222539, 0.192303172, 0.22999221, 0.154168245, 0.145638356, 0.265368019, 0.243209843, 0.143511176,
      0.1843145, 0.189225738, 0.315113243, 0.23462538, 0.14489291, 0.465888839, 0.181367793, 0.252233857, 0.220390056,
      0.248955444, 0.20440544, 0.337983402, 0.213383401, 0.292354123, 0.311090164, 0.322195828, 0.102095327, 0.21344636,
      0.243439854, 0.277839742, 0.22340412, 0.197913464, 0.278624271, 0.13527266, 0.202452254, 0.356102193, 0.36944334,
      0.230543485, 0.361315838, 0.263616264, 0.321450152, 0.208201701, 0.29437285, 0.390868085, 0.1844334, 0.237569914,
      0.103353267, 0.242127209, 0.243850218, 0.263088518, 0.159795568]
  reported:
    draws: [0.57124949, 0.729483961, 0.735342179, 0.630541243, 0.845641886, 0.569046114, 0.664472628, 0.669568581,
      0.679705576, 0.740178119, 0.779537199, 0.912399001, 0.579581777, 0.708942941, 0.809424639, 0.622003384, 0.812417468,
      0.681166477, 0.554156916, 0.814485769, 0.945001688, 0.526394465, 0.709848708, 0.534221435, 0.779280141, 0.725934471,
      0.676315871, 0.712641077, 0.538111789, 0.581464637, 0.73756095, 0.841071542, 0.802673221, 0.774134565, 0.703643061,
      0.812638158, 0.778581433, 0.672227742, 0.680123132, 0.739785304, 0.777144753, 0.767729834, 0.618677648, 0.626389916,
      0.726113914, 0.918697797, 0.687542456, 0.613781375, 0.728198486, 0.708613171, 0.639318568, 0.734022023, 0.707070104,
      0.615356126, 0.644453983, 0.595443739, 0.721438057, 0.702951047, 0.631509093, 0.664725164, 0.707212836, 0.573802697,
      0.62175599, 0.675238121, 0.858046788, 0.792865563, 0.831390529, 0.720187092, 0.486275505, 0.631770391, 0.807555363,
      0.922080755, 0.754124665, 0.801468985, 0.479175129, 0.766092782, 0.831818652, 0.713749045, 0.61115423, 0.658300611,
      0.731440316, 0.719296791, 0.758692571, 0.730300939, 0.777869671, 0.881180675, 0.647354051, 0.848334602, 0.617614512,
      0.360801671, 0.656510563, 0.771779126, 0.774522432, 0.631025564, 0.715352328, 0.727180631, 0.696766397, 0.639829439,
      0.64784743, 0.893968634, 0.658042786, 0.670679285, 0.707816799, 0.767723264, 0.830665914, 0.751224992, 0.92794313,
      0.697631376, 0.775239411, 0.690226608, 0.647869992, 0.921431073, 0.706527424, 0.6641158, 0.763056428, 0.604382503,
      0.81077077, 0.710451228, 0.641325379, 0.703827912, 0.543082489, 0.82068766, 0.814268859, 0.757283359, 0.796040995,
      0.485817189, 0.755356946, 0.79324824, 0.762268834, 0.712055565, 0.636093346, 0.916459163, 0.556085068, 0.799218019,
      0.818640155, 0.696841147, 0.520045674, 0.609535343, 0.882437935, 0.60063, 0.901538803, 0.658044627, 0.711016298,
      0.672681673, 0.776827121, 0.723787531, 0.666270274, 0.85447749, 0.834374859, 0.584200027, 0.756136922, 0.650492749,
      0.542963187, 0.707627365, 0.900797302, 0.77006663, 0.834539188, 0.799917522, 0.626017106, 0.763981119, 0.720629598,
      0.723686803, 0.764101224, 0.89400244, 0.867181544, 0.502743376, 0.706609315, 0.686774887, 0.911462829, 0.653690619,
      0.823261472, 0.68300268, 0.494516346, 0.771922243, 0.584507343, 0.906333531, 0.78615092, 0.587804599, 0.804295617,
      0.616285411, 0.811015045, 0.54305593, 0.749535867, 0.507113347, 0.573591804, 0.683622812, 0.66061801, 0.832226614,
      0.62901834, 0.816732999, 0.800258785, 0.551731399, 0.762547344, 0.706083569, 0.759279897, 0.823866596, 0.704799899,
      0.650260815, 0.752566539, 0.516914676, 0.847896392, 0.685082572, 0.824317097, 0.720005805, 0.77147218, 0.682205984,
      0.843815007, 0.634321588, 0.887604188, 0.662648488, 0.721199974, 0.644903974, 0.747555063, 0.773950845, 0.872952049,
      0.826665375, 0.574477612, 0.634519947, 0.579680373, 0.659233906, 0.748022394, 0.511958184, 0.77353297, 0.642918107,
      0.800277115, 0.913030551, 0.647296444, 0.732300226, 0.605429105, 0.859505961, 0.75428159, 0.685060125, 0.800105621,
      0.820593037, 0.628291006, 0.809932861, 0.773427142, 0.822310403, 0.666964981, 0.73573532, 0.757050844, 0.922661262,
      0.778602985, 0.644397347, 0.683399365, 0.738265729, 0.725744778, 0.840372407, 0.808389792, 0.586464396, 0.753102884,
      0.720773519, 0.889174191, 0.729575722, 0.660823717, 0.713206718, 0.678767352, 0.742337536, 0.584756961, 0.553083742,
      0.592324272, 0.734444625, 0.613673199, 0.667101756, 0.753191024, 0.802735129, 0.727561897, 0.60391017, 0.643019821,
      0.864567008, 0.653429955, 0.941130217, 0.694404422, 0.902018833, 0.643135371, 0.833305967, 0.7564335, 0.858074437,
      0.683375713, 0.851105326, 0.664677922, 0.800155095, 0.716143049, 0.737357996, 0.82581173, 0.67304344, 0.758325714,
      0.707388362, 0.712110024, 0.798747167, 0.74527708, 0.834520052, 0.954317, 0.811833139, 0.504302074, 0.660188609,
      0.772322141, 0.567642504, 0.766083563, 0.67548148, 0.674800513, 0.783976084, 0.626260874, 0.88210154, 0.575056706,
      0.611346094, 0.708754033, 0.79200807, 0.71049535, 0.74924105, 0.75140616, 0.67571314, 0.674141569, 0.792189483,
      0.751385304, 0.690383164, 0.646797583, 0.767170712, 0.714264072, 0.485557537, 0.811248023, 0.585053874, 0.707811145,
      0.797471968, 0.510256688, 0.915188849, 0.905902867, 0.746460984, 0.642392863, 0.672451647, 0.768314081, 0.443095556,
      0.758124776, 0.858004252, 0.578733366, 0.752749719, 0.693900523, 0.816592391, 0.716553232, 0.706022226, 0.597478359,
      0.87324977, 0.84972773, 0.689704783, 0.922357189, 0.619038897, 0.93105385, 0.686571878, 0.555390702, 0.790444355,
      0.750595902, 0.698278103, 0.604121007, 0.772335585, 0.712109005, 0.793981672, 0.728967787, 0.670667663, 0.874837028,
      0.6297918, 0.713561839, 0.777967204, 0.608512544, 0.845641801, 0.625017508, 0.694951616, 0.850976963, 0.694480166,
      0.773236588, 0.938124871, 0.60739295, 0.71012017, 0.701149695, 0.806373459, 0.831165541, 0.810026153, 0.696751939,
      0.715891293, 0.55755208, 0.597355029, 0.740789712, 0.871222485, 0.73555427, 0.864084987, 0.82532265, 0.683631226,
      0.793331342, 0.613190718, 0.744528747, 0.965401429, 0.751102284, 0.748556028, 0.574446284, 0.924165918, 0.615340538,
      0.716875785, 0.638190291, 0.726188478, 0.702929074, 0.822173064]
  partner_known:
    draws: [0.719685337, 0.71519026, 0.760327526, 0.708098053, 0.770863012, 0.746777497, 0.774755446, 0.762971454,
      0.744105491, 0.760523007, 0.726452166, 0.788588496, 0.753551746, 0.718302292, 0.759949669, 0.722159381, 0.730342064,
      0.747843364, 0.68039375, 0.734875555, 0.703237736, 0.784255508, 0.811735746, 0.746483523, 0.752184786, 0.723806149,
      0.775326293, 0.742048087, 0.736553229, 0.706921069, 0.72594841, 0.781562798, 0.776957373, 0.7814673, 0.758656868,
      0.748005593, 0.731676829, 0.818547225, 0.706432198, 0.740314759, 0.798178461, 0.767577529, 0.723121078, 0.751243802,
      0.724022263, 0.743588476, 0.764491663, 0.656171024, 0.789329295, 0.773219086, 0.690172783, 0.670832, 0.835006481,
      0.704976552, 0.719932185, 0.715664153, 0.757128486, 0.750543468, 0.758516517, 0.707940455, 0.687693036, 0.766945081,
      0.680669069, 0.729567206, 0.807643828, 0.79218339, 0.765344249, 0.771789988, 0.768286517, 0.694743603, 0.771808687,
      0.816446175, 0.7582789, 0.729844182, 0.798386837, 0.725088881, 0.681634134, 0.737893757, 0.777641149, 0.775444443,
      0.776832086, 0.74776221, 0.739560139, 0.769689348, 0.782452916, 0.769218255, 0.691859863, 0.843068557, 0.723141197,
      0.678758095, 0.728291489, 0.723118341, 0.769934605, 0.752125755, 0.735697668, 0.765127291, 0.757853145, 0.752151014,
      0.736533305, 0.74669709, 0.711558865, 0.753826395, 0.711181547, 0.762220037, 0.739068822, 0.720992828, 0.692581303,
      0.812034808, 0.784700081, 0.767577865, 0.722780208, 0.781621858, 0.707798431, 0.723033622, 0.78080975, 0.796714927,
      0.755287196, 0.750188539, 0.732626886, 0.713426455, 0.7942273, 0.766135504, 0.780091912, 0.694765596, 0.829027998,
      0.74245649, 0.821780706, 0.76105628, 0.743153008, 0.719539926, 0.706775759, 0.747092497, 0.821388566, 0.767712409,
      0.717015795, 0.739870158, 0.72649277, 0.770123946, 0.739223877, 0.779580146, 0.708514485, 0.799174031, 0.742781423,
      0.787801132, 0.748053913, 0.736629621, 0.777919484, 0.781422641, 0.71421013, 0.752708944, 0.776776652, 0.694987103,
      0.707718197, 0.753780258, 0.793960539, 0.807095684, 0.764765091, 0.779299083, 0.714112798, 0.730819682, 0.765947423,
      0.742795097, 0.777261387, 0.756683238, 0.756837351, 0.764014362, 0.732843862, 0.738004141, 0.725885671, 0.755570867,
      0.799220167, 0.771578864, 0.788738703, 0.7466149, 0.769422665, 0.762240752, 0.703835203, 0.734185739, 0.754669609,
      0.783070736, 0.719022984, 0.726017521, 0.711468292, 0.684361532, 0.770631208, 0.716502648, 0.725441475, 0.746585596,
      0.743881395, 0.73081258, 0.81372977, 0.713241419, 0.745733402, 0.724836697, 0.722501699, 0.749931176, 0.726489052,
      0.748348578, 0.75560201, 0.701207628, 0.784412495, 0.792879437, 0.725859115, 0.769279157, 0.713096472, 0.790552293,
      0.709205701, 0.752548214, 0.731174203, 0.727557217, 0.781101428, 0.841829407, 0.735760246, 0.77218057, 0.763008005,
      0.724737087, 0.722395266, 0.75437609, 0.706839907, 0.742264104, 0.731654162, 0.706782707, 0.796985525, 0.750229354,
      0.689872443, 0.745589398, 0.708065837, 0.773768602, 0.74622803, 0.737058894, 0.775479374, 0.735892787, 0.778741311,
      0.788472463, 0.761968587, 0.730998267, 0.776817138, 0.789554532, 0.706981873, 0.764920276, 0.759547632, 0.820913088,
      0.703143243, 0.71922064, 0.730242835, 0.693852592, 0.705299395, 0.779014695, 0.777070478, 0.730277379, 0.744206677,
      0.757244989, 0.757714581, 0.757157741, 0.793842353, 0.722599635, 0.686902043, 0.817084877, 0.756731793, 0.732447878,
      0.741916372, 0.715645753, 0.707841333, 0.738301229, 0.775734818, 0.750715661, 0.735181068, 0.729458706, 0.757942642,
      0.723112834, 0.736025148, 0.74103167, 0.811914467, 0.682359403, 0.763908648, 0.706991764, 0.776144169, 0.702349391,
      0.780736185, 0.705151514, 0.682701269, 0.792959164, 0.727987346, 0.746982623, 0.752950564, 0.754309364, 0.735720055,
      0.748442518, 0.744744547, 0.739511371, 0.738538067, 0.776712646, 0.708001386, 0.785383597, 0.74400432, 0.760724353,
      0.739196692, 0.72755868, 0.731759679, 0.754182133, 0.689702749, 0.781376923, 0.812928343, 0.740296907, 0.745845028,
      0.727659701, 0.715192927, 0.805815634, 0.737520116, 0.781495838, 0.698358856, 0.783441487, 0.672148951, 0.720854801,
      0.769847247, 0.758266683, 0.716111302, 0.761400249, 0.730748016, 0.712292248, 0.720748993, 0.740810124, 0.734040053,
      0.718183936, 0.805002555, 0.798073984, 0.711682653, 0.765624772, 0.808565905, 0.76501831, 0.716798379, 0.713526801,
      0.727423174, 0.71346641, 0.722092831, 0.735569643, 0.783937418, 0.79777262, 0.762348909, 0.744276566, 0.722973806,
      0.743919395, 0.758878341, 0.738674834, 0.743138661, 0.738998501, 0.804719141, 0.736478086, 0.746972819, 0.74660844,
      0.746326905, 0.780416732, 0.712225973, 0.712241001, 0.711135017, 0.739179155, 0.76852472, 0.748859401, 0.734127766,
      0.735108525, 0.719813216, 0.761899503, 0.752701718, 0.749767009, 0.746583299, 0.767620949, 0.759601899, 0.73408201,
      0.752346399, 0.774786278, 0.805664938, 0.718184108, 0.750280657, 0.768381263, 0.817555972, 0.754655189, 0.725931445,
      0.687688475, 0.740841864, 0.813299348, 0.726653575, 0.805621028, 0.721922359, 0.779316649, 0.750720378, 0.717852258,
      0.728688473, 0.840563673, 0.709890866, 0.758178871, 0.721002725, 0.76327717, 0.741509995, 0.745013534, 0.738046551,
      0.719819231, 0.695642131, 0.758049832, 0.710632267, 0.716285643]
  congenital_reported:
    draws: [0.539694723, 0.526382354, 0.532922867, 0.451726047, 0.719941629, 0.669893773, 0.62311728, 1.18576629,
      1.03624291, 0.839295319, 0.65273525, 1.15979319, 0.377476359, 0.653079781, 1.04203344, 0.572386985, 0.943401895,
      0.583455947, 0.444785824, 0.571038721, 0.734266958, 0.496343137, 0.516573615, 0.500209739, 0.683424648, 0.513562072,
      0.58524472, 0.689506844, 0.778425018, 0.775168853, 0.866564111, 0.844955472, 0.886722346, 0.704269852, 1.28481474,
      0.508501172, 0.573858259, 0.750048443, 0.67387951, 0.662740973, 0.60156462, 0.866785516, 0.800313628, 0.757975269,
      1.12926526, 0.977514664, 0.762602946, 0.609543141, 0.949308223, 0.798723833, 0.809374819, 0.462645151, 0.815034545,
      0.685531959, 0.538326, 0.362465822, 0.579500362, 0.712469934, 0.610308493, 0.39155385, 0.546774284, 0.491286701,
      0.765844611, 0.772733264, 0.822980279, 0.642305332, 0.828790923, 0.653419378, 0.453818134, 0.695589376, 0.687837527,
      1.18706843, 0.860610163, 0.730356132, 0.453143819, 0.807166538, 0.682761635, 0.523619152, 0.82354681, 1.01224432,
      0.520078253, 0.774091825, 0.553070691, 0.577214068, 0.831063042, 0.941108514, 0.479139682, 0.797606849, 0.433279872,
      0.312605792, 0.441218949, 0.963961886, 0.556964605, 1.03711145, 0.830911764, 0.634220633, 0.516238022, 0.454722436,
      0.499861048, 0.589060044, 0.688173265, 1.01630517, 1.08640759, 0.746443829, 0.745741704, 0.631306069, 0.771039091,
      0.890583395, 0.765180643, 0.79684911, 0.826284255, 0.768985841, 0.567875243, 0.982625118, 1.06300752, 0.973418404,
      1.22484733, 0.66846629, 0.695497951, 0.549012747, 0.734577931, 0.520077962, 0.84868096, 0.529941925, 0.849456286,
      0.644997581, 1.19837851, 1.15009449, 0.798451231, 0.681125205, 0.796293365, 1.00078886, 0.721329977, 1.09781365,
      0.5776283, 0.696588957, 0.580084104, 0.710406963, 0.813053005, 0.46698841, 0.677145538, 0.66932517, 0.668824807,
      0.68016721, 0.7463759, 0.777984732, 0.627877208, 1.08802625, 0.616601849, 0.443522439, 0.580305548, 0.912383809,
      0.538242447, 0.74816948, 1.13284806, 1.09657183, 0.652096148, 1.34789166, 0.664942506, 0.754623212, 0.618546318,
      0.69055153, 0.985306041, 0.854154045, 1.32366196, 0.4623752, 0.657371234, 0.442467775, 1.0030075, 0.69116132,
      0.788835324, 0.722367522, 0.639458793, 0.658491857, 0.387070506, 1.05265781, 0.892904284, 0.725780295, 1.14216061,
      0.668618044, 0.772467872, 0.596282612, 0.605728129, 0.359874961, 0.788761771, 0.461548129, 0.569815734, 1.011792,
      0.525094058, 0.335471861, 1.06590664, 0.385782853, 0.834664268, 0.587093984, 0.733760461, 0.860195653, 0.401773889,
      0.486242042, 0.903033878, 0.638345924, 0.622475518, 0.725279712, 0.784368487, 0.642265902, 1.12478737, 0.815921872,
      0.622241469, 0.391804993, 0.635436744, 0.563058686, 0.733231353, 0.911483345, 0.524321804, 1.02011637, 0.747503569,
      0.730939413, 0.421138193, 0.463122718, 0.623216412, 0.571195085, 0.596016907, 0.528789018, 0.714290009, 0.708549518,
      0.435951682, 0.578509597, 0.457495972, 0.505879761, 0.685616375, 0.643473368, 1.34299243, 0.796209436, 0.750134763,
      0.998434869, 0.78302182, 0.833930923, 0.663371018, 1.27007356, 0.661522328, 0.656056237, 0.926830878, 0.898874818,
      0.762136931, 0.579928659, 0.876658274, 0.554933529, 0.581466526, 0.626627306, 0.77152924, 0.624650938, 0.606558367,
      0.646064159, 0.969083506, 0.786617269, 0.509258432, 0.664553726, 0.663740969, 0.636684292, 0.923895962, 0.583030202,
      0.462683015, 0.627869001, 0.949877033, 0.390822087, 0.954114381, 0.814846496, 0.705338129, 0.802266458, 0.831267552,
      0.716000181, 0.733319426, 0.752968195, 0.740493836, 0.468540822, 0.809784376, 0.859452971, 0.473683925, 0.602621088,
      0.880667984, 0.690428678, 0.686916395, 0.871104798, 0.869901624, 0.635990539, 0.8417701, 0.682184912, 0.527738398,
      0.779758669, 0.813785066, 1.07504303, 0.743924948, 1.03193514, 0.626343665, 0.931889478, 0.514079333, 0.793574425,
      0.79858643, 0.519490502, 0.698492021, 0.52524803, 0.79217876, 0.46942079, 0.691344609, 0.75117419, 0.446121513,
      0.461442642, 0.685701595, 1.00596088, 1.2225618, 0.988296727, 0.493144183, 0.784919751, 0.564230318, 0.530604478,
      0.551119275, 0.663042919, 0.487092608, 0.801189441, 0.659881996, 0.522602607, 0.635331528, 0.537510648, 0.568665465,
      1.30474622, 0.587852273, 1.0529592, 0.898028905, 0.516762476, 0.866567845, 0.794568244, 0.506815699, 0.660019424,
      0.63582534, 0.578884362, 0.471125529, 0.527565749, 0.857097777, 0.738733289, 0.592356151, 0.551552945, 0.600428322,
      1.06901583, 0.63341065, 0.860323035, 0.451772936, 0.612523061, 1.01484958, 0.671995093, 0.619033264, 0.729437365,
      0.887852637, 0.623366191, 0.512765159, 0.774662743, 0.568723756, 0.561308971, 0.92190023, 0.81726207, 0.59531456,
      0.494216643, 0.635236822, 0.927335177, 0.502383802, 0.597547182, 0.983255431, 0.487681782, 0.960362552, 0.726539535,
      0.874087131, 0.842636559, 0.924460187, 0.681831248, 0.757086724, 0.908263244, 1.0274156, 0.482149205, 0.550503856,
      0.615717661, 0.56873451, 0.531758045, 0.71235866, 0.927537928, 0.409479645, 0.805787666, 1.55206227, 0.86868268,
      0.606005671, 0.930874021, 0.716225017, 1.34684684, 0.625347794, 0.813730954, 0.818692897, 0.664941292, 0.659335171,
      0.358698389, 0.641185909, 0.691174987, 0.721972853, 0.518443558]
  like_with_like:
    draws: [0.634984585, 0.289464489, 0.643758016, 0.353779496, 0.536394131, 0.39898128, 0.413434762, 0.683507291,
      0.664181911, 0.683473368, 0.578981469, 0.676081265, 0.293452079, 0.523712979, 0.596137665, 0.619856791, 0.638910954,
      0.396962997, 0.330818111, 0.238802257, 0.696784225, 0.440031859, 0.575628081, 0.566165543, 0.546318527, 0.393037189,
      0.501785044, 0.581106854, 0.55789251, 0.476903556, 0.598497386, 0.512045981, 0.692849902, 0.624363457, 0.226856993,
      0.543905908, 0.538362785, 0.295409289, 0.555795302, 0.448484215, 0.6397184, 0.691845135, 0.31797539, 0.578028847,
      0.526434639, 0.643796504, 0.68165785, 0.526638583, 0.654039871, 0.686250856, 0.197910695, 0.480774343, 0.698555969,
      0.540060539, 0.31808321, 0.346627157, 0.394442952, 0.534258386, 0.4595511, 0.18218889, 0.405482148, 0.589606537,
      0.546672978, 0.610646167, 0.663861018, 0.57681017, 0.651818989, 0.644076068, 0.548586772, 0.614186262, 0.631971922,
      0.576456933, 0.634986947, 0.692850734, 0.425527424, 0.666479777, 0.501381358, 0.505095414, 0.698149272, 0.586887606,
      0.489444398, 0.681970379, 0.536425785, 0.548525933, 0.562530192, 0.603666145, 0.454056786, 0.671581874, 0.203996015,
      0.186309708, 0.337075694, 0.5605024, 0.508586913, 0.580918146, 0.68288605, 0.663426459, 0.604451946, 0.233337157,
      0.458567884, 0.475522704, 0.305835265, 0.422837219, 0.195907983, 0.5949075, 0.503058077, 0.574737088, 0.510835911,
      0.689060641, 0.674296574, 0.626034145, 0.535550319, 0.660498963, 0.422484227, 0.184845568, 0.644873607, 0.25852291,
      0.63904044, 0.599598892, 0.678804465, 0.390137548, 0.346033152, 0.571558233, 0.519425439, 0.422099153, 0.46269503,
      0.336040898, 0.586635347, 0.533615685, 0.577923237, 0.64090744, 0.284405533, 0.548227546, 0.676648236, 0.60339225,
      0.548922634, 0.589814799, 0.591978239, 0.428662967, 0.216858336, 0.420711915, 0.631384339, 0.490556206, 0.59502723,
      0.679697526, 0.542864876, 0.475946649, 0.430121347, 0.699386378, 0.552126034, 0.498584046, 0.496141202, 0.630307276,
      0.329614897, 0.635054719, 0.626312412, 0.584713777, 0.508650736, 0.674108429, 0.515258925, 0.264213073, 0.612246065,
      0.608355176, 0.699208786, 0.424971043, 0.684001772, 0.459234839, 0.518656206, 0.453491499, 0.62840636, 0.589448746,
      0.591158818, 0.623402249, 0.408838316, 0.667519363, 0.402399755, 0.559514022, 0.471079567, 0.591201323, 0.613466236,
      0.69685476, 0.602174519, 0.201052694, 0.607714546, 0.17539283, 0.382582928, 0.345468272, 0.424954321, 0.447129123,
      0.413639689, 0.183679169, 0.596203579, 0.308046899, 0.642487779, 0.62408676, 0.466070291, 0.538673033, 0.412593182,
      0.43355607, 0.65056612, 0.326713204, 0.589934435, 0.535782201, 0.555007135, 0.521528316, 0.508568866, 0.633570273,
      0.679326425, 0.470510395, 0.376576096, 0.206289363, 0.622904465, 0.6882227, 0.560553888, 0.587217186, 0.551896684,
      0.396365488, 0.272035656, 0.60192219, 0.357692901, 0.555784255, 0.573739509, 0.486204657, 0.3380783, 0.53813362,
      0.326784496, 0.644683321, 0.50788474, 0.4168554, 0.552304647, 0.51407195, 0.624313969, 0.631634573, 0.691699237,
      0.530327528, 0.665087103, 0.536344482, 0.607172695, 0.656540227, 0.339807081, 0.606050268, 0.670212134, 0.664454076,
      0.499422478, 0.554953825, 0.593363985, 0.546091938, 0.249545675, 0.661450514, 0.480938971, 0.200950012, 0.444029466,
      0.532530535, 0.644680968, 0.593020063, 0.579752115, 0.539923322, 0.255192337, 0.61170258, 0.695529287, 0.450271859,
      0.50882454, 0.404977232, 0.426583043, 0.381750557, 0.529149893, 0.415073273, 0.521456987, 0.645725115, 0.682136584,
      0.565346185, 0.569239864, 0.616840523, 0.68974353, 0.279195764, 0.557253791, 0.355466372, 0.580155427, 0.492492146,
      0.647799695, 0.474924593, 0.535291108, 0.603281226, 0.656252184, 0.385429137, 0.414440644, 0.23834827, 0.461553901,
      0.44034896, 0.629887033, 0.526289419, 0.601507955, 0.613488862, 0.52082152, 0.675488966, 0.603187213, 0.547055761,
      0.52801166, 0.369450851, 0.489868594, 0.228321628, 0.455649773, 0.497033155, 0.58690042, 0.473117389, 0.315117911,
      0.503858634, 0.259322051, 0.658113949, 0.683786739, 0.691826641, 0.567536994, 0.627384426, 0.562999112, 0.509383679,
      0.47451874, 0.686958232, 0.368674199, 0.553519554, 0.615267884, 0.480564917, 0.638150405, 0.396800685, 0.599538582,
      0.550535705, 0.500175044, 0.685206679, 0.606730792, 0.396760548, 0.6379207, 0.68321715, 0.627984215, 0.38801933,
      0.433289189, 0.588115386, 0.493833856, 0.519585184, 0.657776201, 0.612254506, 0.430820488, 0.602357477, 0.293300317,
      0.679458567, 0.550196496, 0.275555905, 0.527595212, 0.418593675, 0.6048854, 0.511644405, 0.342646153, 0.596997237,
      0.688536548, 0.494826447, 0.465288332, 0.627524059, 0.405325557, 0.381390374, 0.670114884, 0.430981528, 0.536326679,
      0.629636818, 0.646507469, 0.616275945, 0.483874927, 0.595651725, 0.547407387, 0.456639313, 0.651377214, 0.528038096,
      0.660307118, 0.670490543, 0.678395701, 0.435636973, 0.523810772, 0.661451317, 0.602786659, 0.528900962, 0.25938261,
      0.515107694, 0.350166129, 0.643391932, 0.651178401, 0.655236084, 0.503919917, 0.418664263, 0.656681397, 0.549861591,
      0.4258552, 0.638847555, 0.625095728, 0.650659954, 0.524002925, 0.440248111, 0.509161447, 0.594109981, 0.450848271,
      0.311176793, 0.430905886, 0.650591133, 0.28695621, 0.468631797]
  turnover:
    draws: [0.0655709684, 0.0333164577, 0.117281785, 0.0368289371, 0.0546987081, 0.0416337353, 0.082220412, 0.132319996,
      0.0590726099, 0.0677944446, 0.102458448, 0.0807104838, 0.132342924, 0.129045081, 0.0555828472, 0.0416638234,
      0.0336065264, 0.0358831316, 0.040317711, 0.0645746089, 0.0393341857, 0.209812646, 0.112768424, 0.0649685932,
      0.179202587, 0.04845878, 0.0333341833, 0.107530643, 0.177347362, 0.0649932305, 0.0517742284, 0.0376655993,
      0.0353514674, 0.0336824004, 0.0375933306, 0.0923768946, 0.0789089876, 0.0331079137, 0.0471495792, 0.0303139624,
      0.153716456, 0.0352982881, 0.240267286, 0.0470069546, 0.0527370083, 0.0301535301, 0.0362042836, 0.187312123,
      0.0630450978, 0.0658740986, 0.116320818, 0.101373876, 0.0385995984, 0.142498705, 0.0672150337, 0.17667365,
      0.0381312655, 0.0638204792, 0.162204994, 0.0619719671, 0.0345027823, 0.0910192551, 0.0309340341, 0.0300228521,
      0.0337187348, 0.0988819616, 0.0795463724, 0.201651561, 0.090915055, 0.0949568965, 0.226075689, 0.105295781,
      0.042034737, 0.201055839, 0.117748886, 0.0343462255, 0.05370625, 0.0336432703, 0.0547577215, 0.12091734, 0.134068912,
      0.0413595613, 0.0841892798, 0.0467148857, 0.0798846016, 0.0506729505, 0.0860602108, 0.12569013, 0.101970858,
      0.0961490066, 0.0812960478, 0.0610400636, 0.089814571, 0.0797691302, 0.0361047033, 0.0640496807, 0.0745039452,
      0.0528108765, 0.0656213099, 0.0713658175, 0.0578816743, 0.0428775237, 0.0611544048, 0.168871293, 0.114458697,
      0.168222754, 0.0480491178, 0.0591677479, 0.0332813713, 0.0453973173, 0.0413457031, 0.0515964025, 0.0432810092,
      0.0774217466, 0.0741049224, 0.0893623987, 0.07010452, 0.0394959722, 0.0735645991, 0.0580521601, 0.2691357,
      0.0534090988, 0.0396886781, 0.104939983, 0.106143818, 0.125291751, 0.0928122285, 0.139399691, 0.257667042,
      0.0782503496, 0.112566012, 0.0996704254, 0.0943139453, 0.0813107303, 0.0574117604, 0.0334461152, 0.0673063448,
      0.0312379185, 0.0623704034, 0.110901714, 0.16215734, 0.0832021551, 0.048568763, 0.100738113, 0.0401987035,
      0.240800354, 0.148397456, 0.0344844573, 0.0750823183, 0.0540069604, 0.0337993087, 0.0317017743, 0.111795042,
      0.031217476, 0.084661197, 0.126305958, 0.0607708749, 0.179170153, 0.110025811, 0.0356309486, 0.108923451,
      0.0595036775, 0.057124102, 0.106821125, 0.0568817348, 0.0471682677, 0.0742930178, 0.0599753806, 0.149385734,
      0.111271564, 0.0397102266, 0.115573163, 0.0798590314, 0.12553967, 0.0537620614, 0.0467754537, 0.0471810563,
      0.284388533, 0.0949182709, 0.0652319162, 0.0435983002, 0.0500138031, 0.0552488442, 0.0433196036, 0.156960744,
      0.0324906654, 0.0410439285, 0.0488496288, 0.0301069549, 0.0347610023, 0.0474632974, 0.0379746405, 0.0535426007,
      0.165713512, 0.0429895411, 0.032154406, 0.0808056194, 0.145867398, 0.0817966988, 0.0306585338, 0.0357506138,
      0.0409996395, 0.0541496928, 0.0426851651, 0.0932041857, 0.232307155, 0.205066505, 0.0757039013, 0.112656889,
      0.0484160695, 0.104080042, 0.102198458, 0.0996279011, 0.0351784868, 0.0329821887, 0.0413233301, 0.0535992816,
      0.212745828, 0.132580526, 0.0874023815, 0.0327478571, 0.0567317361, 0.04067822, 0.0722088325, 0.0384824308,
      0.177275937, 0.0338879314, 0.0399723815, 0.0598588233, 0.0351887106, 0.0539631465, 0.0429492271, 0.136365937,
      0.0908284481, 0.0552667947, 0.0393097292, 0.0524830417, 0.17701091, 0.0498295851, 0.126792279, 0.126274057,
      0.0570782032, 0.0362968757, 0.100025439, 0.0584450968, 0.272322865, 0.0474897883, 0.0379291127, 0.0327265084,
      0.0320663542, 0.0358134996, 0.048584857, 0.0686719775, 0.0659613657, 0.0333188243, 0.062702769, 0.0445541031,
      0.0963328066, 0.164979146, 0.0531567588, 0.0521768473, 0.0651332335, 0.128914899, 0.238779871, 0.0455896405,
      0.0613042143, 0.0522618666, 0.100072016, 0.0487630186, 0.0438766989, 0.0407177974, 0.0781749276, 0.0376840417,
      0.0391084989, 0.0384532472, 0.0302597849, 0.0910987338, 0.0322445333, 0.127301246, 0.0359265667, 0.104741892,
      0.079396245, 0.0534373477, 0.0539851135, 0.0659720955, 0.0361791447, 0.100894959, 0.0748886391, 0.0659246328,
      0.125514074, 0.0464786088, 0.0430938529, 0.0428081577, 0.140215998, 0.0497597808, 0.0594286624, 0.07389292,
      0.037989614, 0.0645299033, 0.041544337, 0.0416343393, 0.127216974, 0.0410773389, 0.0321867571, 0.0330708201,
      0.139330827, 0.0684413136, 0.057340709, 0.0438711389, 0.145857219, 0.0380520787, 0.292289903, 0.0369815529,
      0.0428033629, 0.110164777, 0.171769034, 0.0792947955, 0.0724795975, 0.110810876, 0.0366245932, 0.0916102645,
      0.0318796544, 0.040102105, 0.159213757, 0.0705405863, 0.031699654, 0.0608960095, 0.0448964291, 0.13348113,
      0.0395562084, 0.093577733, 0.0467725503, 0.0877199895, 0.184651139, 0.0982106163, 0.0452949695, 0.0425766932,
      0.0737629632, 0.0664937086, 0.198599992, 0.0658743423, 0.0671490449, 0.0337752027, 0.0669701731, 0.0343459899,
      0.060502701, 0.0306012672, 0.111102467, 0.0374967119, 0.0400627839, 0.130892487, 0.0527241145, 0.0427360741,
      0.0365265828, 0.0381577905, 0.141981735, 0.033735218, 0.115536242, 0.0333375673, 0.271980645, 0.0760148669,
      0.0707693821, 0.0454279036, 0.190118047, 0.123400932, 0.12894864, 0.0332050766, 0.115778352, 0.0426279422,
      0.0506571698, 0.0702155042, 0.0428434839, 0.0418876191, 0.0834307179, 0.0562120856, 0.06571603, 0.0309521512,
      0.0314526853, 0.0423270081, 0.0363524832, 0.0781633353, 0.0473019592, 0.0902057396, 0.125496048, 0.067113364,
      0.0447426688, 0.0516351659, 0.18145894, 0.0385693521, 0.0328141883, 0.0418935038, 0.125062341, 0.0420904506,
      0.0458823834, 0.0975179387, 0.143411293, 0.0624696177, 0.107612901, 0.15352989, 0.0371322624]
  waning:
    draws: [0.46077241, 0.315873734, 0.14081249, 0.118758068, 0.198370317, 0.125233566, 0.226265276, 0.153628097,
      0.216050713, 0.429359093, 0.365119557, 0.161278149, 0.115467162, 0.213480009, 0.14705988, 0.165445976, 0.122508498,
      0.224894807, 0.100475047, 0.279804662, 0.233015997, 0.106265452, 0.360248374, 0.243191681, 0.11162385, 0.106118488,
      0.199203807, 0.320853157, 0.104803962, 0.182296372, 0.101582901, 0.142723725, 0.210505694, 0.119637985, 0.212803397,
      0.278680025, 0.116447142, 0.195279521, 0.280047538, 0.100129971, 0.102062044, 0.12580061, 0.151846852, 0.268801564,
      0.146081935, 0.115662024, 0.189520859, 0.247008141, 0.198241609, 0.167259279, 0.208324344, 0.169673266, 0.248214119,
      0.133787042, 0.144016758, 0.203765971, 0.122657703, 0.109683481, 0.21293107, 0.502804493, 0.111785368, 0.191830261,
      0.187730441, 0.155761966, 0.145159109, 0.206337062, 0.415445978, 0.319230354, 0.415540258, 0.27104121, 0.232373286,
      0.12316197, 0.10214496, 0.125056945, 0.147777436, 0.541520484, 0.112037895, 0.281745752, 0.478049408, 0.178492051,
      0.337391896, 0.225464242, 0.183598876, 0.154618435, 0.341977225, 0.340690664, 0.263233306, 0.100005947, 0.112378738,
      0.616734149, 0.122851393, 0.275928212, 0.114609663, 0.12350104, 0.141369847, 0.262929536, 0.322609031, 0.146020429,
      0.189670266, 0.108525316, 0.20884859, 0.193939574, 0.193594348, 0.190400633, 0.102594055, 0.129262922, 0.169467017,
      0.102122618, 0.194264484, 0.35081455, 0.169398722, 0.21889588, 0.321791524, 0.262316866, 0.473568787, 0.365252076,
      0.130829617, 0.111942401, 0.195599614, 0.118527899, 0.450323914, 0.144176324, 0.152646634, 0.128918098, 0.173542965,
      0.288005684, 0.285728913, 0.404614165, 0.314050512, 0.653052904, 0.169914889, 0.154170074, 0.243003637, 0.129363317,
      0.117347436, 0.167664595, 0.185876212, 0.174762803, 0.126318247, 0.171699647, 0.106658838, 0.115690916, 0.226948337,
      0.5529426, 0.103085401, 0.104179721, 0.128247825, 0.205017395, 0.10277993, 0.149435573, 0.178852631, 0.283395105,
      0.106677243, 0.183738577, 0.124517046, 0.153059672, 0.136801096, 0.166537898, 0.137518184, 0.122516668, 0.224706282,
      0.153803616, 0.209532497, 0.123870545, 0.206428156, 0.201075439, 0.221700649, 0.148916266, 0.233037281, 0.308781014,
      0.130327777, 0.127475341, 0.455330119, 0.11561215, 0.127100089, 0.176557771, 0.145741617, 0.28456609, 0.214050615,
      0.220963712, 0.15057186, 0.676125017, 0.493689026, 0.17048977, 0.315784791, 0.108369999, 0.179797355, 0.11507924,
      0.226941312, 0.184223535, 0.124172371, 0.200172951, 0.125151782, 0.21597337, 0.138200331, 0.182672152, 0.190967598,
      0.101386136, 0.153253199, 0.208109693, 0.157998106, 0.198627669, 0.184989762, 0.174405429, 0.143755298, 0.150568691,
      0.15262493, 0.104940595, 0.210551529, 0.196379253, 0.161926942, 0.116282223, 0.155068183, 0.165619681, 0.203613182,
      0.107128145, 0.195984876, 0.102590445, 0.107620932, 0.203042129, 0.273011886, 0.26966684, 0.241822927, 0.213202191,
      0.105178072, 0.103385846, 0.264299541, 0.672153764, 0.127154681, 0.153823848, 0.161846223, 0.148877012, 0.165085137,
      0.185655084, 0.173716289, 0.178880162, 0.240112691, 0.297633145, 0.227348401, 0.136827725, 0.202408468, 0.361270518,
      0.131241652, 0.343352785, 0.136386238, 0.141861814, 0.401117499, 0.316826965, 0.125907489, 0.532307631, 0.102814599,
      0.107958915, 0.220624944, 0.157762513, 0.17577568, 0.160888097, 0.180899547, 0.338430856, 0.124983209, 0.110258324,
      0.473499416, 0.177640103, 0.240184947, 0.329933234, 0.242079847, 0.122116831, 0.121388542, 0.162106308, 0.383839068,
      0.153304824, 0.169978996, 0.157094248, 0.183278467, 0.116805857, 0.327186023, 0.108242048, 0.334522449, 0.186117631,
      0.202625249, 0.109976332, 0.213956716, 0.131848992, 0.186527489, 0.120832255, 0.182713099, 0.36342472, 0.22015931,
      0.121422278, 0.159677238, 0.29042053, 0.25454713, 0.140256049, 0.130386551, 0.155990325, 0.19642123, 0.301436341,
      0.132212499, 0.103680835, 0.250705426, 0.187511009, 0.125103483, 0.166931007, 0.169883136, 0.106360728, 0.265366035,
      0.272326266, 0.175917743, 0.193603878, 0.137849041, 0.103785653, 0.152115668, 0.226670182, 0.231432903, 0.607513469,
      0.113351143, 0.312264851, 0.146708338, 0.213746672, 0.251675514, 0.296861772, 0.161028461, 0.113446366, 0.459587671,
      0.100541395, 0.147665858, 0.457785794, 0.387291123, 0.125343977, 0.265993677, 0.249905756, 0.145768174, 0.362496423,
      0.101660996, 0.192088949, 0.136445756, 0.234102484, 0.513289072, 0.120467904, 0.104401954, 0.133497342, 0.17332718,
      0.139312104, 0.161519422, 0.184946226, 0.269463222, 0.135228965, 0.135378224, 0.242324607, 0.148081703, 0.197740684,
      0.184193762, 0.100797596, 0.289322837, 0.121075081, 0.253686485, 0.241010382, 0.15493805, 0.255085373, 0.197140325,
      0.146709507, 0.149056738, 0.230458804, 0.151589282, 0.101468088, 0.102924641, 0.276200148, 0.199616622, 0.218181459,
      0.130081223, 0.127526141, 0.349111043, 0.272575984, 0.150209717, 0.129298975, 0.111298538, 0.455479072, 0.106857214,
      0.112748017, 0.122174037, 0.17556115, 0.272349068, 0.308083191, 0.126657054, 0.114746604, 0.124651746, 0.153932921,
      0.123884378, 0.104607702, 0.104609103, 0.141872713, 0.185418326, 0.171657583, 0.352085287, 0.138719612, 0.111648493,
      0.162156498, 0.118222031, 0.14816226, 0.262470957, 0.296058747]
  early_latent_infectious:
    draws: [0.0530159795, 0.0997764788, 0.24394717, 0.120300721, 0.0665944861, 0.0521799048, 0.0149992695, 0.142882869,
      0.214796236, 0.206940276, 0.0687842244, 0.227126077, 0.223572829, 0.0996349902, 0.0595087798, 0.166381787,
      0.0542468582, 0.102569185, 0.0696067454, 0.0829910141, 0.0844285898, 0.0938923083, 0.0598596136, 0.065583439,
      0.227011754, 0.0791667926, 0.243015528, 0.206764339, 0.108676611, 0.0429875928, 0.119104839, 0.0588429623,
      0.172422986, 0.116804133, 0.00751107924, 0.117418255, 0.030968138, 0.0138912518, 0.0553358488, 0.135828437,
      0.214962063, 0.0394690132, 0.116815419, 0.0808295588, 0.172321857, 0.237280925, 0.213358213, 0.241805777,
      0.159139702, 0.14109753, 0.229368302, 0.127709458, 0.230505391, 0.243077782, 0.204459432, 0.0733345914, 0.0108737571,
      0.0711440968, 0.225766735, 0.190911657, 0.0115104177, 0.0621847434, 0.101242543, 0.21580755, 0.116301535,
      0.11574305, 0.217390074, 0.0328915069, 0.131626972, 0.190159662, 0.00748791695, 0.0451376275, 0.226476932,
      0.154512435, 0.199512964, 0.225276855, 0.109715021, 0.0138868942, 0.129370832, 0.0389867976, 0.121693955,
      0.16503268, 0.0436657244, 0.044085627, 0.212036892, 0.159823073, 0.0442609041, 0.060155758, 0.0667931447,
      0.187410987, 0.137091234, 0.0539829391, 0.00987768688, 0.180769286, 0.107068326, 0.238065401, 0.201607142,
      0.131529178, 0.11089427, 0.0301788528, 0.0465440126, 0.00804778814, 0.0338586926, 0.203565516, 0.0564809157,
      0.0386494475, 0.0821960129, 0.142312531, 0.00684603174, 0.144462239, 0.0980197702, 0.0231359341, 0.172874743,
      0.0514909541, 0.038608064, 0.249180783, 0.230652452, 0.136527126, 0.0784701487, 0.0426921078, 0.0345560606,
      0.175798021, 0.0270794689, 0.0688824365, 0.189541989, 0.150873336, 0.0603455222, 0.131786694, 0.0582977053,
      0.222619246, 0.16868089, 0.0749590221, 0.0745789119, 0.15502984, 0.101531941, 0.138568741, 0.0640207574, 0.0687113868,
      0.139684151, 0.00731151035, 0.1681132, 0.105608997, 0.154514527, 0.0811385297, 0.0583190503, 0.176586392,
      0.049561614, 0.122405405, 0.0231314199, 0.11943949, 0.0587724493, 0.0757382554, 0.201360665, 0.118864672,
      0.0956346223, 0.115312379, 0.0481032903, 0.0479651776, 0.0674489322, 0.164296121, 0.0117847094, 0.0245572709,
      0.0384011884, 0.229710714, 0.114706276, 0.196585722, 0.00656165812, 0.231491372, 0.150852146, 0.129136886,
      0.170830199, 0.221560416, 0.190759506, 0.15032484, 0.0492752799, 0.229021101, 0.115357048, 0.0566812089, 0.162785623,
      0.224005073, 0.170905879, 0.217758424, 0.114108622, 0.0139814213, 0.0718545368, 0.209071502, 0.126791262,
      0.0431709117, 0.00169950144, 0.145409009, 0.115454205, 0.0856975672, 0.0482318951, 0.162187428, 0.0996059374,
      0.236647937, 0.159854368, 0.245649569, 0.111563345, 0.129079571, 0.14964388, 0.0142410525, 0.164134694, 0.00569245665,
      0.112528112, 0.169325134, 0.0930784282, 0.152466368, 0.0427616787, 0.0878515207, 0.0607873851, 0.151276772,
      0.12277837, 0.0448912978, 0.0882254441, 0.0851542988, 0.197945814, 0.0602743905, 0.0437635175, 0.107170511,
      0.0786374376, 0.130443202, 0.127541035, 0.0643300336, 0.158415731, 0.0726645962, 0.178971299, 0.0462728741,
      0.109188001, 0.146208644, 0.126248064, 0.118281939, 0.224389283, 0.220302654, 0.135677423, 0.0355305599, 0.043563846,
      0.144291271, 0.196564425, 0.0615258775, 0.249828419, 0.0358220359, 0.227835203, 0.00449168145, 0.145320824,
      0.183026977, 0.014389938, 0.0886209913, 0.105677888, 0.178991559, 0.0646628708, 0.184039404, 0.189405741,
      0.0566663581, 0.0742945174, 0.0159541399, 0.240933037, 0.232059384, 0.0935790525, 0.12454784, 0.15506219,
      0.0991443335, 0.0477229213, 0.152262837, 0.15203696, 0.0376317073, 0.15021315, 0.222745394, 0.0302560286,
      0.167027093, 0.21769822, 0.0148726667, 0.0218432734, 0.0661501831, 0.0901844906, 0.0102176749, 0.123264799,
      0.191670217, 0.20384849, 0.0201916136, 0.00325032748, 0.0524005585, 0.175506203, 0.12259245, 0.0366505668,
      0.196116111, 0.00319763283, 0.235043091, 0.132506423, 0.0860003709, 0.161859203, 0.198567593, 0.241231062,
      0.148330671, 0.0365743958, 0.132938425, 0.0466604072, 0.203330339, 0.147621863, 0.0385239778, 0.0529401625,
      0.167579802, 0.0378794169, 0.1988189, 0.0320567656, 0.161215508, 0.152665248, 0.0404178994, 0.0921792462,
      0.0608185068, 0.0428918552, 0.148740255, 0.047241986, 0.0325221459, 0.0169296419, 0.137185631, 0.0666224678,
      0.0836389984, 0.169891349, 0.104692302, 0.0726082951, 0.0630792801, 0.132822828, 0.202914148, 0.144731999,
      0.123088733, 0.0910551243, 0.163043515, 0.198857889, 0.227920317, 0.181387613, 0.0929249985, 0.189493821,
      0.153061812, 0.165476975, 0.0356536187, 0.0706578242, 0.225735341, 0.163332343, 0.114623448, 0.00240322608,
      0.004484008, 0.222633714, 0.0489532661, 0.0158967432, 0.0877233967, 0.212240065, 0.2196931, 0.209443978, 0.17119397,
      0.109087509, 0.191262676, 0.19656104, 0.00926759329, 0.198625505, 0.0255036026, 0.134481266, 0.0311723251,
      0.128913842, 0.16901049, 0.23884689, 0.191446244, 0.145308257, 0.083720618, 0.0595039857, 0.244572212, 0.189873622,
      0.0395132919, 0.119289704, 0.179317418, 0.124074207, 0.0103391598, 0.116539568, 0.1853099, 0.22072637, 0.0370480902,
      0.0821913627, 0.096516761, 0.229903958, 0.158700022, 0.171654816, 0.0938462153, 0.0573764889, 0.134241446,
      0.162150978, 0.0433507644, 0.207344666, 0.0230304644, 0.0946798682, 0.00436029955, 0.00814710232, 0.163576314,
      0.0844525339, 0.116867168, 0.0176408354, 0.0306072639, 0.0584130733, 0.00824540864, 0.003367662, 0.104535587]
  scatter:
    draws: [0.0752839698, 0.074389286, 0.0736620487, 0.0677132421, 0.0660584619, 0.0799898476, 0.0894814041, 0.0764875184,
      0.0961767491, 0.0696222017, 0.0790066203, 0.0700563536, 0.0736403584, 0.0707164455, 0.0875868814, 0.0636310627,
      0.056123156, 0.0823516552, 0.0704311598, 0.0805035372, 0.0620986889, 0.0676039631, 0.0894001351, 0.0748007368,
      0.0632349993, 0.0756636588, 0.0775824817, 0.0695058103, 0.0837012701, 0.0805843972, 0.0721243191, 0.0733775668,
      0.0786092458, 0.0739498046, 0.0775958491, 0.0666409287, 0.0685064089, 0.106459117, 0.0676051591, 0.0803286622,
      0.0663809368, 0.0659953266, 0.0799409795, 0.0718727958, 0.0776834746, 0.0634282688, 0.0818893576, 0.0936120166,
      0.0750147645, 0.0812599896, 0.0682047932, 0.0842951615, 0.0671257992, 0.0719735081, 0.0689021913, 0.081297957,
      0.0865090637, 0.065725167, 0.0880418116, 0.0809942078, 0.0735891439, 0.0784325077, 0.105934839, 0.0617902948,
      0.094797537, 0.0831683409, 0.0661565102, 0.0961938708, 0.0759771722, 0.0698997641, 0.0683181107, 0.0714165039,
      0.0679201523, 0.0799346665, 0.0887547275, 0.0701027582, 0.107792124, 0.0742178354, 0.0931174896, 0.0740312856,
      0.0741258576, 0.0775435136, 0.083388395, 0.0727641833, 0.073453035, 0.0949000844, 0.0813446443, 0.0936383323,
      0.0876220987, 0.074034143, 0.0633002372, 0.0729779941, 0.0704515038, 0.0579944815, 0.0741252074, 0.0622121497,
      0.0813521206, 0.0852813366, 0.0712221572, 0.09137921, 0.0745415629, 0.0857819658, 0.073525232, 0.0807020328,
      0.0669248574, 0.0654232704, 0.0793466593, 0.0810783314, 0.0718228283, 0.0784403792, 0.0760716874, 0.0624678202,
      0.0609352733, 0.0835846152, 0.0739574155, 0.0766756664, 0.0937503285, 0.071926715, 0.110304571, 0.0674243909,
      0.0936302853, 0.0715580928, 0.0955601113, 0.0561503086, 0.086470465, 0.069619617, 0.0755292071, 0.0806916433,
      0.07525939, 0.0749950211, 0.0743789322, 0.0731730191, 0.0703712318, 0.0686891717, 0.072992312, 0.0810287667,
      0.0856248157, 0.0762677696, 0.0654533006, 0.0855429253, 0.100780499, 0.0720822394, 0.0714847063, 0.0824267994,
      0.0803868378, 0.0852809047, 0.0806161631, 0.0721058993, 0.0790147419, 0.0692767074, 0.0663257582, 0.0736086353,
      0.0706301333, 0.0682025993, 0.0852259496, 0.072456922, 0.079705031, 0.0912415181, 0.0608470624, 0.0769805131,
      0.067175119, 0.0761734952, 0.0865710863, 0.0799394712, 0.0781700071, 0.0879258464, 0.0752240311, 0.0715344251,
      0.0847399263, 0.0698299337, 0.0723960475, 0.0870705823, 0.0796523133, 0.0728162874, 0.0704487752, 0.074777801,
      0.0735641378, 0.0661955113, 0.102837772, 0.081737649, 0.0768630021, 0.0778870621, 0.0755509268, 0.0759978105,
      0.076299657, 0.0683883644, 0.0759835875, 0.0893502342, 0.0707592788, 0.0713246944, 0.0651477608, 0.0713464807,
      0.0783682139, 0.0793508808, 0.068046543, 0.0738971079, 0.0618966756, 0.0821949158, 0.0835972435, 0.0907440183,
      0.0684308773, 0.0670002896, 0.0676005644, 0.0587590966, 0.0765057881, 0.081393913, 0.0837776755, 0.0701214791,
      0.0661490987, 0.0729887668, 0.0822237161, 0.0849012508, 0.0760368937, 0.0822132051, 0.086833199, 0.0782094931,
      0.0861728874, 0.0842448587, 0.0713322423, 0.0792668193, 0.0770885522, 0.0583807606, 0.0768485838, 0.0873140013,
      0.0708904482, 0.0722300176, 0.0656679833, 0.072283487, 0.0774085131, 0.0664252141, 0.075462126, 0.0818965359,
      0.0745141409, 0.0871574813, 0.0865069724, 0.0776141803, 0.0711701812, 0.0841344943, 0.0630327243, 0.0716455553,
      0.0721768258, 0.0671348996, 0.0933733291, 0.0745273787, 0.0793122884, 0.0695761804, 0.0721273477, 0.0682322488,
      0.0801692118, 0.0793162454, 0.0605264916, 0.0781581911, 0.0733744644, 0.0603730575, 0.0726569471, 0.070932133,
      0.0663575209, 0.0858387016, 0.07244757, 0.065954642, 0.072642318, 0.070294212, 0.0840048186, 0.0803589331,
      0.0807807564, 0.071250755, 0.0727495646, 0.0791051168, 0.0639208327, 0.0669594742, 0.0702717769, 0.0891032928,
      0.0911851827, 0.0772705377, 0.093327795, 0.0790281535, 0.0805939202, 0.0684011796, 0.074609179, 0.0696475324,
      0.064637449, 0.0734443009, 0.0867353237, 0.0699303783, 0.0873165032, 0.0739909674, 0.0677867817, 0.0673907345,
      0.0780166844, 0.0929566118, 0.0838629486, 0.0711719419, 0.0853435873, 0.0755242118, 0.0674405391, 0.0781464769,
      0.0835213883, 0.0648597068, 0.0802418987, 0.0863562916, 0.0648652542, 0.0812714157, 0.0706106155, 0.065501969,
      0.0844024271, 0.0652590031, 0.0753536313, 0.0795419543, 0.0755185525, 0.0689210899, 0.067591399, 0.0706114913,
      0.0664024575, 0.0777182672, 0.0760803843, 0.0753600366, 0.0664852353, 0.0698533986, 0.0696100687, 0.0896992835,
      0.0772804332, 0.0734035404, 0.0693914881, 0.0761881213, 0.0751880703, 0.0810431405, 0.0669428556, 0.0762104963,
      0.089656862, 0.0705698368, 0.0709862853, 0.0712150777, 0.0697502161, 0.0872338517, 0.0839151653, 0.0770885644,
      0.0768187642, 0.0637001303, 0.0801251556, 0.0726695299, 0.0673308709, 0.0695419798, 0.078911762, 0.075940499,
      0.0706542526, 0.0621898385, 0.101188012, 0.0775271396, 0.0758607928, 0.0831123114, 0.0685959636, 0.0761555971,
      0.0648324642, 0.0785423004, 0.0986014291, 0.077595785, 0.0713048906, 0.0730839495, 0.074977526, 0.0550666047,
      0.0795652265, 0.075996104, 0.0557162642, 0.0877238923, 0.0840258569, 0.0667869553, 0.0894146556, 0.0672917152,
      0.0801464964, 0.0784448423, 0.0656508777, 0.0885986515, 0.068034247, 0.0815079633, 0.0824639193, 0.0740013578,
      0.0685808699, 0.071413446, 0.0765777956, 0.0870288246, 0.0823099031, 0.0690938447, 0.0741843743, 0.0826243272,
      0.0928860499, 0.0568518115, 0.0574477131, 0.0724580374, 0.0732564208, 0.0812764969, 0.0730099514, 0.0797122969,
      0.0809905352, 0.0737249038, 0.0770799151, 0.0612766006, 0.0739880766, 0.0708759744, 0.0700684558, 0.0723932705]
targets:
- {name: congenital, measure: 'max(who_cases_per_100k, adverse_per_100k)', at_most: 50.0, by: 2030.0}
- {name: incidence, measure: incidence_per_1000, cut: 0.9, since: 2020.0, by: 2030.0}
economics: {from: 2027.0, discount: discount, cost: cost_test*tests + cost_treatment*treatments + cost_congenital_care*congenital_cases
    + cost_campaign*(extra_care > 0)*sum(N) + cost_tracing*sum(traced*(E + P + S + A)) + cost_condoms*sum(condom_use*N)
    + cost_doxy*sum(doxy_use*N) + cost_mass*sum(mass_coverage*N), dalys: weight_early*(P + S) + weight_tertiary*T
    + years_lost*(neonatal_deaths + stillbirth_weight*stillbirths) + dalys_congenital*congenital_cases + dalys_preterm*preterm_births}
reported:
- {name: women, observes: reported*(1 - overlooked)*(primary_diagnosis.women + secondary_diagnosis.women), kind: count,
  method: negative-binomial, from: 2024.0, period: 1.0, dispersion: 1/scatter^2}
- {name: men, observes: reported*(1 - overlooked)*(primary_diagnosis + secondary_diagnosis - primary_diagnosis.women
    - secondary_diagnosis.women), kind: count, method: negative-binomial, from: 2024.0, period: 1.0, dispersion: 1/scatter^2}
- {name: msm, observes: reported*(1 - overlooked)*partner_known*(primary_diagnosis.msm + secondary_diagnosis.msm),
  kind: count, method: negative-binomial, from: 2024.0, period: 1.0, dispersion: 1/scatter^2}
- {name: early_latent, observes: reported*(1 - unstaged)*(early_latent_diagnosis + overlooked*(primary_diagnosis
    + secondary_diagnosis)), kind: count, method: negative-binomial, from: 2024.0, period: 1.0, dispersion: 1/scatter^2}
- {name: late_or_unknown, observes: reported*(late_latent_diagnosis + tertiary_diagnosis + unstaged*(early_latent_diagnosis
    + overlooked*(primary_diagnosis + secondary_diagnosis))), kind: count, method: negative-binomial, from: 2024.0,
  period: 1.0, dispersion: 1/scatter^2}
- {name: congenital, observes: congenital_reported*who_cases_per_100k*births/100000, kind: count, method: negative-binomial,
  from: 2024.0, period: 1.0, dispersion: 1/scatter^2}
