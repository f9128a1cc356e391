company: Test Mutual
units: dollars
draws: 200
hindsight_years: 0
data: {file: losses.csv}
defaults:
  methods: [chain_ladder:paid, chain_ladder:reported]
  weights: [{methods: {chain_ladder:reported: 1}, reason: Case reserves are sound.}]
  distribution: {method: certain}
opinion:
  actuary:
    name: NAME OF SIGNER
    qualifications: FCAS
    role: Consultant
    appointed: 2020-05-01
  review_date: 2025-02-14
  conclusion: reasonable
  range:
    defaults:
      basis: shares
      low: 0.9
      high: 1.25
      reason: Judged.
  prior_years:
    net:
      carried: 90
      estimate: 100
      low: 80
      high: 150
      case: 60
    reason: Reviewed.
    gross:
      carried: 180
      estimate: 200
  salvage:
    data: net
    net:
      carried: 25
  discount:
    net: 0
    gross: 0
  ulae:
    history:
    - year: 2024
      expense: 100
      paid: 1000
    reason: The latest year.
  ceded:
  statement:
    net:
      loss: 1200
      defence: 190
      adjusting: 110
    gross:
      loss: 2400
      defence: 380
      adjusting: 115
    years:
      2021:
        surplus: 1000
        one_year: -5
      2022:
        surplus: 1000
        reserves: 1340
        premium: 1600
        one_year: 10
      2023:
        surplus: 1250
        reserves: 1480
        premium: 1600
        one_year: 50
      2024:
        surplus: 2000
        premium: 1600
        one_year: 120
        two_year: 100
  capital:
    total_adjusted: 2000
    authorized_control_level: 400
  materiality:
    basis: surplus
    share: 0.1
    significant_risk: true
    reason: Solvency.
  schedule_p:
    data:
      file: schedule_p.csv
  words:
    purpose: purpose.md
    reinsurance: reinsurance.md
    risks: risks.md
    data: data.md
    changes: changes.md
    methods: methods.md
    reliances: reliances.md
    limits: limits.md
  gross:
    study: ../gross
    range:
      defaults:
        basis: shares
        low: 0.9
        high: 1.25
        reason: Judged.
    schedule_p:
      data:
        file: schedule_p.csv
      scale: 2
