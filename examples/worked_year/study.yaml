title: Annual reserve study
company: Generated Insurance Company
valuation: 2024-12-31
units: US dollars
draws: 2000

data:
  file: claims.csv
  also: [{file: premium.csv}]
  credit: Generated data. These claims are made up, and belong to no insurer.

defaults:
  a_priori: {loss_ratio: 0.65, reason: The pricing ratio.}

close:
  detail: [claim]
  defaults:
    expected_loss_ratio: 0.65
    select:
      - {origins: ..2023, method: chain_ladder}
      - {origins: 2024.., method: bf, reason: Too little has emerged for the chain ladder.}
      - {origins: 2025.., method: a_priori}
  segments:
    property:
      short_tailed: true
    liability:
      accept:
        - {valuation: 2025-06-30, proposal: indicated, reason: "The half-year review books every year, up or down."}

schedule:
  timezone: America/New_York
  close: "0 6 5 4,7,10 *"
  study: "0 6 20 1 *"
