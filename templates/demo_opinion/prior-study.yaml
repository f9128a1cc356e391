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
    Casualty Actuarial Society. The selections are illustrations, and are no opinion on that insurer.

defaults:
  methods: [chain_ladder:paid, chain_ladder:reported, bf:paid, bf:reported]
  development:
    paid: {tail: {method: exponential, fit_from: 48}}
    reported: {tail: bondy}
  distribution: {method: none}

segments:
  products_liability:
    methods: [chain_ladder:reported]
    development:
      reported: {picks: {96: 1.0}, tail: 1.0}
    overrides:
      - {origin: 2002, unpaid: 200}
      - {origin: 2003, unpaid: 400}
      - {origin: 2004, unpaid: 700}
      - {origin: 2005, unpaid: 1000}
      - {origin: 2006, unpaid: 600}
