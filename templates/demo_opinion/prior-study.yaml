# The study of a year earlier, against which the opinion shows the change in the estimates.

title: Annual reserve study
company: Sample Insurance Company
valuation: 2006-12-31
units: thousands of US dollars
hindsight_years: 0

data:
  cas: {company: 1767, vintage: 2007}
  credit: >-
    Group 1767 of the CAS loss reserve database, compiled from NAIC Schedule P by Glenn Meyers and Peng Shi for the
    Casualty Actuarial Society. The selections are illustrations, and are not an opinion on that insurer.

defaults:
  methods: [chain_ladder:paid, chain_ladder:reported, bf:paid, bf:reported]
  development:
    paid: {decay: 0.9}
    reported: {decay: 0.39}
  benchmark:
    paid: {learned: cycle-1997-2007}
    reported: {learned: cycle-1997-2007}
  a_priori: {decay: 0.96}
  default_weights: cycle-1997-2007
  distribution: {method: none}

segments:
  products_liability:
    methods: [chain_ladder:reported]
    development:
      reported: {picks: {96-108: 1.0}, tail: {factor: 1.0, from_age: 108}}
    overrides:
      - {origin: 2002, unpaid: 200, as_of: 2006-12-31}
      - {origin: 2003, unpaid: 400, as_of: 2006-12-31}
      - {origin: 2004, unpaid: 700, as_of: 2006-12-31}
      - {origin: 2005, unpaid: 1000, as_of: 2006-12-31}
      - {origin: 2006, unpaid: 600, as_of: 2006-12-31}
