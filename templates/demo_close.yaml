# A study at the end of 2006, and its close a year later, on a real insurer shown as a sample company.
# The CAS data are yearly, so the period is a year. The selections and their reasons are illustrations.
#
#   reserve close study.yaml --draft

title: Annual reserve study
company: Sample Insurance Company
valuation: 2006-12-31
units: thousands of US dollars
seed: 2006

data:
  cas: {company: 1767, vintage: 2007, lines: [private_passenger_auto, other_liability, commercial_auto]}
  credit: >-
    Group 1767 of the CAS loss reserve database, compiled from NAIC Schedule P by Glenn Meyers and Peng Shi for the
    Casualty Actuarial Society. The selections are illustrations, and are not an opinion on that insurer.

defaults:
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

aggregation: {correlation: 0.24}

close:
  valuation: 2007-12-31
  defaults:
    interpolation: exposure
    default_method: run_off
    range: {low: 0.92, high: 1.10}
    select:
      - {origins: ..2004, method: chain_ladder}
      - {origins: 2005.., method: bf, reason: The recent years are too immature for the chain ladder alone.}
  segments:
    private_passenger_auto:
      expected_loss_ratio: {2007: 0.66}
    other_liability:
      expected_loss_ratio: {2007: 0.70}
      percentile: 0.6
    commercial_auto:
      expected_loss_ratio: {2007: 0.63}
      accept:
        - {valuation: 2007-12-31, proposal: indicated, origins: 2005.., reason: Booked IBNR is far below the indicated.}
