# Written by syphsim: a Bayesian lognormal fit. The draws are the posterior's, and are paired by position.
format: 3
syphsim_version: 1.1.0
name: zambia-fitted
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
parameters: {population: 20*647084, fertility: 2*647084/population, antenatal_visit: 0.986, antenatal_tested: 0.502,
  antenatal_treated: 0.511, msm_share: 0, partner_scale: 0.9103573725440228, like_with_like: 0.4525612461538736,
  turnover: 0.08683250219976957, waning: 0.2993622188819818, early_latent_infectious: 0.1237716072877472}
initial_conditions: {U: 0.99*share*population/2*((sex == women) + (sex == msw)*(1 - msm_share) + (sex == msm)*msm_share),
  P: 0.01*share*population/2*((sex == women) + (sex == msw)*(1 - msm_share) + (sex == msm)*msm_share)}
start: 2016
end: 2040
output_step: 0.25
burn_in: equilibrium
solver: {method: auto, runs: 1000, seed: 1}
uncertainty:
  partner_scale:
    draws: [0.899663829, 1.07095446, 0.861230276, 0.843832688, 0.946876205, 1.02052588, 0.801160181, 1.02964904,
      0.879564966, 0.88556825, 0.953109983, 1.12836106, 0.876459885, 0.736096716, 0.960049259, 0.758916794, 0.974016402,
      0.988527675, 1.20046676, 1.16267932, 1.22121065, 1.00730736, 0.764900309, 1.0220302, 0.977334055, 0.967641722,
      0.75255915, 1.31150231, 1.085747, 0.825263307, 1.07777875, 0.688275518, 1.04783242, 1.25196776, 0.926778916,
      0.78527172, 0.786542962, 0.874176459, 0.805787536, 0.881298641, 0.737197518, 0.887347678, 1.01274377, 1.09827668,
      0.94484664, 0.906470435, 0.773313979, 0.665954044, 0.957500289, 1.20602608, 0.738623196, 0.653164208, 1.06828127,
      1.43282648, 0.735530376, 1.10112176, 0.995921619, 0.882377304, 1.29317705, 1.16770034, 1.24790416, 0.850905781,
      0.83800304, 0.929238544, 0.664866787, 0.954916524, 1.45562724, 0.887882229, 0.693974146, 0.859238962, 0.752898994,
      1.17767398, 0.94779852, 1.1777239, 1.472295, 1.05164579, 0.938959615, 0.848241264, 1.30502747, 0.823062087,
      1.00947417, 1.08874541, 0.63476527, 0.826890323, 0.785156263, 0.890216841, 0.984644789, 0.88071927, 0.827889103,
      0.998443169, 1.29991223, 0.788064405, 0.890685658, 0.907798821, 0.90793512, 0.777010218, 0.911874531, 0.783402118,
      0.807724634, 0.941178815, 0.854743159, 0.895274957, 1.05685334, 0.808830995, 0.805027351, 0.757464898, 1.05661365,
      0.783969282, 0.74937124, 0.933197709, 0.709878691, 0.74302234, 0.929189777, 1.10948989, 0.767641605, 0.998904394,
      0.833191442, 0.919970604, 0.972121579, 0.932590951, 0.838224571, 1.0276095, 0.689527178, 1.20678012, 1.0344947,
      1.04308491, 0.954511182, 0.811924488, 0.853759036, 1.46994469, 0.932959035, 1.03357009, 0.87871416, 0.915002482,
      0.707455211, 0.906609996, 1.25633799, 0.836658416, 0.808646019, 0.841123655, 0.916988922, 0.6101775, 1.03155935,
      0.817594983, 0.87325943, 1.32360272, 0.83818506, 0.881119201, 0.797627662, 0.871940226, 0.927353723, 0.813150623,
      1.27961195, 0.886487643, 0.834779663, 0.837915513, 0.99983029, 0.92190776, 0.951819898, 0.878988703, 0.906437373,
      0.792426062, 0.706139943, 0.762174188, 1.3687306, 1.07157018, 1.00503459, 1.09387389, 0.644069472, 0.942269246,
      1.04841232, 0.848941996, 0.923560251, 0.8148354, 0.669969971, 1.0514498, 0.74354113, 0.839562204, 0.790909165,
      0.757915356, 0.742562976, 1.22278466, 0.759476089, 0.983500488, 1.03586257, 1.14886456, 1.04388556, 0.980586176,
      1.02990501, 0.950846036, 0.854076731, 0.979039661, 0.815155257, 1.10694609, 1.08766108, 0.945196341, 0.877323411,
      0.78626356, 0.670504761, 0.756141489, 0.796514928, 0.783756354, 0.771798766, 1.27487243, 1.03673672, 0.699487554,
      1.00653044, 1.0705134, 0.785331332, 0.903811926, 1.12920197, 0.916959824, 0.948723804, 0.722370745, 0.793293079,
      0.87843163, 0.838977468, 0.857278206, 1.14077473, 1.27797203, 0.88948862, 1.14041289, 0.748575946, 0.915940653,
      0.751722521, 0.898221617, 0.888970469, 0.969138081, 0.743094063, 0.906093904, 1.03364395, 0.865404798, 0.674177462,
      0.799497857, 1.02998867, 1.53499839, 0.778468738, 1.45793896, 1.12615671, 0.97206748, 0.857582006, 1.01191513,
      0.963234715, 0.950855629, 1.00989166, 0.984053807, 1.18013063, 0.821975825, 0.860320067, 1.11526707, 0.862407898,
      0.906118846, 1.22750001, 0.639026182, 0.843482599, 0.758850911, 0.902349958, 0.910814882, 0.831803808, 0.977334055,
      0.966524846, 0.74770548, 0.959057821, 0.789856225, 1.1717799, 0.645385353, 0.85701743, 0.689729223, 0.893632255,
      1.3457674, 0.875725326, 0.821692826, 0.874053873, 0.900944791, 0.760143795, 0.879728468, 0.838291325, 0.734700701,
      0.672998615, 0.870050811, 1.01525047, 0.935914012, 0.686915653, 0.805888916, 1.14787916, 0.870748084, 0.931610777,
      0.709273517, 1.096621, 0.782401294, 0.829783536, 0.746815325, 0.898611609, 0.945875139, 0.743845157, 0.929618512,
      0.900850018, 0.703416997, 0.838647783, 0.892707574, 0.649219313, 0.934891656, 0.857297324, 0.831391785, 0.756990082,
      0.83824895, 0.85172898, 0.781185505, 0.814237727, 0.692153242, 1.05302886, 0.856346341, 1.1470904, 0.873521778,
      0.966645622, 0.839937619, 0.858631673, 1.03673491, 0.820946089, 1.159607, 1.11642588, 0.913977127, 1.02311918,
      0.862168516, 1.02429448, 0.961569899, 0.90677596, 0.711135017, 0.920605187, 0.697600827, 1.20940901, 0.766881647,
      1.20074936, 0.958135086, 1.22832108, 0.87494005, 0.877275582, 0.828535626, 0.789822467, 0.940687026, 0.799938533,
      1.12710675, 0.836518694, 1.00648453, 0.921109891, 0.989306639, 0.978929797, 0.745437653, 1.0513723, 0.994579308,
      0.971391572, 0.965485169, 0.847231377, 0.907678027, 0.943658452, 0.70666431, 0.856196, 1.56937039, 0.976402532,
      0.751216779, 0.841644122, 0.734128443, 1.25216297, 1.03910482, 0.981474637, 1.00629568, 1.3541446, 0.896514554,
      0.664237806, 0.852641867, 0.731570948, 1.44234189, 0.82199914, 0.784886022, 0.874283892, 0.945557124, 0.885614878,
      0.878747076, 1.029663, 0.864224809, 1.18661789, 0.926860187, 0.871900141, 0.967129366, 0.970244646, 0.962986134,
      0.985931823, 0.823923341, 0.746828649, 1.21118889, 0.946400073, 1.11816492, 0.874536973, 0.964554702, 0.861342563,
      0.909874537, 0.861587707, 1.1198342, 0.778733762, 0.934373098, 1.17513988, 0.974360258, 1.04737051, 1.31313359,
      1.14923963, 1.02042509, 0.81925402, 0.765661541, 0.864731648, 1.36654627, 1.16534897, 0.930919524, 0.7502204,
      0.736345741, 0.692492596, 1.31770475, 0.886769817, 1.06564119, 0.804987945, 0.785179707, 0.945443886, 0.899468246,
      0.940788195, 0.831003074, 0.996803705, 0.911128805, 0.857833689, 0.951819898, 0.881771279, 0.857782644, 0.692104524,
      0.75525641, 0.969283371, 1.01274377, 1.08597515, 0.879049233, 0.94093782, 0.731160465, 0.925059599, 0.84860648,
      0.820494698, 0.750221698, 0.85539172, 1.15632915, 1.26687606, 0.832699206, 1.00061259, 0.892076656, 0.744666368,
      0.964283998, 0.861694845, 0.703487946, 0.708669536, 0.923749129, 0.977942294, 0.856025266, 0.914593074, 0.875460764,
      0.959401082, 0.911041618, 0.634638663, 1.04808089, 1.26598286, 0.861809982, 0.791323749, 1.31502683, 0.669236964,
      0.859863236, 1.37341162, 0.923607727, 0.935620088, 1.02672064, 1.15681378, 1.04148344, 0.995045147, 0.891063273,
      0.868296664, 0.784190724, 0.775344525, 0.915767926, 0.89151972, 0.764641813, 0.831478841, 1.17213908, 0.714958037,
      1.16222925, 0.802956694, 0.800341233, 0.746315212, 0.88236204, 1.16670851, 0.834259864, 0.900530282, 0.971390527,
      0.996005802, 0.95759427, 0.989942382, 1.07701122, 1.11812175, 0.815588785, 0.851599446, 0.906816265, 0.807831233,
      1.11090107, 0.904720842, 0.808036077, 0.910910945, 0.889484706, 0.967116582, 0.797658814, 0.720716019, 0.961604358,
      0.902939331, 0.95692695, 0.894228817, 0.989547391, 1.09177923, 0.713749863, 0.840864958, 0.958628183, 0.768948642,
      0.879882768, 1.21883898, 0.959821914, 0.65523816, 1.02895969, 0.78162792, 0.776136274, 1.09429313, 0.960084066,
      0.913933099, 0.748710683, 0.779989105, 0.932812088, 0.768797024, 0.803723396, 1.05551341, 0.94875748, 0.925410398,
      0.650070146, 1.07391494, 0.888744181, 0.783033976, 0.876401363, 0.882965846, 1.10818502, 0.997967573, 0.825024289,
      0.924097475, 0.798255434, 0.956536917, 1.00153815, 0.921065743, 0.779037942, 0.782789571, 0.998272589, 0.921615151,
      0.852641867, 0.925044702, 0.903514766, 0.951123668, 0.843018454, 1.00387321, 0.83551574, 1.34659886, 0.970806858,
      0.676265809, 1.08333502, 0.876055343, 0.908934408, 0.927494, 0.947442289, 0.863491661, 0.706552068, 1.04795909,
      0.748309582, 0.930495597, 0.931824186, 0.990048268, 0.842553155, 1.06427651, 0.891199858, 0.818890498, 0.880100578,
      0.939317739, 0.889678185, 1.00773621, 0.82384658, 0.74389397, 0.571348581, 0.910031871, 0.82151438, 0.94347107,
      0.781205652, 0.858464754, 0.896350159, 0.791036208, 0.862505649, 0.657811311, 1.1853353, 1.0521645, 0.879728468,
      0.788298181, 0.788945254, 0.734140795, 0.859904583, 1.03870418, 0.754549114, 0.931811835, 0.877968528, 0.741023947,
      0.655705391, 1.16689324, 0.840576969, 0.992152661, 1.07422252, 0.994342083, 0.922013296, 0.764360584, 1.42122283,
      0.88556825, 1.07298235, 0.778063752, 1.0278441, 0.839162466, 0.876834207, 0.971352553, 0.754618915, 0.957452758,
      1.06739229, 0.751764429, 1.30233662, 1.09846348, 1.02462874, 0.769435977, 0.923659453, 0.966342757, 1.00862906,
      0.768462302, 0.757162163, 0.944635505, 0.927011364, 0.859723088, 0.904720842, 0.704296854, 0.796874514, 0.754825493,
      0.70817991, 1.17687171, 1.30793598, 0.990782034, 1.01253312, 0.801391871, 0.830353216, 0.814168843, 0.949287679,
      1.25795348, 0.76237418, 0.984801386, 1.41826475, 0.735229832, 0.901305382, 0.974494071, 1.08667586, 0.988494004,
      0.906736537, 1.09736736, 0.791304715, 0.715370683, 0.855929536, 0.856274862, 0.822897254, 0.755964659, 1.45613764,
      0.691010266, 1.01899196, 0.906377054, 1.18659923, 1.17439301, 0.816244541, 0.945764518, 0.990217654, 1.03363494,
      0.958186181, 0.865631583, 0.922436203, 0.809678086, 0.973969925, 0.843097469, 0.751202799, 0.83654947, 0.76969218,
      1.27100353, 0.850731023, 1.07207918, 0.65350183, 0.740862581, 0.680951116, 0.999523454, 0.80223929, 0.812831146,
      1.05200947, 0.826723676, 0.808152984, 0.729890524, 0.876588381, 1.08970858, 0.690341697, 1.00629289, 0.859223132,
      1.15942122, 0.947847405, 0.707613994, 0.991284544, 0.981614307, 0.90374813, 0.787420411, 0.721330105, 0.904699175,
      1.43140554, 1.01792427, 0.950600407, 0.811208422, 0.906994811, 1.22409664, 0.795788798, 1.15374022, 0.813519201,
      0.780355481, 0.603070535, 0.93591904, 0.998526376, 0.572419378, 1.23933325, 1.20720032, 1.39078858, 0.958759228,
      0.785031701, 1.0479277, 0.953441552, 0.969771199, 0.880665273, 0.960690133, 1.06642065, 0.972459584, 1.04892644,
      0.852522733, 1.10885701, 1.10271222, 0.952102127, 0.895354622, 0.861163258, 1.0027414, 1.02308869, 0.909434284,
      0.743139023, 0.936616314, 0.852522605, 0.93082573, 0.738468478, 0.959978401, 0.963877305, 0.778722094, 0.989311654,
      1.0153364, 0.963427624, 0.880700853, 1.30013334, 0.822252367, 1.00231495, 1.3001863, 0.700180526, 0.890838592,
      0.939439754, 0.719301797, 1.24635472, 0.744564859, 1.20991082, 1.11692028, 1.00231157, 0.788207581, 0.976066897,
      1.00668282, 0.92211649, 1.30520807, 1.33130898, 1.08690948, 0.997408058, 1.27985301, 1.22597917, 0.974370398,
      1.05868596, 0.668873962, 1.0539907, 1.04559228, 1.02583111, 0.976402532, 0.986075449, 1.00274358, 1.02757595,
      0.823089935, 1.02909758, 0.993310418, 0.89097633, 0.842116527, 0.974340059, 1.04536772, 1.16998757, 0.847192088,
      1.17687171, 0.955374735, 0.966413649, 0.940122641, 0.915799778, 0.674113399, 0.880109641, 1.02703317, 0.819270053,
      0.815588785, 0.859191437, 0.686915653, 0.73865551, 0.800624835, 0.991104326, 0.972724097, 0.749614627, 0.847490932,
      1.00935338, 0.850274635, 1.01590163, 1.01853415, 0.800627162, 0.697992675, 0.683010355, 0.784476748, 0.806706436,
      0.679122456, 0.968209724, 0.74567058, 0.936796029, 0.936014781, 1.0960413, 1.06487659, 0.723178747, 0.695933241,
      1.29034997, 1.08192371, 0.664816536, 0.984784953, 0.86986647, 1.11904066, 1.06394539, 0.714065218, 1.11186828,
      0.934104692, 1.1962296, 0.980602001, 1.24983751, 1.06993021, 1.08961691, 0.805456025, 0.794879873, 0.832433959,
      0.912191687, 0.976839362, 0.847105324, 0.737287811, 0.728780352, 0.961604358, 0.819588809, 1.0310065, 0.737512128,
      1.15203838, 1.00285859, 0.886821077, 0.882827243, 0.929042923, 0.909390633, 0.767568091, 0.817200305, 0.893671946,
      0.785179707, 0.749735832, 0.858571231, 0.744388495, 1.07672147, 0.986178062, 0.686152577, 0.814145481, 1.08959197,
      0.93295366, 0.973073112, 0.854583609, 0.991284544, 0.771798766, 0.780306762, 0.898430891, 1.12878868, 0.709803775,
      0.765004057, 1.00772472, 0.735787015, 0.953758022, 0.906681617, 1.23955074, 0.756915968, 0.831307142, 0.965387879,
      1.13842811, 1.01322743, 0.971923654, 1.24385465, 1.49974368, 0.765789157, 0.772456463, 1.02549855, 0.885285092,
      0.663988317, 0.991544383, 0.718523879, 0.826881443, 1.00290352, 0.756015207, 0.971327829, 0.816243596, 0.78993761,
      0.79861473, 0.975799212, 0.658096262, 0.79147568, 1.0438288, 0.822079943, 0.706839429, 0.902569637, 0.91832088,
      1.31435076, 0.966435473, 0.904197568, 0.929168454, 1.00971437, 1.11898405, 0.898865497, 0.771675847, 0.759973405,
      0.843597768, 0.969246572, 0.959036436, 0.750479095, 0.908246721, 0.847548961, 0.921904856, 0.856625249, 1.06553969,
      0.686195185, 0.69389496, 0.78831833, 1.00651907, 0.82096285, 1.3539391, 0.830597279, 1.48278885, 0.811902379,
      0.975021812, 0.776755088, 0.834458446, 0.765129038, 0.935404638, 0.980186204, 0.985379461, 1.06393318, 1.01546892,
      0.899243618, 0.68434311, 0.954632269, 1.42762355, 0.834478286, 0.759119405, 0.894875875, 0.994031509, 0.891040479,
      0.95820276, 0.826412613, 1.01129532, 0.859416084, 1.12151373, 0.856848052, 0.825048764, 1.04160805, 0.786977142,
      1.0271872, 0.93071951, 0.904824633, 1.0002992, 0.914197651, 0.788523116, 0.894902685, 0.889217256, 0.683928604,
      0.862965343, 0.952504821]
  like_with_like:
    draws: [0.331012658, 0.617932969, 0.260858658, 0.17752611, 0.472328143, 0.173708969, 0.51864361, 0.181028652,
      0.343060894, 0.568047303, 0.289827327, 0.561252832, 0.341837327, 0.490229524, 0.109978658, 0.39080239, 0.6943471,
      0.683063221, 0.389965848, 0.422746285, 0.107683177, 0.65514486, 0.445180787, 0.674275066, 0.214586491, 0.460469549,
      0.566660976, 0.200623292, 0.564835676, 0.663270326, 0.42459612, 0.451849276, 0.22691144, 0.181202464, 0.591108337,
      0.5271454, 0.513549968, 0.498889138, 0.292931683, 0.588490139, 0.279865892, 0.606181848, 0.450040149, 0.638694925,
      0.155318565, 0.660624825, 0.5316499, 0.675675909, 0.56444559, 0.527136047, 0.32805332, 0.60337914, 0.551763488,
      0.674545077, 0.453570129, 0.186865476, 0.247519827, 0.307705917, 0.499812237, 0.639823551, 0.586958527, 0.606228195,
      0.126167781, 0.695782174, 0.610737252, 0.476061379, 0.577680223, 0.392186481, 0.672794945, 0.670924418, 0.457983412,
      0.667933899, 0.109536782, 0.252870597, 0.425237069, 0.622838218, 0.371099673, 0.609922488, 0.695375593, 0.401689821,
      0.530676159, 0.664629244, 0.500467891, 0.607175942, 0.698022003, 0.388183507, 0.404501115, 0.410802547, 0.102520644,
      0.636560927, 0.110123108, 0.366320981, 0.161612414, 0.236357546, 0.671385205, 0.443961961, 0.532233401, 0.515013758,
      0.619838297, 0.221664582, 0.600085052, 0.49784901, 0.450167494, 0.559932312, 0.502094402, 0.575454876, 0.215337006,
      0.330131199, 0.548187652, 0.357257268, 0.438428913, 0.465801961, 0.409634316, 0.583019239, 0.297170867, 0.145835634,
      0.362848536, 0.569818513, 0.169002146, 0.346959264, 0.348660074, 0.40348459, 0.699032667, 0.680271328, 0.496701606,
      0.521301048, 0.690582433, 0.342158883, 0.1715971, 0.649463626, 0.596356097, 0.261839885, 0.113983071, 0.186917432,
      0.475022871, 0.26955924, 0.348056389, 0.498563559, 0.442358771, 0.574358798, 0.189328832, 0.413615227, 0.560573086,
      0.219322253, 0.191185571, 0.561972803, 0.265531818, 0.596092928, 0.174343018, 0.206193056, 0.642796979, 0.576352521,
      0.15452022, 0.561599224, 0.341813109, 0.327082273, 0.427868161, 0.198740267, 0.551050226, 0.630908289, 0.47793405,
      0.600455101, 0.661024281, 0.692588246, 0.628079944, 0.119503052, 0.554672149, 0.663423093, 0.340836571, 0.656053032,
      0.60832075, 0.127107011, 0.305885653, 0.564355352, 0.691855976, 0.520626365, 0.645872321, 0.613175581, 0.650303133,
      0.381703942, 0.610532636, 0.538177329, 0.373239208, 0.493435248, 0.319853815, 0.651571616, 0.660753873, 0.171998294,
      0.660069567, 0.616426605, 0.11855399, 0.507848894, 0.154623913, 0.584363939, 0.597042488, 0.680566284, 0.368675512,
      0.534947671, 0.30945173, 0.261489214, 0.357505717, 0.619673514, 0.15462728, 0.443699961, 0.273165474, 0.40749087,
      0.416734775, 0.311874488, 0.227412885, 0.43337628, 0.156187339, 0.637511937, 0.397158906, 0.417609152, 0.446451126,
      0.265360478, 0.613794616, 0.661457133, 0.474154111, 0.610077, 0.20296927, 0.117071078, 0.487623059, 0.241887922,
      0.511262436, 0.525600041, 0.441305582, 0.675499788, 0.377617875, 0.610533124, 0.204681005, 0.222901212, 0.422409048,
      0.533237284, 0.683469206, 0.67588816, 0.46508847, 0.655672743, 0.175591268, 0.606646585, 0.386852907, 0.320536723,
      0.669567301, 0.6778657, 0.194024676, 0.186196822, 0.655279353, 0.362542543, 0.295123263, 0.279225479, 0.13740872,
      0.33412625, 0.211296085, 0.435351763, 0.533688334, 0.565246195, 0.50052297, 0.585924036, 0.193933881, 0.214586491,
      0.174586425, 0.520304937, 0.14292368, 0.434827196, 0.341237781, 0.636440716, 0.534270071, 0.350888399, 0.437656485,
      0.679605605, 0.654850067, 0.607911588, 0.290152155, 0.599349531, 0.483985405, 0.418726638, 0.640279891, 0.192976609,
      0.42222169, 0.614955501, 0.648491212, 0.116007086, 0.254789783, 0.274310268, 0.443265099, 0.630176615, 0.230511446,
      0.495258231, 0.501467394, 0.408774394, 0.591769312, 0.439293608, 0.696691384, 0.549960951, 0.293632093, 0.382735235,
      0.333230672, 0.634983399, 0.43203902, 0.407273901, 0.674661266, 0.687368018, 0.230718396, 0.330798604, 0.245606956,
      0.380232928, 0.194507508, 0.500372252, 0.420604462, 0.488792447, 0.296529404, 0.152232575, 0.412741052, 0.198437369,
      0.172940129, 0.408813457, 0.175826662, 0.336265735, 0.406724966, 0.211793664, 0.468656501, 0.460718505, 0.328291466,
      0.188148725, 0.197223718, 0.353483659, 0.39862996, 0.441322106, 0.394952834, 0.432466085, 0.314936679, 0.169139907,
      0.654880601, 0.172267682, 0.344417378, 0.463560148, 0.260053399, 0.647934835, 0.632496198, 0.38876887, 0.168052601,
      0.237772766, 0.536035592, 0.198763698, 0.510062732, 0.143899012, 0.690146935, 0.519385603, 0.182484364, 0.156537412,
      0.361641641, 0.457298839, 0.204818904, 0.265622676, 0.301902603, 0.599733138, 0.566991528, 0.417058585, 0.666087905,
      0.469061243, 0.52407077, 0.591939027, 0.615681105, 0.44871799, 0.646201997, 0.250222294, 0.597369106, 0.292215139,
      0.458791804, 0.195131274, 0.353072943, 0.61578482, 0.517854514, 0.436795218, 0.428724679, 0.326510708, 0.403243009,
      0.282995912, 0.695431183, 0.673081063, 0.263442916, 0.379804713, 0.66859877, 0.168770322, 0.254634802, 0.69568884,
      0.327312342, 0.369656099, 0.651577034, 0.262726085, 0.580399453, 0.401007241, 0.344164918, 0.684314797, 0.55455319,
      0.553075599, 0.422814833, 0.600195985, 0.354234073, 0.129727437, 0.649253469, 0.105936963, 0.107807725, 0.640215075,
      0.653581823, 0.458425379, 0.386614926, 0.527019437, 0.469552715, 0.640344222, 0.566382201, 0.40319435, 0.553840421,
      0.411141103, 0.290879077, 0.153856178, 0.2979553, 0.509993941, 0.5442577, 0.308253635, 0.396986857, 0.157748715,
      0.580128546, 0.441302887, 0.320136696, 0.241692981, 0.233834712, 0.551050226, 0.480884317, 0.31260142, 0.590352953,
      0.327191327, 0.416489853, 0.450040149, 0.37077011, 0.158334205, 0.499375197, 0.644208364, 0.363213356, 0.29297675,
      0.205351188, 0.585197447, 0.221024423, 0.595504482, 0.643636801, 0.537391036, 0.349124863, 0.437160107, 0.518131914,
      0.422528406, 0.251329486, 0.635844963, 0.526556749, 0.101512606, 0.530865591, 0.500996901, 0.676325866, 0.279194267,
      0.623245098, 0.586375586, 0.398122697, 0.695061492, 0.561083812, 0.447752874, 0.457679546, 0.602735934, 0.535178666,
      0.594462023, 0.689717934, 0.204620603, 0.351153586, 0.484626721, 0.247698876, 0.627530029, 0.620372211, 0.205666454,
      0.246450527, 0.368477871, 0.483908447, 0.41252201, 0.276843955, 0.524351439, 0.257515646, 0.343815106, 0.254787773,
      0.510336524, 0.358983644, 0.328719474, 0.498968639, 0.264757229, 0.637260699, 0.292336587, 0.189436785, 0.622318729,
      0.421537373, 0.19480125, 0.316724076, 0.506042477, 0.587023792, 0.162638479, 0.642841743, 0.68188298, 0.507157878,
      0.343223686, 0.406338495, 0.55159917, 0.533384972, 0.396931424, 0.141455179, 0.368498129, 0.477040412, 0.654532601,
      0.190420737, 0.56238321, 0.278381165, 0.154326228, 0.208571795, 0.37834277, 0.307910365, 0.61825165, 0.654976744,
      0.348893197, 0.49454897, 0.439927087, 0.610203043, 0.298905492, 0.523798661, 0.445445238, 0.109560216, 0.641462012,
      0.14037555, 0.502493537, 0.460714509, 0.233967304, 0.561190589, 0.311935593, 0.428526677, 0.329265723, 0.11168302,
      0.637647339, 0.618591197, 0.405927267, 0.389849764, 0.52078437, 0.390787057, 0.508247908, 0.486420238, 0.507903439,
      0.360343478, 0.496096691, 0.638504768, 0.373673018, 0.330826159, 0.165083811, 0.458827131, 0.125668272, 0.697432638,
      0.195131274, 0.435921515, 0.60068345, 0.340846045, 0.637426148, 0.205452455, 0.413135498, 0.576733919, 0.154299328,
      0.535819416, 0.320317839, 0.277277707, 0.639253145, 0.634134888, 0.210444068, 0.372488853, 0.563556963, 0.5391541,
      0.330999065, 0.120375616, 0.61822675, 0.136531551, 0.472553485, 0.347172014, 0.555066418, 0.449117685, 0.479554856,
      0.269004751, 0.184814118, 0.221288365, 0.66958929, 0.597627321, 0.666217732, 0.470165682, 0.603520819, 0.530573143,
      0.273908166, 0.190538541, 0.2849634, 0.656734849, 0.39510816, 0.560204737, 0.416726737, 0.601746059, 0.418726638,
      0.558705297, 0.174302553, 0.411178235, 0.49170117, 0.246335795, 0.507062002, 0.619582801, 0.132911528, 0.377616696,
      0.368410985, 0.230944337, 0.367285307, 0.594402832, 0.431554223, 0.106480757, 0.187412618, 0.526829515, 0.605456809,
      0.568047303, 0.488658184, 0.41518709, 0.239045609, 0.46113305, 0.176079202, 0.18855039, 0.672516952, 0.677345901,
      0.205717245, 0.638615143, 0.65052245, 0.38837292, 0.632077362, 0.218699703, 0.204666496, 0.40692425, 0.654765297,
      0.255880291, 0.334930108, 0.495794926, 0.214251745, 0.648799148, 0.406338495, 0.608601563, 0.328216188, 0.416011426,
      0.402745336, 0.42023293, 0.462407578, 0.403114974, 0.417766123, 0.662944253, 0.453567946, 0.58017634, 0.406047894,
      0.68438167, 0.55139509, 0.308555619, 0.66770704, 0.198752039, 0.210324478, 0.262177205, 0.632874236, 0.318238582,
      0.398977214, 0.418657964, 0.498329273, 0.49365311, 0.504292724, 0.21714954, 0.469304402, 0.627544713, 0.673829844,
      0.254953408, 0.388396804, 0.435690802, 0.500716373, 0.638630296, 0.177011485, 0.211259705, 0.234526331, 0.622943774,
      0.567990327, 0.671239551, 0.654091099, 0.672140427, 0.669408958, 0.699484611, 0.367487896, 0.313937814, 0.640591215,
      0.260081533, 0.396765771, 0.319544218, 0.536489828, 0.264577416, 0.43298684, 0.569220456, 0.306981567, 0.638319841,
      0.524129435, 0.11207585, 0.610202064, 0.430639688, 0.540182103, 0.59273731, 0.667932089, 0.622601411, 0.426839023,
      0.119328567, 0.147705072, 0.36988976, 0.270510128, 0.675680234, 0.473375478, 0.275841411, 0.552959463, 0.178661288,
      0.630994285, 0.433321393, 0.527577451, 0.306216824, 0.651835444, 0.647320992, 0.424070752, 0.564542608, 0.421506048,
      0.68659904, 0.577410728, 0.690630947, 0.545816477, 0.510556884, 0.591388887, 0.411857791, 0.578927804, 0.578976033,
      0.519114582, 0.407663569, 0.554744492, 0.171633978, 0.530700518, 0.596400552, 0.477601582, 0.652946277, 0.509015608,
      0.423993552, 0.149141578, 0.676180278, 0.185295911, 0.246344358, 0.439465372, 0.407702632, 0.388621828, 0.479007785,
      0.366786172, 0.24566915, 0.102205652, 0.288781906, 0.223898031, 0.226491023, 0.224291033, 0.553488269, 0.372626632,
      0.522263159, 0.577099759, 0.659864322, 0.225695484, 0.678435608, 0.454936181, 0.428284607, 0.237873689, 0.668667117,
      0.155242536, 0.41113324, 0.409644274, 0.283183334, 0.252057639, 0.195839061, 0.166723043, 0.386032384, 0.431370093,
      0.15243202, 0.118849527, 0.692473082, 0.49281922, 0.392310507, 0.281870295, 0.653734347, 0.670092274, 0.664575578,
      0.432453389, 0.64818599, 0.559069405, 0.689086739, 0.655527126, 0.666087905, 0.327348712, 0.524111967, 0.604614245,
      0.409484597, 0.673548933, 0.245551947, 0.641907716, 0.375950705, 0.239088265, 0.249754472, 0.432420019, 0.414075711,
      0.42023293, 0.368571894, 0.675833758, 0.231436438, 0.454972067, 0.698577313, 0.316470539, 0.443733095, 0.329437536,
      0.162638479, 0.148839239, 0.254789783, 0.494488081, 0.597582111, 0.264958385, 0.214154648, 0.487053848, 0.501282882,
      0.143406739, 0.294695415, 0.385448876, 0.149771809, 0.415457842, 0.597206555, 0.352911945, 0.699199939, 0.624725033,
      0.461543027, 0.139445601, 0.335032135, 0.429044926, 0.675753034, 0.317972535, 0.574996178, 0.452615239, 0.525394267,
      0.577760372, 0.150956444, 0.531802208, 0.435768259, 0.28637284, 0.175555305, 0.143318998, 0.605999312, 0.175972353,
      0.652060067, 0.571477488, 0.325894926, 0.475242253, 0.54339977, 0.117673635, 0.663569192, 0.419587925, 0.352850422,
      0.647251015, 0.101743632, 0.565251976, 0.603940565, 0.283763475, 0.654532601, 0.507940828, 0.120130741, 0.467447088,
      0.380545279, 0.648829974, 0.350396687, 0.557860857, 0.289202294, 0.427349016, 0.219988296, 0.502529282, 0.425223702,
      0.308253635, 0.637651928, 0.287261183, 0.472760813, 0.165824936, 0.42224148, 0.366997943, 0.306301743, 0.116945154,
      0.692503373, 0.545047596, 0.309091053, 0.270510128, 0.15462728, 0.386932753, 0.24098458, 0.653800677, 0.691720023,
      0.202516128, 0.264624856, 0.672642197, 0.592862664, 0.611960643, 0.398297036, 0.569692557, 0.602199738, 0.109432163,
      0.209265672, 0.510559526, 0.50998901, 0.533946938, 0.619403711, 0.486264805, 0.368524517, 0.121514841, 0.468863161,
      0.501097065, 0.143607852, 0.534368973, 0.658894078, 0.522692042, 0.204975416, 0.636806693, 0.268139822, 0.235510743,
      0.438991252, 0.248675874, 0.397596449, 0.450396489, 0.453172852, 0.273531259, 0.350374874, 0.678417346, 0.36624606,
      0.175637504, 0.373016383, 0.686257379, 0.414912191, 0.672061111, 0.351323, 0.235496962, 0.54984789, 0.458263825,
      0.393372064, 0.515666714, 0.525700511, 0.263226133, 0.119829956, 0.248239381, 0.272162306, 0.640765326, 0.349325612,
      0.477587682, 0.299353419, 0.177688015, 0.699717522, 0.304575368, 0.598445164, 0.530787717, 0.670122218, 0.54683252,
      0.104027353, 0.54170226, 0.351127606, 0.477562881, 0.321857157, 0.23788475, 0.108649662, 0.394867711, 0.652858505,
      0.587234658, 0.507467409, 0.361908538, 0.185250434, 0.587169573, 0.577231269, 0.688936862, 0.649317117, 0.680442731,
      0.542009509, 0.156693089, 0.5231535, 0.414311922, 0.182861121, 0.208349685, 0.288131319, 0.260985526, 0.374374475,
      0.644272549, 0.128078239, 0.662818437, 0.679237181, 0.138293031, 0.527012385, 0.5638609, 0.464764963, 0.462422534,
      0.151437351, 0.656495093]
  turnover:
    draws: [0.0417393441, 0.0955646859, 0.194161554, 0.0768761757, 0.0969629592, 0.0555613044, 0.143996459, 0.0871935526,
      0.147590386, 0.11547446, 0.0728637505, 0.0381625905, 0.15455863, 0.173056268, 0.112976386, 0.0440281175, 0.047806513,
      0.108112328, 0.151260662, 0.0479155442, 0.0547095047, 0.0861962978, 0.0713369975, 0.0874376634, 0.148146526,
      0.0348045643, 0.299344672, 0.0861851353, 0.0507067965, 0.184201096, 0.0972180004, 0.205915351, 0.0631544708,
      0.0424508023, 0.0799235678, 0.0923561734, 0.0489497631, 0.0744827977, 0.0785535567, 0.0324724385, 0.178728561,
      0.0860608836, 0.036065006, 0.149845192, 0.0694706777, 0.0743516327, 0.131805447, 0.104844102, 0.0418201968,
      0.0315870123, 0.0449585086, 0.215510751, 0.101230563, 0.0638613825, 0.182429884, 0.0555170263, 0.0823217781,
      0.0555889679, 0.0778519407, 0.0866666089, 0.0347966193, 0.179888357, 0.174211379, 0.113956915, 0.228268081,
      0.112724229, 0.035954825, 0.125948969, 0.179858041, 0.0382329894, 0.080348565, 0.0675734464, 0.199849947,
      0.0358555086, 0.0358491309, 0.0372724127, 0.0508084786, 0.163002338, 0.0428132507, 0.0619640335, 0.140558363,
      0.124228522, 0.201649799, 0.0327116641, 0.136264155, 0.174457959, 0.10677997, 0.0404631039, 0.0431170838,
      0.0912965291, 0.034116209, 0.127909405, 0.0799034089, 0.0450986587, 0.135153254, 0.0887342225, 0.0894885002,
      0.13117953, 0.130922595, 0.0375421864, 0.133168813, 0.0628793252, 0.266970476, 0.108862527, 0.181774079, 0.186182637,
      0.211077292, 0.0996653413, 0.0694367218, 0.0503884544, 0.0670904462, 0.0938752887, 0.0318450943, 0.158405045,
      0.117562706, 0.227774763, 0.122490371, 0.0630206709, 0.236808033, 0.0412297781, 0.149840331, 0.0986811995,
      0.179550236, 0.165759566, 0.0982913511, 0.0661937733, 0.108486825, 0.0317694236, 0.187482359, 0.0868084171,
      0.111413856, 0.040275139, 0.0580814899, 0.199690725, 0.251890571, 0.0320074629, 0.0329861688, 0.164263889,
      0.155359184, 0.0727914956, 0.0738049944, 0.175130597, 0.0859124531, 0.0575716082, 0.0392898586, 0.0825359977,
      0.108181952, 0.0547135171, 0.0935036195, 0.141200359, 0.129281366, 0.19280695, 0.0585419804, 0.175311781,
      0.272565853, 0.0454549019, 0.0426721481, 0.226806681, 0.0349330105, 0.157350422, 0.12094835, 0.0494747367,
      0.18102227, 0.246662095, 0.032846941, 0.0836912296, 0.148883534, 0.0364620984, 0.278978017, 0.0435366643,
      0.0309993976, 0.103446475, 0.0849092623, 0.0412972763, 0.219422175, 0.0455630813, 0.156513187, 0.0485679075,
      0.165469342, 0.157034255, 0.196339243, 0.0871320153, 0.139279412, 0.123588829, 0.0380433135, 0.0967817324,
      0.0556373915, 0.0327843809, 0.0857380229, 0.142843733, 0.0870425668, 0.170334109, 0.0755404534, 0.141337932,
      0.0888866709, 0.142526748, 0.0688102947, 0.296870327, 0.0908158897, 0.210683193, 0.150033309, 0.117872871,
      0.164099453, 0.134054101, 0.126771641, 0.266011588, 0.040980242, 0.0512936848, 0.0301728142, 0.0554526055,
      0.0350122977, 0.116025019, 0.104485959, 0.0527989708, 0.24566087, 0.0656699291, 0.208008814, 0.128967175,
      0.0472325105, 0.0813048429, 0.0614397269, 0.0578619665, 0.249098202, 0.0983389143, 0.276401116, 0.275939082,
      0.037600793, 0.125587349, 0.065839139, 0.103970252, 0.103021311, 0.0857715263, 0.23662846, 0.148769946, 0.0913054743,
      0.0715407776, 0.073240074, 0.0367974583, 0.0670040545, 0.031079275, 0.030176269, 0.0381509207, 0.0728438097,
      0.152981076, 0.14492706, 0.151244448, 0.0401944173, 0.0774511475, 0.0815133274, 0.0772394491, 0.0923525807,
      0.051650614, 0.0356977686, 0.0765607506, 0.169596934, 0.22228474, 0.137718001, 0.172470247, 0.174928119, 0.148146526,
      0.246672906, 0.0937236126, 0.09300204, 0.14733922, 0.0416120589, 0.13817309, 0.125591988, 0.22955503, 0.0843234401,
      0.0979127266, 0.0555884694, 0.0791621521, 0.0401146274, 0.0322631985, 0.266838624, 0.0401014183, 0.220771897,
      0.0450597783, 0.208693101, 0.0617366965, 0.0832934156, 0.0605142946, 0.248905861, 0.0510678514, 0.155958152,
      0.242467474, 0.0663274165, 0.125193357, 0.0341003393, 0.174573432, 0.105079744, 0.110468492, 0.296520142,
      0.0698434272, 0.297587285, 0.0516467423, 0.111362527, 0.281207338, 0.0903210149, 0.281829435, 0.249354027,
      0.157227347, 0.0997703329, 0.0776268325, 0.0550135576, 0.240914626, 0.0346323044, 0.0682214602, 0.0318870812,
      0.15439701, 0.0551988462, 0.221492006, 0.0346862565, 0.141163537, 0.165366709, 0.0419993266, 0.202055476,
      0.0390990035, 0.105498663, 0.0699561421, 0.10854295, 0.126841417, 0.0885656935, 0.0614075573, 0.0819391979,
      0.0457355615, 0.0636565093, 0.174705782, 0.0866780217, 0.0478811151, 0.0302385995, 0.0661565, 0.246664383,
      0.0409644023, 0.0380047938, 0.0513213218, 0.247275578, 0.0825212238, 0.0930428328, 0.046609002, 0.283579826,
      0.0459094265, 0.0998388141, 0.0579899123, 0.0449674458, 0.0481369276, 0.0670250001, 0.266280759, 0.102610183,
      0.192906352, 0.150369812, 0.260200415, 0.0541354761, 0.132762913, 0.0601753663, 0.128341989, 0.166314531,
      0.0554949039, 0.0965781647, 0.241712632, 0.220984182, 0.202196215, 0.0309615544, 0.0483352715, 0.0395033087,
      0.123258737, 0.10750744, 0.0491895759, 0.0427241449, 0.0721395078, 0.221432729, 0.0473765807, 0.16163328,
      0.242406876, 0.173057546, 0.0569625832, 0.047854783, 0.149671057, 0.0522873277, 0.073440607, 0.0331544194,
      0.0301257458, 0.0440652539, 0.0714786544, 0.0469961475, 0.176493721, 0.036490193, 0.2274832, 0.272542509,
      0.062357714, 0.130379669, 0.0316855194, 0.0333339413, 0.094257207, 0.142267603, 0.0993615557, 0.0916567536,
      0.034130571, 0.135697123, 0.0836828437, 0.0451874812, 0.204857902, 0.0372349764, 0.191744111, 0.0633014938,
      0.0439863291, 0.229006214, 0.0354230286, 0.178687021, 0.0563522173, 0.0523357772, 0.134747058, 0.125645168,
      0.215036038, 0.108172174, 0.0666929905, 0.0958290305, 0.065991576, 0.0871115881, 0.0883670137, 0.0533046397,
      0.204249556, 0.202846901, 0.217834557, 0.0427841989, 0.0570290315, 0.0482408098, 0.0349330105, 0.171986314,
      0.0347327781, 0.24459193, 0.0772604937, 0.0378642193, 0.036065006, 0.0321274519, 0.0507790356, 0.196646021,
      0.076685508, 0.116543136, 0.283283089, 0.0626511381, 0.269289823, 0.102263373, 0.0337671412, 0.157971645,
      0.131595283, 0.135553779, 0.0656171205, 0.291523259, 0.0760995977, 0.0321702566, 0.245049633, 0.268715313,
      0.0625809093, 0.0657854675, 0.0597557531, 0.0471679915, 0.103904011, 0.0580871852, 0.0841456907, 0.0374541808,
      0.0470594186, 0.0513439964, 0.0606420012, 0.14922444, 0.0519098374, 0.0908271721, 0.0957088535, 0.0314186978,
      0.0376212739, 0.122305946, 0.0494199988, 0.0481650219, 0.0398725727, 0.0522701238, 0.0615718739, 0.0766329328,
      0.0309610715, 0.0571099777, 0.0314035365, 0.173675056, 0.0983052376, 0.149874762, 0.101240924, 0.0617760633,
      0.0496859808, 0.0925525466, 0.0445946289, 0.170298697, 0.12660699, 0.0849861637, 0.18416782, 0.109534645,
      0.0358641055, 0.0617192213, 0.194515773, 0.0479448344, 0.266405678, 0.0302075223, 0.223168979, 0.0466393532,
      0.114482343, 0.118601879, 0.0561287714, 0.0582990359, 0.233875065, 0.0458343036, 0.0567616644, 0.119028459,
      0.0809327399, 0.188461058, 0.291506874, 0.178801718, 0.0915539144, 0.125589123, 0.139977626, 0.0309523989,
      0.195169498, 0.0465031567, 0.17283616, 0.229015741, 0.030581491, 0.180302323, 0.0732735078, 0.0759431656,
      0.0474080877, 0.110502616, 0.0496185808, 0.206576238, 0.150612693, 0.041713585, 0.202112792, 0.2045685, 0.200781716,
      0.0594686241, 0.186463598, 0.0302705181, 0.10919404, 0.280499359, 0.167889916, 0.0396320814, 0.239163463,
      0.140216998, 0.0961461606, 0.214158672, 0.0505390931, 0.0809155722, 0.166386373, 0.0843874415, 0.0866433431,
      0.105260029, 0.0893661687, 0.234052174, 0.122307338, 0.105422641, 0.0404829451, 0.109090011, 0.0721395078,
      0.0502324645, 0.0344298838, 0.0601393468, 0.133883415, 0.182045062, 0.0776991603, 0.048721425, 0.0397020606,
      0.181372113, 0.0447640611, 0.0311820503, 0.0366163595, 0.248358872, 0.0970003606, 0.099186203, 0.205240857,
      0.0418709717, 0.0644642872, 0.0575894697, 0.0494851464, 0.230274728, 0.0992415672, 0.0489935145, 0.11122376,
      0.163431871, 0.0430918718, 0.0363970702, 0.0326219119, 0.12562479, 0.046586842, 0.164368287, 0.256547503,
      0.0597904668, 0.152948116, 0.0911304673, 0.156011089, 0.250872401, 0.0773249511, 0.163901945, 0.0367213481,
      0.0825948934, 0.0396664953, 0.0909324681, 0.0401014183, 0.042295712, 0.13512303, 0.0906703361, 0.115940299,
      0.0868036441, 0.187975986, 0.0740688601, 0.26514053, 0.292036669, 0.0578036754, 0.0349003551, 0.0622693228,
      0.0547417347, 0.1005235, 0.0300977688, 0.0855478921, 0.0585217862, 0.0358096288, 0.11547446, 0.156131269,
      0.165409257, 0.15193624, 0.234721112, 0.21489625, 0.156663843, 0.10602109, 0.0374646561, 0.158893348, 0.152190603,
      0.0439453585, 0.0678878853, 0.145128921, 0.228588815, 0.135914373, 0.113936802, 0.139548722, 0.253506022,
      0.122585428, 0.127146778, 0.113517168, 0.0582996013, 0.0582990359, 0.187043835, 0.17762481, 0.143957269, 0.258934339,
      0.0502936005, 0.0632217102, 0.137346084, 0.0317149976, 0.263222484, 0.176029001, 0.299050687, 0.0661778847,
      0.176509412, 0.0458861929, 0.0637394817, 0.0329815571, 0.178739383, 0.238710867, 0.0393565413, 0.061044504,
      0.0474069436, 0.0393530214, 0.0763733932, 0.0489197041, 0.0423173655, 0.0386704141, 0.0561792346, 0.0617883037,
      0.170317321, 0.0341030794, 0.0736017908, 0.106853634, 0.0703219643, 0.0940817686, 0.0411844774, 0.0762453667,
      0.170162722, 0.119235092, 0.194182474, 0.124602409, 0.101054234, 0.0515407496, 0.0967961838, 0.189303144,
      0.193190613, 0.208335484, 0.230210576, 0.0335316648, 0.0633992982, 0.0878487994, 0.137284365, 0.167931704,
      0.179886078, 0.0417919526, 0.223263641, 0.237906833, 0.245215789, 0.0437338881, 0.20108092, 0.145381363, 0.140564442,
      0.0503875755, 0.0334376999, 0.0986899593, 0.0645482587, 0.0855913097, 0.0309308998, 0.0471759806, 0.0356856274,
      0.0903212474, 0.0421530241, 0.0364713786, 0.0346588227, 0.0797893589, 0.045697289, 0.0365904453, 0.06173255,
      0.0522449149, 0.0358463652, 0.0327842553, 0.0704902599, 0.0419242386, 0.135332564, 0.0817563765, 0.233124142,
      0.0872780055, 0.0547143078, 0.0356258715, 0.276788297, 0.042285949, 0.0855674658, 0.0396673766, 0.214831647,
      0.0603508667, 0.0346633012, 0.0366992709, 0.14593144, 0.141019662, 0.0525800136, 0.153188474, 0.0305215698,
      0.045060521, 0.0688385871, 0.0801186715, 0.0316288829, 0.0459248324, 0.132374546, 0.13164089, 0.192183466,
      0.0980461705, 0.07796786, 0.101016698, 0.0597472093, 0.296639485, 0.049304755, 0.234709156, 0.0303980771,
      0.249276911, 0.0322839468, 0.0360805771, 0.21271909, 0.0505440499, 0.187501836, 0.0522446355, 0.129511713,
      0.0736712394, 0.165517274, 0.183616192, 0.27789543, 0.0502438651, 0.111936284, 0.0339987827, 0.154190368,
      0.034629342, 0.0501618401, 0.0926095256, 0.037370338, 0.0596708327, 0.241298286, 0.04973472, 0.0319320488,
      0.041782457, 0.203984, 0.0383512414, 0.0533695904, 0.0374749285, 0.0636510849, 0.0378026377, 0.117687904,
      0.194957629, 0.0648650137, 0.194142015, 0.0965781647, 0.0424383649, 0.0972460078, 0.0934482398, 0.0975716536,
      0.061156044, 0.0640467597, 0.0773131687, 0.173803162, 0.099529485, 0.102993395, 0.107366206, 0.147472425,
      0.0502936005, 0.0620909558, 0.0346001703, 0.0461413295, 0.0321269261, 0.239023912, 0.147548246, 0.15238267,
      0.032090797, 0.223168979, 0.0921917129, 0.248905861, 0.0408250994, 0.21459856, 0.0572724868, 0.114988692,
      0.0937255779, 0.100087954, 0.116984827, 0.110945503, 0.0566226573, 0.0891624143, 0.0410025985, 0.294172701,
      0.160851755, 0.163677486, 0.158113206, 0.0886444881, 0.184128534, 0.172468806, 0.0870922452, 0.0760200179,
      0.0634212406, 0.039089338, 0.226955409, 0.178929012, 0.0542410599, 0.0946437422, 0.255189098, 0.042028898,
      0.110192031, 0.169139782, 0.12311364, 0.0967637076, 0.036804505, 0.0423932773, 0.101221674, 0.0912843783,
      0.0745489607, 0.140838648, 0.0307282902, 0.169944941, 0.221603229, 0.11135751, 0.0453294767, 0.102943369,
      0.186929379, 0.242732079, 0.032493014, 0.291506874, 0.0562041405, 0.147507903, 0.0414552145, 0.0358120334,
      0.0392592807, 0.0758527614, 0.0524024198, 0.0320595627, 0.0983290694, 0.0302086677, 0.185261971, 0.0823025936,
      0.0883670137, 0.0598256676, 0.0481381637, 0.0307823028, 0.057218234, 0.0300158646, 0.116900631, 0.205333611,
      0.0325587118, 0.0420391983, 0.14419918, 0.0345805999, 0.0903212474, 0.164099453, 0.262834636, 0.0769006309,
      0.0490489658, 0.165052541, 0.239185559, 0.0652100845, 0.168777237, 0.0604630276, 0.0447498583, 0.0672047819,
      0.120436301, 0.0308153831, 0.0367649733, 0.0306875245, 0.0317186134, 0.120922759, 0.033087205, 0.0503328417,
      0.139306229, 0.0537786281, 0.1236906, 0.0543405407, 0.296775668, 0.0679707177, 0.164497313, 0.253075273, 0.0576829279,
      0.158686932, 0.0673685442, 0.284193288, 0.0500252562, 0.18732657, 0.196786374, 0.130236671, 0.231243758, 0.0422457852,
      0.242146286, 0.170315515, 0.0341035629, 0.0354775288, 0.104221895, 0.149012127, 0.225476123, 0.198274397,
      0.0305106644, 0.097503913, 0.0382274574, 0.191401191, 0.138234649, 0.139954403, 0.0458354916, 0.0437859419,
      0.227304121, 0.23585076, 0.207098237, 0.0785466878, 0.0740243774, 0.0562335909, 0.11802897, 0.298368196, 0.0576671413,
      0.0379050051, 0.0520731885, 0.0448276743, 0.0596412116, 0.0456394808, 0.0312959765, 0.0816837417, 0.059584468,
      0.0937744921, 0.105289581, 0.11590321, 0.0603648896, 0.0906479725, 0.116725118, 0.0382361321, 0.211258159,
      0.121831585, 0.0408492189, 0.0667501716, 0.0522155269, 0.189015979, 0.067320825, 0.240134185, 0.108048109,
      0.0798656885, 0.087200431, 0.221907927, 0.163166093, 0.0893680083, 0.0797261743, 0.202242829, 0.240268397,
      0.0680023013, 0.0720605885, 0.0890550712, 0.0466992798, 0.0989906653, 0.154202322, 0.104176763, 0.0355277376,
      0.0484284879, 0.164467917, 0.267579926, 0.0389173081]
  waning:
    draws: [0.694475649, 0.122972387, 0.298614785, 0.208012844, 0.233250984, 0.160023629, 0.123070227, 0.120099009,
      0.557100048, 0.246653074, 0.240027406, 0.10180175, 0.151625464, 0.684722196, 0.226892095, 0.373639095, 0.424211197,
      0.611110293, 0.125264045, 0.192606431, 0.121791646, 0.616881974, 0.144453169, 0.264573893, 0.122174982, 0.458515064,
      0.258703203, 0.104141389, 0.169042821, 0.409485334, 0.100489094, 0.661740721, 0.210700829, 0.104203698, 0.304307562,
      0.376764713, 0.169282933, 0.225602505, 0.332526696, 0.176180842, 0.116431307, 0.611475508, 0.203078417, 0.464008278,
      0.131302405, 0.260407019, 0.151538745, 0.811616232, 0.176576374, 0.367772015, 0.7039173, 0.243588441, 0.116179269,
      0.26532902, 0.194153464, 0.133330298, 0.645125348, 0.539898575, 0.50918744, 0.770705434, 0.265897456, 0.348817028,
      0.304686047, 0.44888631, 0.257425289, 0.149879587, 0.113245618, 0.277263771, 0.202446058, 0.731694666, 0.630742358,
      0.144378341, 0.482924129, 0.331446181, 0.118523448, 0.138863942, 0.152473231, 0.255513992, 0.154662714, 0.200805349,
      0.661590063, 0.986222268, 0.342770216, 0.286955578, 0.107041797, 0.202333888, 0.799864651, 0.420613869, 0.853876703,
      0.284344708, 0.101979748, 0.381605782, 0.680837909, 0.734374753, 0.583049787, 0.424668958, 0.415592654, 0.564414182,
      0.167998992, 0.300028595, 0.201143316, 0.79582219, 0.167017082, 0.56211047, 0.173256363, 0.493390139, 0.172717937,
      0.126595451, 0.378061944, 0.174526724, 0.21083668, 0.400070977, 0.117820084, 0.136791343, 0.14661104, 0.198071615,
      0.173561268, 0.254290517, 0.17964532, 0.390722818, 0.310981962, 0.151510728, 0.480718601, 0.111359111, 0.339012638,
      0.171738067, 0.116545824, 0.874425385, 0.251100711, 0.206214799, 0.305033419, 0.884071513, 0.526193458, 0.19768976,
      0.119147983, 0.307782397, 0.112563318, 0.117268602, 0.150233992, 0.309835041, 0.420597978, 0.18374615, 0.111120354,
      0.434512477, 0.359592775, 0.106289384, 0.775528265, 0.214173539, 0.316053769, 0.199027673, 0.185718488, 0.320863887,
      0.103169378, 0.327391027, 0.154974176, 0.242011525, 0.21132882, 0.107094598, 0.329047989, 0.738819075, 0.120781049,
      0.337953341, 0.14065105, 0.177566672, 0.117730869, 0.159686282, 0.601141801, 0.110313866, 0.158439841, 0.85378487,
      0.369995151, 0.388760014, 0.458593723, 0.306666438, 0.269015175, 0.967806766, 0.417572271, 0.555154109, 0.403982322,
      0.173730029, 0.234430753, 0.101477239, 0.842978861, 0.184645634, 0.475711975, 0.598977619, 0.460106403, 0.514135261,
      0.153009529, 0.188462119, 0.91009265, 0.14747664, 0.533188593, 0.123004952, 0.188039321, 0.173410242, 0.125570377,
      0.200974411, 0.505460396, 0.583170496, 0.117167241, 0.628285729, 0.535222915, 0.218646136, 0.117563594, 0.14223912,
      0.607435855, 0.312412725, 0.158719555, 0.60843773, 0.189295278, 0.577034541, 0.14114562, 0.735740738, 0.29388538,
      0.60139704, 0.125446472, 0.204343286, 0.174685672, 0.120803969, 0.856157431, 0.151428449, 0.175700203, 0.103935616,
      0.342306423, 0.123778315, 0.145808329, 0.467200196, 0.738752103, 0.106009258, 0.126310793, 0.151329046, 0.516442154,
      0.285761234, 0.135656467, 0.104955584, 0.382356191, 0.221107186, 0.105590353, 0.571816074, 0.340717551, 0.202150681,
      0.334325523, 0.363830525, 0.126340087, 0.216946313, 0.13292153, 0.487769947, 0.734406091, 0.104696009, 0.851486666,
      0.251540725, 0.431763702, 0.922239473, 0.14735233, 0.413339771, 0.38344184, 0.982954598, 0.193665899, 0.122174982,
      0.420369133, 0.287328625, 0.509903291, 0.877837223, 0.103460965, 0.488627893, 0.510874993, 0.73888521, 0.770685438,
      0.174957983, 0.624793531, 0.207548282, 0.218331963, 0.134063785, 0.519266224, 0.385463186, 0.919410991, 0.936260534,
      0.458541378, 0.995281714, 0.128371329, 0.705678335, 0.498403573, 0.378593889, 0.109325846, 0.205448923, 0.570785818,
      0.93549421, 0.302592721, 0.439598702, 0.783981198, 0.567183549, 0.334124186, 0.641585042, 0.220344356, 0.471539174,
      0.639840315, 0.184063255, 0.304426818, 0.235169914, 0.684823033, 0.209730993, 0.891535546, 0.466527423, 0.403585496,
      0.356689321, 0.733175533, 0.250418253, 0.50247638, 0.109545551, 0.140479113, 0.422784602, 0.238505887, 0.619316416,
      0.130415849, 0.350419134, 0.74189816, 0.125179892, 0.467554449, 0.136136093, 0.112950276, 0.304016214, 0.213703249,
      0.358253116, 0.608545986, 0.200364893, 0.985855515, 0.956155428, 0.188641224, 0.982645806, 0.469260565, 0.247578967,
      0.101230281, 0.316669747, 0.106593138, 0.361058517, 0.117714956, 0.511838882, 0.649141239, 0.589563899, 0.309998065,
      0.546286574, 0.649517253, 0.221293309, 0.184203301, 0.677776012, 0.196605698, 0.145738128, 0.177682413, 0.101552369,
      0.111055202, 0.280518045, 0.943743342, 0.483248155, 0.259931443, 0.585412084, 0.138524189, 0.126789654, 0.632011914,
      0.101081568, 0.36145476, 0.244660767, 0.153805112, 0.157797838, 0.17635987, 0.161512478, 0.302625899, 0.402618624,
      0.41376925, 0.268492454, 0.12745264, 0.105502566, 0.185966453, 0.192061884, 0.997844345, 0.113564671, 0.528180063,
      0.502353879, 0.848988669, 0.536998033, 0.357516164, 0.82065503, 0.45307846, 0.135294609, 0.199588487, 0.29388999,
      0.198851359, 0.422912992, 0.345753647, 0.24481183, 0.711454014, 0.268937083, 0.275107341, 0.714036721, 0.174931093,
      0.530743861, 0.569941646, 0.3155428, 0.785344233, 0.19418454, 0.237837607, 0.109436029, 0.591288816, 0.142607688,
      0.521800005, 0.324403329, 0.157941914, 0.812805845, 0.384422827, 0.566100663, 0.604249737, 0.782986791, 0.15064342,
      0.129491496, 0.996191235, 0.127379239, 0.75777432, 0.80239707, 0.564719776, 0.115144201, 0.120867656, 0.163315983,
      0.506402882, 0.189029018, 0.202972529, 0.320539118, 0.729744962, 0.329047989, 0.386603856, 0.570070812, 0.388833667,
      0.691571659, 0.111435664, 0.203078417, 0.174193627, 0.57348402, 0.134960334, 0.834757766, 0.421679598, 0.101704277,
      0.210579703, 0.129153272, 0.131226857, 0.392233787, 0.187459173, 0.255684534, 0.277459268, 0.420125872, 0.411987339,
      0.387068739, 0.420792382, 0.812166517, 0.198265131, 0.62562587, 0.134333598, 0.630052173, 0.408076455, 0.219511607,
      0.83331974, 0.860931455, 0.409186435, 0.550992363, 0.114109051, 0.180041769, 0.324130306, 0.199881082, 0.188620663,
      0.36422447, 0.349076268, 0.451046342, 0.413634448, 0.264394114, 0.227020342, 0.268562186, 0.223646873, 0.150066688,
      0.152356942, 0.619782543, 0.816095954, 0.120168058, 0.753569139, 0.638658153, 0.562684814, 0.144767379, 0.861976681,
      0.195526139, 0.861537023, 0.39158237, 0.216283923, 0.172136306, 0.128781771, 0.356902265, 0.93950572, 0.720751754,
      0.416860491, 0.215255115, 0.193485283, 0.184337149, 0.276358897, 0.388804225, 0.490709184, 0.854844071, 0.873393916,
      0.12396671, 0.100580447, 0.246774664, 0.202224768, 0.183733383, 0.237480647, 0.323170864, 0.319166905, 0.268171202,
      0.124719568, 0.128043458, 0.128261545, 0.402562671, 0.113029673, 0.855661353, 0.384616252, 0.721048605, 0.921835703,
      0.413427517, 0.101737233, 0.193370702, 0.833820931, 0.524701321, 0.102078287, 0.92997258, 0.108144494, 0.376869266,
      0.146431014, 0.196235198, 0.124562316, 0.266754064, 0.540813618, 0.181872422, 0.299191832, 0.135149836, 0.18787172,
      0.633353935, 0.272214703, 0.109276388, 0.86217707, 0.126356341, 0.121953749, 0.120102073, 0.130061279, 0.254770599,
      0.119594539, 0.680101291, 0.288025535, 0.270785909, 0.108750805, 0.195035695, 0.122229911, 0.258935667, 0.144525932,
      0.268492454, 0.256846567, 0.207638854, 0.52202463, 0.158543922, 0.274395118, 0.340878957, 0.483323761, 0.174627192,
      0.51529669, 0.230117335, 0.467025058, 0.467820096, 0.660188485, 0.191426458, 0.424051008, 0.329126921, 0.258353776,
      0.573681183, 0.194183297, 0.52434968, 0.650096902, 0.421806829, 0.925060546, 0.411572091, 0.143865119, 0.409202818,
      0.164948676, 0.662925452, 0.133736883, 0.927647829, 0.40617605, 0.239837191, 0.556977733, 0.753130703, 0.953601198,
      0.5458023, 0.308771423, 0.23230068, 0.713731418, 0.61834106, 0.274816951, 0.154793968, 0.121453639, 0.385463186,
      0.758144567, 0.908501266, 0.578549571, 0.604668088, 0.936555895, 0.216063156, 0.375632168, 0.185940306, 0.413015147,
      0.291367614, 0.578087858, 0.125868167, 0.148494043, 0.147265994, 0.170174475, 0.781064427, 0.630359742, 0.19949672,
      0.246653074, 0.331838195, 0.182934023, 0.165076966, 0.148739115, 0.891177392, 0.663381788, 0.95209361, 0.335493286,
      0.146763825, 0.615125338, 0.434691521, 0.135760187, 0.125491902, 0.907720147, 0.932656737, 0.159654729, 0.665465855,
      0.67467026, 0.997647131, 0.301670807, 0.866704875, 0.314371551, 0.100580447, 0.541260532, 0.10984427, 0.380386547,
      0.665426369, 0.162924227, 0.128024467, 0.759632648, 0.14059953, 0.194562309, 0.539530831, 0.17035055, 0.12483872,
      0.257260193, 0.451077021, 0.303244539, 0.109182847, 0.126196268, 0.321094854, 0.868880534, 0.297906769, 0.181568743,
      0.430593913, 0.487602684, 0.198533099, 0.386535113, 0.286869219, 0.472377857, 0.388896252, 0.633154856, 0.195826837,
      0.457183261, 0.102893183, 0.141890373, 0.463320234, 0.176817612, 0.335812267, 0.972523168, 0.150480373, 0.549735605,
      0.514105785, 0.121407211, 0.281551342, 0.842670138, 0.279157443, 0.309460795, 0.33579422, 0.15901984, 0.421246062,
      0.209918639, 0.240591689, 0.118727584, 0.917996513, 0.582156498, 0.602549316, 0.944506961, 0.132914767, 0.548643029,
      0.299073081, 0.134618671, 0.381831743, 0.214825012, 0.376508308, 0.777344636, 0.780152847, 0.864338451, 0.273581207,
      0.208121353, 0.795740384, 0.603559856, 0.207884891, 0.345515503, 0.613587077, 0.475436299, 0.781963612, 0.449137842,
      0.661154409, 0.194770005, 0.700414132, 0.896554524, 0.172920427, 0.131124356, 0.251676843, 0.183037797, 0.155646439,
      0.294360753, 0.671835337, 0.428142951, 0.197900723, 0.477750978, 0.19402699, 0.178128284, 0.115751973, 0.272483614,
      0.193775682, 0.166349869, 0.845948733, 0.664925795, 0.188272917, 0.492222351, 0.193526887, 0.524531178, 0.315949164,
      0.287210031, 0.491038505, 0.726461313, 0.590963087, 0.580312297, 0.140769981, 0.559027373, 0.206088846, 0.183600117,
      0.673928457, 0.733559717, 0.17146932, 0.464477401, 0.613073291, 0.33155964, 0.113699056, 0.742338865, 0.101042091,
      0.100453728, 0.747763158, 0.358060771, 0.102767055, 0.224784446, 0.429968022, 0.11772857, 0.231466039, 0.155407762,
      0.912268788, 0.365334187, 0.12438863, 0.765798374, 0.3124803, 0.131258108, 0.211137793, 0.345590344, 0.329459624,
      0.266257037, 0.171486433, 0.356279183, 0.309610402, 0.163427614, 0.2388312, 0.235664509, 0.705389104, 0.834660843,
      0.185520615, 0.837813908, 0.140756916, 0.196852615, 0.139349355, 0.632011914, 0.163813452, 0.48399336, 0.203612873,
      0.793106672, 0.223357303, 0.218455642, 0.578785323, 0.273305467, 0.281487797, 0.227318874, 0.188133328, 0.839884088,
      0.162924227, 0.137806009, 0.745880327, 0.131929619, 0.53039021, 0.109671395, 0.669190486, 0.260450188, 0.445469974,
      0.388804225, 0.316573503, 0.498403573, 0.692187546, 0.860379595, 0.655325977, 0.152732613, 0.193955784, 0.596475716,
      0.181203638, 0.367095882, 0.203678069, 0.113741249, 0.20307573, 0.244781709, 0.539835041, 0.238651237, 0.526645666,
      0.395283536, 0.13029786, 0.25050175, 0.623174845, 0.286432957, 0.14085736, 0.70650701, 0.442826136, 0.654742977,
      0.1290104, 0.11667779, 0.830086338, 0.155841314, 0.313884894, 0.618799251, 0.101100556, 0.195686367, 0.107164465,
      0.58131705, 0.271017482, 0.156427573, 0.334747549, 0.117143359, 0.280494753, 0.172530421, 0.402527876, 0.928142376,
      0.289453003, 0.131158306, 0.855096929, 0.508042075, 0.331725633, 0.268171202, 0.907055583, 0.375538539, 0.30063737,
      0.225498412, 0.166823637, 0.432844022, 0.361730398, 0.712974154, 0.725604492, 0.533223787, 0.257071386, 0.149431748,
      0.115144201, 0.363022095, 0.752501004, 0.314555265, 0.42370073, 0.71216352, 0.285501386, 0.741865831, 0.214603671,
      0.438351727, 0.110797059, 0.401417052, 0.207884891, 0.535222915, 0.103689378, 0.358846454, 0.429493646, 0.786630787,
      0.546123271, 0.149545094, 0.114476819, 0.980848163, 0.491956714, 0.220905725, 0.347278721, 0.486625921, 0.125536286,
      0.949466527, 0.257719474, 0.973716838, 0.11625179, 0.155137899, 0.825706516, 0.351170727, 0.170252867, 0.505028147,
      0.542147639, 0.521033087, 0.120380505, 0.167557755, 0.107098548, 0.273990583, 0.411901014, 0.643334882, 0.268480421,
      0.284208855, 0.11408096, 0.15014974, 0.140383976, 0.530211561, 0.162081443, 0.264620242, 0.239985711, 0.432742967,
      0.116698717, 0.113821539, 0.365428905, 0.245979329, 0.213782509, 0.113400098, 0.25653174, 0.597441722, 0.755716752,
      0.486907165, 0.168235379, 0.567637336, 0.886820187, 0.240053892, 0.356809809, 0.526871229, 0.913546888, 0.154950301,
      0.55069824, 0.417386285, 0.622930028, 0.954652806, 0.118569016, 0.112968028, 0.298186214, 0.25132729, 0.750896455,
      0.272672957, 0.84418805, 0.254169402, 0.490531003, 0.214964754, 0.295154186, 0.116800425, 0.107491897, 0.254530192,
      0.166271953, 0.970680963, 0.439289503, 0.122331007, 0.970153689, 0.55293021, 0.919206342, 0.257354783, 0.174775349,
      0.258842275, 0.203124488, 0.186523622, 0.761802466, 0.317690704, 0.285466691, 0.608764301, 0.949734621, 0.507931822,
      0.193985215, 0.844260455, 0.366717259, 0.120931594, 0.364809923, 0.499944354, 0.922204849, 0.940297219, 0.165798292,
      0.269617604, 0.136670694]
  early_latent_infectious:
    draws: [0.0954130891, 0.0259783347, 0.01423519, 0.101440586, 0.197433551, 0.185263758, 0.205008851, 0.227077529,
      0.0180206247, 0.137159481, 0.106134777, 0.165394558, 0.00130987359, 0.11617788, 0.149459449, 0.155577175,
      0.0856610725, 0.140034939, 0.12633535, 0.166121551, 0.0470010761, 0.161504153, 0.146445956, 0.117417492, 0.0432902847,
      0.0179093439, 0.226615178, 0.189658471, 0.0163168389, 0.133439474, 0.165779093, 0.137501931, 0.00924358787,
      0.0152954634, 0.0756049454, 0.236342095, 0.193820044, 0.1547006, 0.137634474, 0.224435827, 0.232526482, 0.0980965322,
      0.0100670381, 0.0126540266, 0.162885561, 0.0154742426, 0.190020082, 0.0544892934, 0.168419781, 0.0661223852,
      0.113800681, 0.0707520094, 0.0684443208, 0.0390349748, 0.248480144, 0.0665234817, 0.0249918923, 0.174658321,
      0.0505907023, 0.130708147, 0.0388462324, 0.194024629, 0.193937041, 0.136979109, 0.0905332957, 0.0619293493,
      0.0264675112, 0.149635339, 0.207259448, 0.132010646, 0.236167978, 0.226027949, 0.226834654, 0.0379886572,
      0.0480355993, 0.0375123548, 0.0596291232, 0.133614152, 0.24002013, 0.148345341, 0.0165730492, 0.00862265848,
      0.119674218, 0.221842922, 0.126590997, 0.194347932, 0.17768738, 0.118983236, 0.148484983, 0.174902338, 0.152909026,
      0.244212878, 0.0130728441, 0.119230553, 0.0937950572, 0.0882254812, 0.0225969635, 0.169679783, 0.248415539,
      0.00628009585, 0.082655549, 0.131040593, 0.0850632976, 0.0499470415, 0.17796234, 0.205483465, 0.0261048354,
      0.188017893, 0.0927668194, 0.168841437, 0.0305685294, 0.16556303, 0.184113798, 0.125130142, 0.201431642, 0.115587431,
      0.0468613476, 0.211313946, 0.0363487595, 0.120293159, 0.0688020053, 0.00774506625, 0.120825855, 0.0293951331,
      0.0071183819, 0.0607528576, 0.153058706, 0.153686253, 0.0807022305, 0.0311322924, 0.122974962, 0.0438060275,
      0.178345935, 0.00706948159, 0.187144403, 0.243830528, 0.238084739, 0.215958077, 0.245081216, 0.19483911, 0.0786035603,
      0.172477436, 0.0885929073, 0.0412247078, 0.186998501, 0.196446991, 0.0478304679, 0.113510209, 0.172415511,
      0.0499391652, 0.176216134, 0.104837553, 0.078099472, 0.126338821, 0.000498780204, 0.0578198088, 0.218037855,
      0.187051571, 0.243583535, 0.0319619269, 0.110247684, 0.14489504, 0.00746569699, 0.172387457, 0.0491941569,
      0.129147344, 0.0225728034, 0.0477324295, 0.182736605, 0.0404688032, 0.00879284837, 0.248673686, 0.0698012851,
      0.183811155, 0.206913688, 0.0106292176, 0.147659207, 0.00576075027, 0.230154365, 0.201938199, 0.0948728423,
      0.236284783, 0.167354302, 0.225027062, 0.17376406, 0.185983667, 0.0477025715, 0.186033073, 0.231111482, 0.240065639,
      0.0521442662, 0.0106651498, 0.179840252, 0.118834998, 0.228047633, 0.0977638239, 0.0709532196, 0.249610403,
      0.189541971, 0.142016646, 0.173380825, 0.186595153, 0.246079471, 0.000194188926, 0.227198118, 0.244221781,
      0.000912928967, 0.0211073827, 0.214455617, 0.0114884599, 0.134938504, 0.1773117, 0.00691322531, 0.166612447,
      0.109905153, 0.0805865862, 0.0492612161, 0.23115427, 0.125613963, 0.0127934056, 0.16906487, 0.147959151, 0.168552231,
      0.219042962, 0.0129431452, 0.0265977607, 0.0690574662, 0.100871793, 0.247371388, 0.183421491, 0.223564869,
      0.127199551, 0.0464203068, 0.0469219216, 0.0590902444, 0.0313245837, 0.215868047, 0.201016853, 0.168557132,
      0.0768472345, 0.211814021, 0.0187267281, 0.167696973, 0.240032087, 0.0579292393, 0.0947245466, 0.0450878124,
      0.170875814, 0.183126675, 0.124455017, 0.151645471, 0.179431595, 0.0180627503, 0.171715257, 0.0659398651,
      0.231106449, 0.0465565818, 0.158851056, 0.110966959, 0.0432902847, 0.0754867151, 0.225952477, 0.106679287,
      0.115789002, 0.0429967686, 0.241098098, 0.042177788, 0.193563732, 0.0863413099, 0.13894639, 0.121399234, 0.194920094,
      0.183534716, 0.215149402, 0.0696781454, 0.0667858807, 0.0452563668, 0.196290727, 0.245756302, 0.0291684974,
      0.225770562, 0.212350173, 0.236591203, 0.119108699, 0.0770883994, 0.178636854, 0.0279363793, 0.142698544,
      0.00355946629, 0.0353776871, 0.105543291, 0.123358624, 0.00181985681, 0.0388239581, 0.239362756, 0.19747327,
      0.096514394, 0.157949875, 0.231702304, 0.0408201039, 0.025123824, 0.155524524, 0.115668248, 0.167838532, 0.169238103,
      0.0807904956, 0.135417257, 0.12524917, 0.22783116, 0.161209656, 0.0251354853, 0.0630581068, 0.10637432, 0.103108169,
      0.0426022582, 0.188564029, 0.0302232777, 0.0695843736, 0.125932878, 0.0838477582, 0.164376261, 0.0533806126,
      0.052112103, 0.200614234, 0.119718098, 0.216895407, 0.0264168192, 0.159434331, 0.144774122, 0.210318336, 0.0714589704,
      0.233370971, 0.0340355966, 0.0659480532, 0.0250548008, 0.241429243, 0.0893719779, 0.202513521, 0.20220132,
      0.224614278, 0.206700763, 0.0671189249, 0.145358647, 0.0976147725, 0.162129727, 0.211395925, 0.030461287,
      0.218080607, 0.158929648, 0.0600464033, 0.07631662, 0.0114138724, 0.148189373, 0.117797838, 0.0800275689,
      0.0830337132, 0.0337708156, 0.0765822284, 0.193913738, 0.129637363, 0.0416345213, 0.128518954, 0.0940057261,
      0.0163732805, 0.229056624, 0.0651161922, 0.0448651988, 0.137192778, 0.238165027, 0.212684342, 0.100942481,
      0.132782533, 0.0554207346, 0.108804497, 0.00811365428, 0.105219846, 0.151266003, 0.139700664, 0.0629597241,
      0.138336572, 0.0144663642, 0.238727329, 0.130000969, 0.223792905, 0.0827472489, 0.215912761, 0.0211255748,
      0.0323575824, 0.0991935424, 0.165230043, 0.0703723683, 0.0685556921, 0.156926211, 0.0181802135, 0.0575386758,
      0.0699340062, 0.0760701188, 0.00030537813, 0.0636375609, 0.153098428, 0.0893095666, 0.12178516, 0.246169216,
      0.0136441469, 0.0102524762, 0.0584308464, 0.162783708, 0.141490367, 0.0115027906, 0.04355523, 0.238148525,
      0.0383243862, 0.166110985, 0.17383454, 0.101103864, 0.0165253137, 0.010942257, 0.00817998848, 0.227125709,
      0.212375873, 0.160370901, 0.128413198, 0.00523297457, 0.18176132, 0.137356005, 0.0652897453, 0.186049474,
      0.243583535, 0.0834392867, 0.105073151, 0.235514278, 0.212567215, 0.247357852, 0.0100670381, 0.115091542,
      0.173208492, 0.174128912, 0.240898364, 0.0913066573, 0.105378362, 0.217316284, 0.0355932683, 0.202493059,
      0.0590930141, 0.0166375867, 0.146450322, 0.132096072, 0.0724404214, 0.186648128, 0.215294208, 0.137268935,
      0.202891975, 0.138290275, 0.232988996, 0.0820165374, 0.0479999697, 0.233457167, 0.233061583, 0.0526077767,
      0.191136689, 0.244966481, 0.234227657, 0.223456772, 0.236426635, 0.0187030258, 0.0267764257, 0.220286401,
      0.123809459, 0.0450781514, 0.159380849, 0.0122148819, 0.0789004752, 0.0372973265, 0.0143155377, 0.094958065,
      0.153196813, 0.224749305, 0.175765705, 0.0855074143, 0.231740308, 0.0811765711, 0.117575573, 0.0157001607,
      0.0351305777, 0.126647731, 0.0266600928, 0.222117554, 0.154995805, 0.175625499, 0.0491464149, 0.159006505,
      0.0520793494, 0.0420425371, 0.166882142, 0.184837353, 0.240562624, 0.0302339411, 0.113931917, 0.241991924,
      0.206902297, 0.14059677, 0.168590795, 0.0630014445, 0.126892167, 0.219508652, 0.199703965, 0.033240949, 0.115761321,
      0.0640197462, 0.0889480514, 0.226490783, 0.107271922, 0.0529328202, 0.241892284, 0.0892775149, 0.0944513506,
      0.0810188082, 0.205187774, 0.165519693, 0.129647159, 0.232654145, 0.165615669, 0.0484626182, 0.106822237,
      0.249655479, 0.145449315, 0.241157792, 0.110481042, 0.0275988244, 0.229913196, 0.219423144, 0.16523792, 0.135077597,
      0.0195025464, 0.212457537, 0.160340015, 0.105751476, 0.0927970633, 0.117709682, 0.144885197, 0.0782256799,
      0.0766520271, 0.142590558, 0.207944111, 0.0199226183, 0.118076914, 0.180483874, 0.162556085, 0.238090286,
      0.238894406, 0.211105469, 0.0352358269, 0.226261716, 0.157815337, 0.212218803, 0.19220225, 0.13370212, 0.212684342,
      0.046679092, 0.201977703, 0.0288487295, 0.246332923, 0.0537961302, 0.147540903, 0.0206638141, 0.17117955,
      0.0760597359, 0.109650459, 0.182607627, 0.120817877, 0.166056843, 0.166526369, 0.247895926, 0.0201834005,
      0.0452603119, 0.127071333, 0.082000067, 0.191028482, 0.0149875855, 0.207967664, 0.0722536734, 0.029161677,
      0.0600939206, 0.0359229364, 0.225990979, 0.155590495, 0.112416656, 0.209510678, 0.113987773, 0.165189576,
      0.132786325, 0.0535547544, 0.00923502659, 0.177303063, 0.217508073, 0.00274239252, 0.087098404, 0.0680444014,
      0.222644578, 0.227940677, 0.0790962604, 0.0667858807, 0.165461523, 0.137103627, 0.141714932, 0.0828340107,
      0.0953485951, 0.187229518, 0.202320267, 0.172389894, 0.115089727, 0.174938525, 0.0570114443, 0.148716142,
      0.159979944, 0.00366143652, 0.125596041, 0.151137188, 0.0821938381, 0.104963196, 0.137159481, 0.14178234,
      0.168905962, 0.0841517427, 0.0726039045, 0.0770017938, 0.150895795, 0.111899108, 0.031375962, 0.155538889,
      0.0345445614, 0.0366842123, 0.0999980342, 0.0838540996, 0.165942708, 0.0441437195, 0.170300177, 0.158198536,
      0.14152966, 0.214005194, 0.0248913479, 0.0740000127, 0.197262988, 0.219508652, 0.039547519, 0.236387744, 0.150079255,
      0.042606001, 0.0145909253, 0.0525621554, 0.000669319845, 0.0944827106, 0.152512257, 0.0889377117, 0.0725134919,
      0.236095672, 0.0989504847, 0.0247351549, 0.151571, 0.0138704383, 0.231777745, 0.173288029, 0.041507682, 0.103151665,
      0.187204641, 0.247629057, 0.0844198155, 0.142222776, 0.150396414, 0.171965279, 0.195148084, 0.121806968, 0.195270306,
      0.136409379, 0.247716209, 0.0739583974, 0.0564765832, 0.0178031578, 0.107708096, 0.204504051, 0.0656297865,
      0.150974868, 0.0220405084, 0.0413647918, 0.187613515, 0.136826676, 0.0718406385, 0.241014957, 0.0346715593,
      0.119875886, 0.022451297, 0.0408624985, 0.0204670528, 0.0243999072, 0.147586062, 0.176519592, 0.244849124,
      0.0829103591, 0.0540011299, 0.0629096224, 0.0701513256, 0.14758802, 0.240020427, 0.00774961998, 0.2420352,
      0.162018988, 0.194055481, 0.248148792, 0.197332859, 0.166855171, 0.147886621, 0.152121918, 0.190143206, 0.020716078,
      0.116054573, 0.0931890022, 0.072043044, 0.115821313, 0.176961787, 0.104518533, 0.237101399, 0.0607607651,
      0.189086127, 0.12569969, 0.0111721864, 0.249784628, 0.151255829, 0.243967309, 0.00904097404, 0.174786812,
      0.0422315325, 0.043271189, 0.165194381, 0.181988175, 0.23353473, 0.037782784, 0.101970937, 0.236014046, 0.0668893482,
      0.213975103, 0.0559160324, 0.0689790544, 0.0661353732, 0.0161288457, 0.142605916, 0.0819715291, 0.13467135,
      0.0340694265, 0.164312006, 0.0640094022, 0.0111766685, 0.185944322, 0.0373232344, 0.225880547, 0.146754207,
      0.214834684, 0.198163938, 0.230133614, 0.0995118889, 0.238374501, 0.182781728, 0.171319645, 0.135596414, 0.116668496,
      0.110219461, 0.072017932, 0.161692383, 0.0928068426, 0.121546862, 0.0505597221, 0.0152648315, 0.243925755,
      0.0517050103, 0.0477434725, 0.244120202, 0.140959881, 0.127929018, 0.157186522, 0.116610756, 0.19810152, 0.118912026,
      0.0723919218, 0.122908572, 0.232651607, 0.177968947, 0.236871822, 0.103775582, 0.107579407, 0.0882827656,
      0.126470696, 0.200756616, 0.0908774056, 0.219794345, 0.00307327877, 0.00938623319, 0.169082991, 0.193913738,
      0.18473013, 0.237833581, 0.0298945622, 0.101205731, 0.0790584711, 0.00800505436, 0.193436125, 0.0651246216,
      0.00899216702, 0.00244155407, 0.0414812399, 0.194057891, 0.0145909253, 0.129615352, 0.126538196, 0.226621028,
      0.0255197467, 0.187746075, 0.037110872, 0.0800396764, 0.00206527882, 0.206902297, 0.21432405, 0.236591203,
      0.0641886523, 0.00376330904, 0.0145366777, 0.0337158556, 0.229924792, 0.10613088, 0.12860282, 0.167675293,
      0.11456477, 0.112175221, 0.206787745, 0.111345986, 0.165283539, 0.182676319, 0.0291436708, 0.227551941, 0.0161537463,
      0.22674712, 0.199427425, 0.205637511, 0.117422826, 0.0756749531, 0.223875947, 0.215673543, 0.186321215, 0.0679361925,
      0.190876621, 0.0412336313, 0.0452897674, 0.0440861587, 0.102929803, 0.0498743896, 0.121755825, 0.225359676,
      0.0246446368, 0.0998642097, 0.0501254194, 0.0177720265, 0.0144942641, 0.167514736, 0.136870866, 0.221254246,
      0.202778207, 0.101590523, 0.0110075454, 0.127066781, 0.240493561, 0.107271922, 0.09065627, 0.00572555707,
      0.0268703676, 0.136618311, 0.205721956, 0.213533705, 0.052702603, 0.0396467345, 0.0176749813, 0.167588813,
      0.150779245, 0.0112438418, 0.212375873, 0.217628426, 0.122698753, 0.0642547398, 0.0821458352, 0.0559946205,
      0.146163913, 0.240042268, 0.0375830963, 0.0175278779, 0.201788482, 0.0820867644, 0.020716078, 0.246079471,
      0.159093612, 0.212614551, 0.0315278997, 0.1040465, 0.16114614, 0.242599316, 0.148149864, 0.00886262845, 0.0528643357,
      0.0479468562, 0.224148681, 0.222127932, 0.23773258, 0.0328357851, 0.0962671516, 0.120434157, 0.0682412216,
      0.0307634523, 0.171467862, 0.218164164, 0.000532013795, 0.093334889, 0.125186364, 0.0185871465, 0.244180854,
      0.170209739, 0.231506175, 0.15761382, 0.196627363, 0.074003535, 0.243289498, 0.0134253824, 0.245278974, 0.174480343,
      0.181300467, 0.0335950062, 0.0597647983, 0.186585426, 0.196110379, 0.0179675654, 0.11669882, 0.0520801589,
      0.122552735, 0.0446711873, 0.203942722, 0.0845850197, 0.205781182, 0.215436601, 0.0752316781, 0.0611978617,
      0.232562178, 0.160644174, 0.202877491, 0.0817654624, 0.148894771, 0.145128527, 0.148202255, 0.186299899, 0.232707824,
      0.100157627, 0.243542367, 0.00815808951, 0.20767771, 0.0556309111, 0.160382127, 0.0823387028, 0.0915402507,
      0.13802389, 0.0238304162, 0.025517208, 0.177554598, 0.233357206, 0.184186362, 0.145493585, 0.0826220693, 0.247855963,
      0.202523585, 0.224930466, 0.119239557, 0.0574436395, 0.0998918415, 0.0549358364, 0.174437825, 0.151806504,
      0.245955888, 0.185291037, 0.148821697, 0.0546318131, 0.10507384, 0.139692178, 0.235874022, 0.0355961174, 0.0380445402,
      0.0887592112, 0.232365671, 0.0632308395, 0.220875606, 0.210325586, 0.168178161, 0.220579474, 0.194385547,
      0.172340896, 0.246774402, 0.224417151, 0.0953492589]
targets:
- {name: congenital, measure: 'max(who_cases_per_100k, adverse_per_100k)', at_most: 50.0, by: 2030.0}
- {name: incidence, measure: incidence_per_1000, cut: 0.9, since: 2020.0, by: 2030.0}
economics: {from: 2027.0, discount: discount, cost: cost_test*tests + cost_treatment*treatments + cost_congenital_care*congenital_cases
    + cost_campaign*(extra_care > 0)*sum(N) + cost_tracing*sum(traced*(E + P + S + A)) + cost_condoms*sum(condom_use*N)
    + cost_doxy*sum(doxy_use*N) + cost_mass*sum(mass_coverage*N), dalys: weight_early*(P + S) + weight_tertiary*T
    + years_lost*(neonatal_deaths + stillbirth_weight*stillbirths) + dalys_congenital*congenital_cases + dalys_preterm*preterm_births}
reported:
- {name: maternal prevalence, observes: prevalence_women, kind: level, method: lognormal, from: 2016.0, period: 0.25,
  sd: 0.25}
