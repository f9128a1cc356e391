valuation: 2024-12-31
draws: 200
data: {file: losses.csv}
defaults:
  methods: [chain_ladder:paid, chain_ladder:reported]
  weights: [{methods: {chain_ladder:reported: 1}}]
close: {defaults: {expected_loss_ratio: 0.6}}
