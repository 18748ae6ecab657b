# The numbers printed in Yanan Jia, Catherine A. Calder and Christopher R. Browning, "Bilinear Mixed-Effects Models for
# Affiliation Networks". They are quoted, because their last digit sets the allowance for rounding.

network: {actors: "905", events: "37", density: "0.0705"}
shares: {Hispanic: "6", Asian: "2", black: "35", white: "57"}
participation: {All: "72"}

summary: # Table 1
  actors: {Hispanic: "54", Asian: "19", black: "314", white: "518", All: "905"}
  events_joined: {Hispanic: "28", Asian: "17", black: "30", white: "35", All: "36"}
  percent_boy: {Hispanic: "53.7", Asian: "47.4", black: "35.0", white: "44.8", All: "42.0"}
  percent_girl: {Hispanic: "46.3", Asian: "52.6", black: "65.0", white: "55.2", All: "58.0"}
  percent_participating: {Hispanic: "84.2", Asian: "70.4", black: "70.7", white: "73.0", All: "72.3"}

balance: {observed: "0.8842", expected: "0.7724", largest: "0.8697"}

dic: # Table 2, by t. The paper calls the first row "Likelihood" and does not define it.
  mean_loglik: {0: "-5625", 1: "-5103", 2: "-4893", 3: "-4668", 4: "-4364", 5: "-4258", 6: "-4051", 7: "-3950"}
  dic: {0: "9985", 1: "9533", 2: "9485", 3: "9516", 4: "9437", 5: "9370", 6: "9287", 7: "9255"}
  dic_alt: {0: "24841", 1: "25858", 2: "31395", 3: "30809", 4: "59157", 5: "76318", 6: "147347", 7: "208044"}

parameters: # Table 3, by t. The paper heads the last four σ, and puts its priors on σ².
  2:
    intercept: {mean: "-4.33", sd: "0.29", lower: "-4.91", upper: "-3.75"}
    actor:gender[girl]: {mean: "0.11", sd: "0.08", lower: "-0.05", upper: "0.28"}
    actor:race[black]: {mean: "-0.13", sd: "0.08", lower: "-0.29", upper: "0.02"}
    actor:race[Asian]: {mean: "-0.09", sd: "0.16", lower: "-0.40", upper: "0.23"}
    actor:race[Hispanic]: {mean: "0.07", sd: "0.24", lower: "-0.39", upper: "0.53"}
    event:size: {mean: "0.01", sd: "0.003", lower: "0.01", upper: "0.02"}
    sigma2_a: {mean: "0.02", sd: "0.001", lower: "0.01", upper: "0.02"}
    sigma2_e: {mean: "0.06", sd: "0.01", lower: "0.03", upper: "0.09"}
    sigma2_u: {mean: "0.62", sd: "0.34", lower: "-0.04", upper: "1.29"}
    sigma2_v: {mean: "0.90", sd: "0.41", lower: "0.09", upper: "1.72"}

odds_percent: {2: {"event:size": "1"}}
