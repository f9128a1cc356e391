valuation: 2024-12-31
draws: 200
hindsight_years: 0
data:
  file: losses.csv
  dimensions: [state]
  amounts:
    - {component: loss, basis: gross, columns: {paid: paid, reported: reported, premium: premium}}
    - {component: loss, basis: ceded, columns: {paid: ceded_paid, reported: ceded_reported, premium: ceded_premium}}
    - {component: salvage, basis: gross, columns: {paid: salvage}}
defaults:
  methods: [chain_ladder:reported]
  bases: {net: {methods: [selected_ratio]}}
  components: {salvage: {methods: [ratio_factors]}}
close: {defaults: {expected_loss_ratio: 0.6}}
