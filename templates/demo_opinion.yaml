credit_security:
  rate: 0.01
  interest: 0.035
  segments: [workers_compensation]
  reason: An illustrative fee on collateral for workers compensation claims.

# The opinion is based on the locked study. To see the effect of an edit below:  reserve opinion study.yaml --draft
# After an edit above, first run `reserve study` and `reserve runs lock latest`.
opinion:
  logo: logo.svg
  review_date: 2008-02-15
  require_review: true  # The report is a draft until someone else signs the study off:  reserve review sign RUN
  # Only the actuary can supply these, so the demo leaves them open:
  # actuary: {name: , qualifications: , role: , firm: , appointed: }
  # conclusion: reasonable, deficient, redundant, qualified or no_opinion

  # The CAS data have none of these items. Their amounts are made up, except for the five lines' carried reserves.
  illustrative: [statement, capital, prior_years, salvage, ulae, discount, other, ceded]

  range:
    defaults:
      basis: shares
      low: 0.90
      high: 1.15
      reason: Few methods have weight in any one year, so the spread between them would be too narrow for a long-tailed line.
    segments:
      private_passenger_auto:
        basis: shares
        low: 0.94
        high: 1.08
        reason: This is a large, short-tailed line. The range is wider above the estimate, because development turned adverse in 2007.
      other_liability:
        basis: methods
        reason: Both paid and reported methods have weight in every year, and they disagree materially.
      products_liability:
        basis: amounts
        low: 2500
        high: 5000
        reason: There are too few claims to test the estimate, so the range is about a third on either side.

  prior_years:
    net: {carried: 210000, estimate: 225000, low: 180000, high: 300000, case: 120000}
    development: {2002: 9000, 2003: 14000, 2004: 6000, 2005: 11000, 2006: 8000, 2007: 12000}
    reason: Accident years before 1998, mostly workers compensation.
  salvage:
    data: net
    net: {carried: 310000}
  discount: {net: 0}
  other:
    - title: Cost of credit security
      net: {carried: 20000}
      from_study: credit_security
      reason: Fees fall due for as long as the claims are secured.
  ulae:
    method: kittel
    incurred_includes_ibnr: true
    history:
      - {year: 2005, expense: 1230000, paid: 12100000, incurred: 12150000}
      - {year: 2006, expense: 1260000, paid: 12200000, incurred: 12050000}
      - {year: 2007, expense: 1340000, paid: 12600000, incurred: 13400000}
    reason: Incurred losses ran ahead of paid in 2007, which the classical ratio would overlook.
  ceded:
    carried: 400000
    estimate: 390000
    low: 330000
    high: 480000
    reason: The CAS triangles are net only, so there is no gross study.

  statement:
    net: {loss: 13858592, defence: 2500000, adjusting: 1200000}
    gross: {loss: 14198592, defence: 2560000, adjusting: 1200000}
    all_lines: true   # Reserve development therefore comes from the triangles and the prior years.
    years:
      2002: {surplus: 9000000}
      2003: {surplus: 10200000}
      2004: {surplus: 11300000}
      2005: {surplus: 12100000, reserves: 17000000, premium: 18900000}
      2006: {surplus: 13000000, reserves: 16800000, premium: 19000000}
      2007: {surplus: 13400000, premium: 18700000}
  capital: {total_adjusted: 13400000, authorized_control_level: 2100000}
  materiality:
    basis: surplus
    share: 0.10
    # significant_risk: true or false. This is the actuary's finding, so the demo leaves it open too.
    reason: A loss of a tenth of surplus would matter to a regulator long before capital reached an action level.

  schedule_p:
    data:
      cas: {company: 1767, vintage: 2007}

  words:
    purpose: words/purpose.md
    company: words/company.md
    reinsurance: words/reinsurance.md
    risks: words/risks.md
    data: words/data.md
    changes: words/changes.md
    methods: words/methods.md
    reliances: words/reliances.md
    limits: words/limits.md
