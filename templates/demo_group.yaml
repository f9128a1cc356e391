# A reserve study of a made-up insurance group: loss, DCC and salvage; gross, ceded and net; by entity and state.
# The claims are generated, and ultimates.csv has their true ultimate values. The selections are illustrations.
#
# Change a selection, and see its effect in seconds:  reserve study study.yaml --draft

title: Annual reserve study
company: Generated Insurance Group
valuation: 2025-12-31
units: US dollars
seed: 2025
draws: 10000

data:
  file: claims.csv
  columns: {origin: loss_date, development: transaction_date, claim: claim_number, segment: line_of_business}
  dimensions: [legal_entity, state]
  amounts:
    - {component: loss, basis: gross, columns: {paid: loss_paid, case: loss_case_change}}
    - {component: dcc, basis: gross, columns: {paid: dcc_paid, case: dcc_case_change}}
    - {component: salvage, basis: gross, columns: {paid: salvage_received}}
    - {component: loss, basis: ceded, columns: {paid: ceded_paid, case: ceded_case_change}}
  also:
    - file: premium.csv
      amounts:
        - {basis: gross, columns: {premium: gross_earned_premium}}
        - {basis: ceded, columns: {premium: ceded_earned_premium}}
  credit: The claims and the premium are simulated, and do not belong to any real insurer.

# These settings apply to every segment, component and basis, unless it has its own.
defaults:
  methods: [chain_ladder:paid, chain_ladder:reported, bf:paid, bf:reported]
  interpolation: exposure
  development:
    paid: {decay: 0.9}
    reported: {decay: 0.39}
  benchmark:
    paid: {learned: cycle-1997-2007}
    reported: {learned: cycle-1997-2007}
  a_priori: {decay: 0.96}
  default_weights: cycle-1997-2007
  distribution: {method: learned, parameters: cycle-1997-2007}
  allocation:
    weights: {premium: 0.5, reported: 0.5}
    reason: Premium is the better guide to unreported claims, and reported losses to development on known claims.
  components:
    salvage:
      methods: [ratio_differences]   # Recoveries follow the selected loss, and are often zero in the first year.

segments:
  Commercial auto:
    line: commercial_auto
    a_priori: {loss_ratio: 0.62, reason: The gross loss ratio assumed in pricing.}
    bases:
      net:
        a_priori: {loss_ratio: 0.62, reason: The treaty is priced at its expected share of the losses.}
    components:
      dcc:
        a_priori: {loss_ratio: 0.062, reason: Pricing assumes defence costs of 10% of losses.}

  General liability:
    line: other_liability
    development:
      paid:
        tail: {factor: 1.005, reason: A few claims are still open after eleven years.}
    a_priori: {loss_ratio: 0.52, reason: The gross loss ratio assumed in pricing.}
    bases:
      net:
        a_priori: {loss_ratio: 0.52, reason: The treaty is priced at its expected share of the losses.}
    components:
      dcc:
        a_priori: {loss_ratio: 0.157, reason: Pricing assumes defence costs of 30% of losses.}

  Homeowners:
    line: other
    a_priori: {loss_ratio: 0.65, reason: The gross loss ratio assumed in pricing.}
    bases:
      net:
        methods: [selected_ratio]   # Most of what is ceded is a quota share, so net keeps its ratio to gross.
    components:
      dcc:
        methods: [ratio_factors]

groups:
  casualty: {title: Casualty lines, members: [Commercial auto, General liability]}

aggregation:
  correlation: 0.24
  reason: This is the historical correlation between the reserve errors of two lines of one company.

# The settings for `reserve close`, which rolls the locked study forward to a later month end.
close:
  defaults:
    interpolation: exposure   # Between the study's ages, the pattern allows for losses that have yet to occur.
    default_method: run_off   # IBNR runs off as expected, so adverse emergence raises the ultimate.
