# Our own synthesis of published parts. docs/programme.md explains it, and says where the sources were read.
name: programme
description: Stages, core groups, births and costs, to plan on. A research model, not validated for any country
citation: syphsim's own synthesis of published parts, after STIsim, PPML, SHIELD, Spectrum and SITE. Each parameter has its source.
cautions:
  - >-
    This model overstates effects on transmission. It imports no infection, so a low, steady prevalence puts R0 near 1,
    where any small change seems to end syphilis. Do not use it to rank symptom care, tracing, screening, condoms,
    doxy-PEP or mass treatment, or to judge the incidence target.
  - >-
    WHO's cases include all adverse births, but who_cases_per_100k assumes a perfect test and no infection in pregnancy.
    Where it is below adverse_per_100k it is too low, so the target 'congenital' uses the larger.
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
  R: {label: People protected after late treatment, unit: people, description: "treated late, and protected"}
  V: {label: People susceptible after treatment, unit: people, description: "treated before, and susceptible"}
infected: [E, P, S, A, L, T]
parameters:
  # People and partnerships
  population:
    {value: 1e6, unit: people, min: 0, max: 1e10, range: [1e4, 1e9],
     label: Population aged 15 to 49, description: "people aged 15 to 49",
     source: "assumed"}
  mu:
    {value: 1/35, unit: per year, min: 0, max: 1, range: [0.02, 0.05],
     label: Rate of entry and exit, description: "entry at 15 and exit at 50",
     source: "the age range of SITE (Machekera et al. 2021), read in its abstract"}
  msm_share:
    {value: 0.03, unit: share, min: 0, max: 0.5, range: [0.01, 0.05],
     label: MSM among men, description: "men who have sex with men, of all men",
     source: "assumed, between the 2.5% and 4.5% of two US states (Grey 2016), read in PPML"}
  share:
    {by: [sex, activity], value: [[0.85, 0.14, 0.01], [0.80, 0.18, 0.02], [0.72, 0.15, 0.13]], unit: share, min: 0, max: 1, range: [0.01, 0.85],
     label: Size of the activity group, description: "each activity group within its sex. Each row adds up to 1",
     source: "defaults of STIsim. For MSM, scripts after Tuite and Fisman 2016"}
  partners:
    {by: activity, value: [0.6, 3, 20], unit: per year, min: 0, max: 500, range: [0.5, 40],
     label: Partner change rate, description: "new partners",
     source: "assumed"}
  partner_scale:
    {value: 1, unit: factor, min: 0, max: 50, range: [0.5, 2],
     label: Partner change multiplier, description: "multiplies everyone's partners. Fit it to the place",
     source: "assumed"}
  msm_scale:
    {value: 1, unit: factor, min: 0, max: 50, range: [0.5, 2],
     label: Partner change multiplier for MSM, description: "multiplies the partners of MSM further",
     source: "assumed"}
  like_with_like:
    {value: 0.3, unit: share, min: 0, max: 1, range: [0.1, 0.7], structural: true,
     label: Assortative mixing, description: "partnerships kept for one's own activity group",
     source: "assumed, as in Rekart et al.'s code. Other models give it a flat prior"}
  turnover:
    {value: 0.1, unit: per year, min: 0, max: 10, range: [0.03, 0.3], structural: true,
     label: Activity group turnover, description: "drawing one's activity group again",
     source: "assumed"}
  beta:
    {value: 0.6, unit: share, min: 0, max: 1, range: [0.4, 0.78],
     label: Transmission probability, description: "transmission in a partnership, when primary or secondary",
     source: "Garnett et al. 1997, read in Rekart et al.'s code. Range from PPML's prior"}
  early_latent_infectious:
    {value: 0, unit: factor, min: 0, max: 1, range: [0, 0.25], structural: true,
     label: Early latent infectiousness, description: "infectiousness when early latent, beside primary",
     source: "assumed, as in PPML. SHIELD has 0.25"}
  # The course of infection
  onset:
    {value: 365/25, unit: per year, min: 0, max: 10000, range: [7.3, 17.4],
     label: Progression to primary, description: "from incubating to primary",
     source: "25 days, read in PPML"}
  to_secondary:
    {value: 365/46, unit: per year, min: 0, max: 1000, range: [6, 13],
     label: Progression to secondary, description: "from primary to secondary",
     source: "46 days (Garnett et al. 1997), read in scripts after Tuite and Fisman 2016"}
  to_latent:
    {value: 365/108, unit: per year, min: 0, max: 1000, range: [2.6, 6],
     label: Progression to early latent, description: "from secondary to early latent",
     source: "108 days (Garnett et al. 1997), read in STIsim"}
  leave_early_latent:
    {value: 365/186, unit: per year, min: 0, max: 1000, range: [0.5, 2.2],
     label: Exit from early latency, description: "leaving early latency",
     source: "assumed, so that early syphilis lasts the year of the US case definition"}
  relapse:
    {value: 0.25, unit: share, min: 0, max: 1, range: [0.2, 0.35],
     label: Relapse probability, description: "of those leaving early latency, the share who are secondary again",
     source: "read in SHIELD, whose own source was not checked"}
  to_tertiary:
    {value: 0.01, unit: per year, min: 0, max: 1, range: [0.008, 0.05],
     label: Progression to tertiary, description: "from late latent to tertiary",
     source: "SHIELD's own fit"}
  waning:
    {value: 1/5, unit: per year, min: 0, max: 100, range: [0.1, 1], structural: true,
     label: Waning of protection, description: "loss of protection after late treatment",
     source: "assumed, as in scripts after Tuite and Fisman 2016. The evidence is weak"}
  background:
    {value: 0.15, unit: per year, min: 0, max: 10, range: [0.01, 0.3],
     label: Background clearance rate, description: "clearance with no diagnosis, as by other antibiotics",
     source: "assumed, to give the 3 years of infection of WHO's estimates"}
  # Finding and treating
  seek_primary:
    {by: sex, value: [0.13, 0.20, 0.20], unit: share, min: 0, max: 0.95, range: [0.05, 0.4],
     label: Care seeking when primary, description: "treated for symptoms while primary",
     source: "30% of women and 36% of men in both stages, from SITE's abstract. The split is assumed"}
  seek_secondary:
    {value: 0.2, unit: share, min: 0, max: 0.95, range: [0.1, 0.4],
     label: Care seeking when secondary, description: "treated for symptoms while secondary",
     source: "30% of women and 36% of men in both stages, from SITE's abstract. The split is assumed"}
  seek_tertiary:
    {value: 0.1, unit: per year, min: 0, max: 100, range: [0.05, 1],
     label: Care seeking when tertiary, description: "treatment for tertiary symptoms",
     source: "assumed"}
  screening:
    {by: [sex, activity], value: [[0.02, 0.02, 0.2], [0.02, 0.02, 0.05], [0.02, 0.02, 0.2]], unit: per year, min: 0, max: 12, range: [0.01, 0.4],
     label: Screening rate, description: "tests of those with no symptoms, outside pregnancy",
     source: "assumed"}
  linked:
    {value: 0.89, unit: share, min: 0, max: 1, range: [0.6, 0.98],
     label: Linkage to treatment, description: "treated after a positive screening test",
     source: "US data, read in SHIELD"}
  cure:
    {value: 0.95, unit: share, min: 0.1, max: 1, range: [0.9, 1],
     label: Cure probability, description: "cured by a treatment",
     source: "Clement et al. 2014, read in STIsim's study of Zimbabwe"}
  detect_primary:
    {value: 0.85, unit: share, min: 0, max: 1, range: [0.2, 1],
     label: Test sensitivity when primary, description: "sensitivity of a rapid test when primary",
     source: "stored sera, doi 10.1371/journal.pone.0091504"}
  detect_secondary:
    {value: 0.96, unit: share, min: 0, max: 1, range: [0.94, 1],
     label: Test sensitivity when secondary, description: "sensitivity when secondary",
     source: "stored sera, doi 10.1371/journal.pone.0091504"}
  detect_later:
    {value: 0.9, unit: share, min: 0, max: 1, range: [0.88, 0.97],
     label: Test sensitivity in later stages, description: "sensitivity in later stages",
     source: "stored sera, doi 10.1371/journal.pone.0091504"}
  specificity:
    {value: 0.985, unit: share, min: 0, max: 1, range: [0.925, 0.995],
     label: Test specificity, description: "testing negative, of those never infected",
     source: "stored sera, doi 10.1371/journal.pone.0091504"}
  stays_positive:
    {value: 0.8, unit: share, min: 0, max: 1, range: [0.7, 0.95],
     label: Seropositivity after cure, description: "still positive on a treponemal test after cure",
     source: "read in STIsim"}
  penicillin:
    {value: 1, unit: share, min: 0, max: 1, range: [0.5, 1],
     label: Penicillin availability, description: "of the doses needed, those in stock",
     source: "assumed"}
  # Pregnancy
  fertility:
    {value: 0.1, unit: per year, min: 0.001, max: 1, range: [0.04, 0.22],
     label: Fertility rate, description: "births for each woman",
     source: "assumed"}
  antenatal_visit:
    {value: 0.9, unit: share, min: 0, max: 1, range: [0.5, 1],
     label: Antenatal care coverage, description: "pregnant women with an antenatal visit",
     source: "assumed. Korenromp et al. 2019 has each country's"}
  antenatal_tested:
    {value: 0.66, unit: share, min: 0, max: 1, range: [0.1, 1],
     label: Antenatal testing coverage, description: "of those, tested",
     source: "assumed. Korenromp et al. 2019 has each country's"}
  antenatal_treated:
    {value: 0.78, unit: share, min: 0, max: 1, range: [0.3, 1],
     label: Antenatal treatment coverage, description: "of those positive, treated",
     source: "assumed. Korenromp et al. 2019 has each country's"}
  stillbirth_risk:
    {value: 0.21, unit: share, min: 0, max: 1, range: [0.16, 0.26],
     label: Risk of stillbirth, description: "excess stillbirth or fetal loss, untreated",
     source: "Gomez et al. 2013, read in Spectrum"}
  death_risk:
    {value: 0.09, unit: share, min: 0, max: 1, range: [0.07, 0.11],
     label: Risk of neonatal death, description: "excess neonatal death, untreated",
     source: "Gomez et al. 2013, read in Spectrum"}
  preterm_risk:
    {value: 0.06, unit: share, min: 0, max: 1, range: [0.045, 0.075],
     label: Risk of preterm birth, description: "excess preterm birth or low weight, untreated",
     source: "Gomez et al. 2013, read in Spectrum"}
  congenital_risk:
    {value: 0.16, unit: share, min: 0, max: 1, range: [0.12, 0.2],
     label: Risk of congenital syphilis, description: "clinical congenital syphilis, untreated",
     source: "Gomez et al. 2013, read in Spectrum"}
  stillbirth_cut:
    {value: 0.82, unit: share, min: 0, max: 1, range: [0.67, 0.9],
     label: Efficacy against stillbirth, description: "stillbirths that treatment prevents",
     source: "Blencowe et al. 2011"}
  death_cut:
    {value: 0.8, unit: share, min: 0, max: 1, range: [0.68, 0.87],
     label: Efficacy against neonatal death, description: "neonatal deaths that it prevents",
     source: "Blencowe et al. 2011"}
  preterm_cut:
    {value: 0.64, unit: share, min: 0, max: 1, range: [0.53, 0.73],
     label: Efficacy against preterm birth, description: "preterm births that it prevents",
     source: "Blencowe et al. 2011"}
  congenital_cut:
    {value: 0.97, unit: share, min: 0, max: 1, range: [0.93, 0.98],
     label: Efficacy against congenital syphilis, description: "clinical cases that it prevents",
     source: "Blencowe et al. 2011"}
  # Levers that start at 0, and what they do
  retest:
    {value: 0, unit: share, min: 0, max: 1, range: [0, 0.9],
     label: Antenatal retesting coverage, description: "of women tested in pregnancy, those tested again late in it",
     source: "assumed"}
  retest_in_time:
    {value: 0.5, unit: share, min: 0, max: 1, range: [0.3, 0.7],
     label: Infections retested in time, description: "of infections caught after the first test, those that a second can find in time",
     source: "assumed"}
  extra_care:
    {value: 0, unit: share, min: 0, max: 0.9, range: [0, 0.5],
     label: Extra care seeking, description: "of those who would not seek care for a symptom, those whom a campaign brings in",
     source: "assumed"}
  partners_traced:
    {value: 0, unit: people, min: 0, max: 2, range: [0, 0.4],
     label: Partners treated per diagnosis, description: "infected partners treated for each early diagnosis",
     source: "0.2 is what seven US areas reached, read in SHIELD"}
  condom_use:
    {by: activity, value: 0, unit: share, min: 0, max: 1, range: [0, 0.5],
     label: Extra condom use, description: "partnerships newly protected by condoms. Between two groups, the mean of theirs",
     source: "assumed"}
  condom_effect:
    {value: 0.53, unit: share, min: 0, max: 1, range: [0.2, 0.9],
     label: Condom efficacy, description: "transmission that condoms prevent in a partnership",
     source: "assumed, from a value per act fitted in STIsim's study of Zimbabwe"}
  doxy_use:
    {by: [sex, activity], value: 0, unit: share, min: 0, max: 1, range: [0, 0.25],
     label: Doxy-PEP coverage, description: "using doxy-PEP",
     source: "assumed"}
  doxy_effect:
    {by: sex, value: [0, 0, 0.79], unit: share, min: 0, max: 1, range: [0, 0.87],
     label: Doxy-PEP efficacy, description: "infections that doxy-PEP prevents. Trials show it only in MSM and trans women",
     source: "three trials pooled (0.65 to 0.87), read in SHIELD. For women, Stewart et al. 2023"}
  mass_coverage:
    {by: [sex, activity], value: 0, unit: share, min: 0, max: 0.99, range: [0, 0.8],
     label: Mass treatment coverage, description: "treated within a year with no test",
     source: "assumed"}
  # Costs and DALYs
  discount:
    {value: 0.03, unit: per year, min: 0, max: 0.2, range: [0, 0.06],
     label: Discount rate, description: "of costs, DALYs and years of life",
     source: "assumed, as is usual"}
  cost_test:
    {value: 3.02, unit: US dollars, min: 0, max: 1e6, range: [1.96, 5.06],
     label: Cost per test, description: "a test, with staff",
     source: "median of 132 countries in 2019 (Guttmacher), read in Data for Decisions' files"}
  cost_treatment:
    {value: 6.81, unit: US dollars, min: 0, max: 1e6, range: [4.96, 10.37],
     label: Cost per treatment, description: "a treatment, with staff",
     source: "median of 132 countries in 2019 (Guttmacher), read in Data for Decisions' files"}
  cost_congenital_care:
    {value: 0, unit: US dollars, min: 0, max: 1e7, range: [0, 13448],
     label: Cost per congenital case, description: "care of a clinical congenital case. At 0, no saving is counted",
     source: "assumed. A review gives a median of 20% of GDP per head, read in Data for Decisions' files"}
  cost_campaign:
    {value: unknown, unit: US dollars, min: 0, max: 1e6, range: [0.01, 10],
     label: Campaign cost per person-year, description: "a campaign for care, for each person in a year",
     source: "none found. The range is assumed"}
  cost_tracing:
    {value: unknown, unit: US dollars, min: 0, max: 1e6, range: [10, 2000],
     label: Cost per partner traced, description: "tracing, for each infected partner who is treated",
     source: "none found. The range is assumed"}
  cost_condoms:
    {value: unknown, unit: US dollars, min: 0, max: 1e6, range: [1, 100],
     label: Condom cost per user-year, description: "condoms, for each user in a year",
     source: "none found. The range is assumed"}
  cost_doxy:
    {value: unknown, unit: US dollars, min: 0, max: 1e6, range: [5, 500],
     label: Doxy-PEP cost per user-year, description: "doxy-PEP, for each user in a year",
     source: "none found. The range is assumed"}
  cost_mass:
    {value: unknown, unit: US dollars, min: 0, max: 1e6, range: [0.5, 50],
     label: Mass treatment cost per person, description: "reaching each person in a mass round, beyond the treatment",
     source: "none found. The range is assumed"}
  life_expectancy:
    {value: 65, unit: years, min: 0, max: 120, range: [50, 85],
     label: Life expectancy, description: "at birth",
     source: "assumed"}
  stillbirth_weight:
    {value: 1, unit: factor, min: 0, max: 1, range: [0, 1],
     label: Weight of a stillbirth, description: "a stillbirth, beside a neonatal death. This is a value judgement",
     source: "assumed. Studies use 1, 0 or about 0.17, read in Miao et al. 2024"}
  weight_early:
    {value: 0.006, unit: factor, min: 0, max: 1, range: [0.002, 0.012],
     label: Disability weight of early syphilis, description: "disability when primary or secondary",
     source: "Global Burden of Disease, read in Miao et al. 2024"}
  weight_tertiary:
    {value: 0.203, unit: factor, min: 0, max: 1, range: [0.134, 0.29],
     label: Disability weight of tertiary syphilis, description: "disability when tertiary",
     source: "Global Burden of Disease, read in Miao et al. 2024"}
  dalys_congenital:
    {value: 0.315*3, unit: DALYs, min: 0, max: 100, range: [0.48, 9],
     label: Burden of a congenital case, description: "of a clinical congenital case: a weight of 0.315 for 3 years",
     source: "Global Burden of Disease 1990, read in Miao et al. 2024"}
  dalys_preterm:
    {value: 0.106, unit: DALYs, min: 0, max: 100, range: [0.05, 3],
     label: Burden of a preterm birth, description: "of a preterm birth: a weight of 0.106 for a year",
     source: "Global Burden of Disease 1990, read in Miao et al. 2024"}
definitions:
  N: {value: U + E + P + S + A + L + T + R + V, label: Population, unit: people}
  # Each side seeks partnerships, and those formed are a compromise, so they balance.
  offered:
    value: partner_scale*(1 + (sex == msm)*(msm_scale - 1))*partners*N
    label: Partnerships offered
    unit: per year
  all_offered: {value: sum(offered over activity), label: Partnerships offered by all groups, unit: per year}
  sought:
    value: >-
      ((sex == women)*(sex' == msw) + (sex == msw)*(sex' == women) + (sex == msm)*(sex' == msm))*offered
      *(like_with_like*(activity == activity') + (1 - like_with_like)*offered'/all_offered')
    label: Partnerships sought
    unit: per year
  formed: {value: sqrt(sought*sought'), label: Partnerships formed, unit: per year}
  infectious: {value: (P + S + early_latent_infectious*A)/N, label: Infectious prevalence, unit: share}
  force:
    value: >-
      beta*(1 - doxy_use*doxy_effect)
      *sum(formed*(1 - condom_effect*(condom_use + condom_use')/2)*infectious' over sex' activity')/N
    label: Force of infection
    unit: per year
  infections: {value: force*(U + V), label: Infections, unit: per year}
  # Far less than one person. It keeps a ratio of infected people finite where there are none.
  negligible: {value: 1e-12*population, label: Negligible count, unit: people}
  # Rates per head, of being given a treatment.
  found:
    value: antenatal_visit*antenatal_tested*antenatal_treated*penicillin
    label: Antenatal test and treatment coverage
    unit: share
  reached_by_first_test:
    value: screening*linked*penicillin + (sex == women)*fertility*found
    label: Rate of reach by a first test
    unit: per year
  # A retest finds only infections caught in the 20 weeks after the first test. Pregnancy is not a compartment, so that
  # many women are treated from among all of the group's detectable infections.
  detectable:
    value: detect_primary*P + detect_secondary*S + detect_later*(A + L + T)
    label: Detectable infections
    unit: people
  found_by_retest:
    value: (sex == women)*found*retest*retest_in_time*fertility*infections*20/52
    label: Infections found by a retest
    unit: per year
  reached:
    value: reached_by_first_test + found_by_retest/(abs(detectable) + negligible)
    label: Rate of reach by any test
    unit: per year
  primary_visits:
    value: to_secondary*(1/((1 - seek_primary)*(1 - extra_care)) - 1)
    label: Visit rate when primary
    unit: per year
  secondary_visits:
    value: to_latent*(1/((1 - seek_secondary)*(1 - extra_care)) - 1)
    label: Visit rate when secondary
    unit: per year
  primary_care: {value: penicillin*primary_visits, label: Rate of care when primary, unit: per year}
  secondary_care: {value: penicillin*secondary_visits, label: Rate of care when secondary, unit: per year}
  # Tracing starts from the early diagnoses that were not themselves traced.
  primary_index_rate:
    value: detect_primary*reached + primary_care
    label: Index diagnosis rate when primary
    unit: per year
  secondary_index_rate:
    value: detect_secondary*reached + secondary_care
    label: Index diagnosis rate when secondary
    unit: per year
  index_diagnoses:
    value: primary_index_rate*P + secondary_index_rate*S + detect_later*reached*A
    label: Index diagnoses
    unit: per year
  # The years that an infection spends in each early stage give the mean rate at which it is diagnosed.
  years_primary: {value: 1/(to_secondary + primary_index_rate), label: Time spent primary, unit: years}
  years_secondary:
    value: to_secondary*years_primary/(to_latent + secondary_index_rate)
    label: Time spent secondary
    unit: years
  years_early_latent:
    value: to_latent*years_secondary/(leave_early_latent + detect_later*reached)
    label: Time spent early latent
    unit: years
  noticed:
    value: >-
      (primary_index_rate*years_primary + secondary_index_rate*years_secondary + detect_later*reached*years_early_latent)
      /(1/onset + years_primary + years_secondary + years_early_latent)
    label: Mean early diagnosis rate
    unit: per year
  # One is traced as often as one's partners are diagnosed. That is scaled so that each diagnosis yields exactly
  # partners_traced, among MSM and among the rest. With no infection, as for R0, the scale is 1.
  partners_noticed:
    value: sum(formed*noticed' over sex' activity')/sum(formed over sex' activity')
    label: Diagnosis rate of partners
    unit: per year
  same_network: {value: (sex == msm) == (sex' == msm), label: Same sexual network, unit: 1 or 0}
  tracing_scale:
    value: >-
      (abs(sum(same_network*index_diagnoses' over sex' activity')) + negligible)
      /(abs(sum(same_network*(partners_noticed*(E + P + S + A))' over sex' activity')) + negligible)
    label: Tracing multiplier
    unit: factor
  traced: {value: partners_traced*partners_noticed*tracing_scale, label: Tracing rate, unit: per year}
  # The rate at which a year's round treats mass_coverage of those infected at its start, each of them once.
  mass: {value: -log(1 - cure*penicillin*mass_coverage)/cure, label: Mass treatment rate, unit: per year}
  primary_rate: {value: primary_index_rate + traced, label: Treatment rate when primary, unit: per year}
  secondary_rate: {value: secondary_index_rate + traced, label: Treatment rate when secondary, unit: per year}
  # Totals, each a year.
  prevalence: {value: sum(P + S + A + L + T)/sum(N), label: Prevalence, unit: share}
  prevalence_women:
    value: sum(P.women + S.women + A.women + L.women + T.women)/sum(N.women)
    label: Prevalence in women
    unit: share
  incidence_per_1000: {value: 1000*sum(infections)/sum(N), label: Incidence, unit: "per 1,000 people per year"}
  births: {value: fertility*sum(N.women), label: Births, unit: per year}
  infected_late: {value: fertility*sum(infections.women)*20/52, label: Infections late in pregnancy, unit: per year}
  infected_births:
    value: fertility*sum(E.women + P.women + S.women + A.women + L.women + T.women) + infected_late
    label: Births to infected women
    unit: per year
  treated_births:
    value: found*fertility*sum(detectable.women) + sum(found_by_retest)
    label: Births to treated women
    unit: per year
  stillbirths:
    value: stillbirth_risk*(infected_births - stillbirth_cut*treated_births)
    label: Stillbirths
    unit: per year
  neonatal_deaths:
    value: death_risk*(infected_births - death_cut*treated_births)
    label: Neonatal deaths
    unit: per year
  preterm_births:
    value: preterm_risk*(infected_births - preterm_cut*treated_births)
    label: Preterm or low-weight births
    unit: per year
  congenital_cases:
    value: congenital_risk*(infected_births - congenital_cut*treated_births)
    label: Clinical congenital cases
    unit: per year
  adverse_births:
    value: stillbirths + neonatal_deaths + preterm_births + congenital_cases
    label: Adverse birth outcomes
    unit: per year
  adverse_per_100k: {value: 100000*adverse_births/births, label: Adverse birth rate, unit: "per 100,000 births"}
  # WHO's own formula, in which 8.22% of treated pregnancies are still cases. It counts no missed or late infection.
  who_cases_per_100k:
    value: 100000*prevalence_women*(1 - found*(1 - 0.0822))
    label: WHO congenital rate
    unit: per 100,000 births
  tests:
    value: >-
      sum(screening*N) + births*antenatal_visit*antenatal_tested*(1 + retest)
      + sum(primary_visits*P + secondary_visits*S + seek_tertiary*T)
    label: Tests
    unit: per year
  # A retest adds false positives among those who first tested negative. A round's doses go to the infected or the rest.
  overtreatments:
    value: >-
      sum(reached_by_first_test*((1 - specificity)*U + stays_positive*(V + R)))
      + found*retest*fertility*specificity*(1 - specificity)*sum(U.women)
      + max(0, sum(penicillin*mass_coverage*N - mass*(E + P + S + A + L + T)))
    label: Treatments of uninfected people
    unit: per year
  treatments:
    value: >-
      overtreatments + sum(primary_rate*P + secondary_rate*S + detect_later*reached*(A + L + T) + traced*(E + A)
      + penicillin*seek_tertiary*T + mass*(E + P + S + A + L + T))
    label: Treatments
    unit: per year
  years_lost:
    value: if(discount > 0, (1 - (1 + discount)^(-life_expectancy))/log(1 + discount), life_expectancy)
    label: Discounted life lost per death
    unit: years
flows:
  - name: entry
    label: People reaching age 15
    unit: per year
    to: U
    rate: mu*share*population/2*((sex == women) + (sex == msw)*(1 - msm_share) + (sex == msm)*msm_share)
  - {name: first_infection, from: U, to: E, rate: force*U, label: First infections, unit: per year}
  - {name: reinfection, from: V, to: E, rate: force*V, label: Reinfections, unit: per year}
  - {from: E, to: P, rate: onset*E, label: Progressions to primary, unit: per year}
  - {from: P, to: S, rate: to_secondary*P, label: Progressions to secondary, unit: per year}
  - {from: S, to: A, rate: to_latent*S, label: Progressions to early latent, unit: per year}
  - {from: A, to: S, rate: relapse*leave_early_latent*A, label: Relapses, unit: per year}
  - {from: A, to: L, rate: (1 - relapse)*leave_early_latent*A, label: Progressions to late latent, unit: per year}
  - {from: L, to: T, rate: to_tertiary*L, label: Progressions to tertiary, unit: per year}
  # A diagnosis is counted where it ends in a cure.
  - {name: primary_diagnosis, from: P, to: V, rate: cure*primary_rate*P, label: Primary diagnoses, unit: per year}
  - {name: secondary_diagnosis, from: S, to: V, rate: cure*secondary_rate*S,
     label: Secondary diagnoses, unit: per year}
  - {name: early_latent_diagnosis, from: A, to: V, rate: cure*(detect_later*reached + traced)*A,
     label: Early latent diagnoses, unit: per year}
  - {name: late_latent_diagnosis, from: L, to: R, rate: cure*detect_later*reached*L,
     label: Late latent diagnoses, unit: per year}
  - {name: tertiary_diagnosis, from: T, to: R, rate: cure*(detect_later*reached + penicillin*seek_tertiary)*T,
     label: Tertiary diagnoses, unit: per year}
  - {from: E, to: U, rate: (background + cure*(traced + mass))*E,
     label: Undiagnosed cures while incubating, unit: per year}
  - {from: P, to: V, rate: (background + cure*mass)*P, label: Undiagnosed primary cures, unit: per year}
  - {from: S, to: V, rate: (background + cure*mass)*S, label: Undiagnosed secondary cures, unit: per year}
  - {from: A, to: V, rate: (background + cure*mass)*A, label: Undiagnosed early latent cures, unit: per year}
  - {from: L, to: R, rate: (background + cure*mass)*L, label: Undiagnosed late latent cures, unit: per year}
  - {from: T, to: R, rate: cure*mass*T, label: Undiagnosed tertiary cures, unit: per year}
  - {from: R, to: V, rate: waning*R, label: Losses of protection, unit: per year}
moves:
  - {name: exit, rate: mu, label: People reaching age 50, unit: per year}
  - {name: change_of_group, along: activity, rate: turnover*share.activity',
     label: Changes of activity group, unit: per year}
initial_conditions:
  U: 0.99*share*population/2*((sex == women) + (sex == msw)*(1 - msm_share) + (sex == msm)*msm_share)
  P: 0.01*share*population/2*((sex == women) + (sex == msw)*(1 - msm_share) + (sex == msm)*msm_share)
start: 2020
end: 2040
output_step: 0.25
burn_in: equilibrium
headline:
  - total:new_infections
  - total:adverse_births
  - total:stillbirths
  - total:neonatal_deaths
  - total:tests
  - total:treatments
  - final:prevalence
  - final:incidence_per_1000
  - final:adverse_per_100k
  - final:who_cases_per_100k
economics:
  discount: discount
  cost: >-
    cost_test*tests + cost_treatment*treatments + cost_congenital_care*congenital_cases
    + cost_campaign*(extra_care > 0)*sum(N) + cost_tracing*sum(traced*(E + P + S + A)) + cost_condoms*sum(condom_use*N)
    + cost_doxy*sum(doxy_use*N) + cost_mass*sum(mass_coverage*N)
  dalys: >-
    weight_early*(P + S) + weight_tertiary*T + years_lost*(neonatal_deaths + stillbirth_weight*stillbirths)
    + dalys_congenital*congenital_cases + dalys_preterm*preterm_births
targets:
  - {name: congenital, measure: "max(who_cases_per_100k, adverse_per_100k)", at_most: 50, by: 2030}
  - {name: incidence, measure: incidence_per_1000, cut: 0.9, since: 2020, by: 2030}
