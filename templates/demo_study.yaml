# A full reserve study of a real five-line insurer, shown as a sample company.
# The data are real. The selections and their reasons are illustrations, drawn from the triangles alone.
#
# Change a selection, and see its effect in seconds:  reserve study study.yaml --draft

title: Annual reserve study
company: Sample Insurance Company
valuation: 2007-12-31
units: thousands of US dollars
seed: 2007
draws: 10000

data:
  cas: {company: 1767, vintage: 2007}
  credit: >-
    Group 1767 of the CAS loss reserve database, compiled from NAIC Schedule P by Glenn Meyers and Peng Shi for the
    Casualty Actuarial Society. Amounts are net of reinsurance and include defence costs. The selections are
    illustrations, and are not an opinion on that insurer.

# These settings apply to every segment, unless it has its own. The averages, the benchmark that gives the tails, the
# weights and the range were calibrated on historical outcomes, and are what `reserve init` writes.
defaults:
  methods: [chain_ladder:paid, chain_ladder:reported, bf:paid, bf:reported, cape_cod:reported]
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
  cape_cod:
    decay: 0.75
    reason: Loss ratios move with the underwriting cycle, so nearby years count most.

segments:
  private_passenger_auto:
    methods: [chain_ladder:paid, chain_ladder:reported, bf:paid, bf:reported, cape_cod:reported, relative_3, calibrated]
    one_year: {rule: chain_ladder, measure: paid}   # Shows Mack's one-year view beside that of the learned range.
    development:
      paid:
        latest: 5
        reason: The first two factors stepped down after 2001, and have been steady since.
      reported:
        exclude:
          - {origin: 1998, age: 12, to_age: 24, reason: At 1.090 it is far below every later year.}
    a_priori:
      loss_ratio: {2005..2006: 0.65, 2007: 0.66}
      reason: These are close to the developed loss ratios of 2004 to 2006, with one point added in 2007 because premium fell.
    # No weights are set, so the default ones apply.

  other_liability:
    methods: [chain_ladder:paid, chain_ladder:reported, bf:paid, bf:reported, benktander:reported, mack:reported]
    development:
      paid:
        drop_high: 1
        drop_low: 1
        reason: The early paid link ratios vary widely, from 3.8 to 7.4 at the first age.
      reported:
        exclude:
          - {origin: 1998, age: 12, to_age: 24, reason: At 3.088 it is far above every later year.}
        picks:
          - {age: 108, to_age: 120, factor: 1.003, reason: The one ratio observed is 1.000; the earlier factors suggest a little more.}
    a_priori:
      loss_ratio: {2005..: 0.70}
      reason: This is close to the developed loss ratio of 2002 to 2005.
    ranges: {measures: [paid, reported], base: paid}
    weights:
      - ages: 25..
        methods: {chain_ladder:paid: 0.25, chain_ladder:reported: 0.75}
        reason: Case reserves carry most of the information on long-tailed liability claims.
      - ages: ..24
        methods: {bf:paid: 0.25, bf:reported: 0.5, benktander:reported: 0.25}
        reason: Less than a third of the ultimate is paid, so the paid chain ladder is too leveraged to use.

  workers_compensation:
    methods: [chain_ladder:paid, chain_ladder:reported, bf:paid, bf:reported]
    development:
      paid:
        exclude:
          - {origin: 2005, age: 24, to_age: 36, reason: At 1.422 it is an outlier; the other years lie from 1.30 to 1.35.}
        tail:
          method: inverse_power
          fit_from: 36
          years: 30
          reason: Benefits are paid for decades, and an exponential curve would not cover the open case reserves.
    a_priori:
      loss_ratio: 0.52
      reason: >-
        The ratio is selected and not estimated, because the 2001 premium would distort the Cape Cod estimate. That
        premium equals other liability's exactly, and looks like an error in the source.
    weights:
      - ages: 37..
        methods: {chain_ladder:paid: 0.5, chain_ladder:reported: 0.5}
        reason: Only development methods are used, which also keeps the doubtful 2001 premium out of the selection.
      - ages: ..36
        methods: {chain_ladder:reported: 0.5, bf:paid: 0.25, bf:reported: 0.25}
        reason: The paid chain ladder runs well below the other methods in these years.

  commercial_auto:
    development:
      paid:
        exclude:
          - {origin: 2005, age: 24, to_age: 36, reason: Paid and reported both jump here and nowhere else in the column.}
      reported:
        exclude:
          - {origin: 1998, age: 12, to_age: 24, reason: At 1.204 it is far below every later year.}
          - {origin: 2005, age: 24, to_age: 36, reason: The same jump appears in paid losses.}
    a_priori:
      loss_ratio: 0.63
      reason: This is close to the developed loss ratio of 2004 to 2006.
    overrides:
      - {origin: 2000, ibnr: 400, as_of: 2007-12-31, reason: "Its case reserves are several times its neighbours', so only a small IBNR is added."}

  products_liability:
    methods: [chain_ladder:paid, chain_ladder:reported]
    development:
      paid: &run_off
        picks:
          - {age: 96, to_age: 108, factor: 1.0, reason: One small year rose and fell back at these ages; no development is assumed.}
          - {age: 108, to_age: 120, factor: 1.0, reason: No further development is assumed.}
        tail: {factor: 1.0, from_age: 120, reason: No case reserves remain.}
      reported: *run_off
    distribution:
      method: certain
      reason: There are too few claims to measure a range, and the line is too small to affect the range of the total.
    overrides:
      - {origin: 2002, unpaid: 217, as_of: 2007-12-31, reason: &untestable "There are no claims to project, so the carried amount is adopted without testing."}
      - {origin: 2003, unpaid: 313, as_of: 2007-12-31, reason: *untestable}
      - {origin: 2004, unpaid: 543, as_of: 2007-12-31, reason: *untestable}
      - {origin: 2005, unpaid: 856, as_of: 2007-12-31, reason: *untestable}
      - {origin: 2006, unpaid: 1154, as_of: 2007-12-31, reason: *untestable}
      - {origin: 2007, unpaid: 577, as_of: 2007-12-31, reason: *untestable}

aggregation:
  correlation: 0.24
  reason: This is the historical correlation between the reserve errors of two lines of one company.

systematic:
  trend_error: 0.01
  trend_noise: 0.01
  persistence: 0.5
  reason: This illustrates future inflation that is not reflected in the triangles.

value:
  discount: {1: 0.033, 5: 0.035, 10: 0.040}
  margins: {standard_deviation: 0.5, percentile: 0.75, wang: 0.5}
  cost_of_capital: {rate: 0.06}
  reason: The rates are illustrative. The carried reserves are not discounted.

# The settings for `reserve close`, which rolls the locked study forward to a later month end.
close:
  defaults:
    interpolation: exposure   # Between the study's ages, the pattern allows for losses that have yet to occur.
    default_method: run_off   # IBNR runs off as expected, so adverse emergence raises the ultimate.
