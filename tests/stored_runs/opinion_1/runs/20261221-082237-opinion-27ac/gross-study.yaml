company: Test Mutual
units: dollars
draws: 200
hindsight_years: 0
data: {file: losses.csv}
defaults:
  methods: [chain_ladder:paid, chain_ladder:reported]
  weights: [{methods: {chain_ladder:reported: 1}, reason: Case reserves are sound.}]
  distribution: {method: certain}
