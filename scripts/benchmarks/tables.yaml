# The tables of docs/papers.md. `Table` and `Row` in tables.py explain the keys.
# A test on Rest costs as much as training two models, so only the tables that show small differences have it.

search:
  columns: [Word list, Prose, "Word list: in list", "Prose: in list"]
  rows:
    - {label: baseline, config: baseline}
    - {label: "baseline, wide beam", config: baseline, eval_set: [search.beam=1000, search.caution=0, search.most_extensions=100000]}
    - {label: "baseline, 300 candidates", config: baseline, eval_set: [search.candidates=300]}
    - {label: inrs-best, config: inrs-best}

edges:
  columns: [Word list, Prose, General, "Prose: errors", "Prose: first phone added", "Prose: last phone added"]
  tested_on: &small-sets [Word list, Prose, General]
  rows:
    - {label: baseline, config: baseline}
    - {label: Twelve cepstra, config: baseline, set: [bootstrap=baseline, "features.streams=[cepstra 1-12, delta cepstra 0-12]"], claim: gain}
    - {label: Position allophones, config: baseline, set: [bootstrap=baseline, &positions "units.split=[liquids, schwa, positions]"], claim: gain}
    - {label: Diphones, config: diphones, claim: gain}
    - {label: Diphones with position allophones, config: diphones, set: [*positions], claim: gain}
    - {label: inrs-best, config: inrs-best, claim: gain}

arcs:
  columns: *small-sets
  tested_on: [General]
  rows:
    - {label: baseline, config: baseline}
    - {label: 1.25 times the states, config: baseline-arcs, set: [units.outputs=states]}
    - {label: baseline-arcs, config: baseline-arcs, claim: gain}

microsegments:
  paper: ["Paper: word list", "Paper: prose"]
  columns: *small-sets
  tested_on: [Word list]
  rows:
    - {label: One model a stop, config: baseline-arcs, paper: [68.6, 84.6]}
    - {label: Three allophones, config: stop-allophones, paper: [76.6, 84.5], claim: gain}
    - {label: Microsegments, config: microsegments, paper: [75.6, 84.6], claim: gain}
    - {label: "Microsegments, by vowel", config: microsegments-cd, paper: [80.4, 84.6], claim: gain}

microsegment-ranks:
  paper: ["Paper: rank", "Paper: margin"]
  columns: ["Word list: rank", "Word list: margin"]
  rows:
    - {label: One model a stop, config: baseline-arcs, paper: [2.3, 11.0]}
    - {label: Three allophones, config: stop-allophones, paper: [1.77, 18.7]}
    - {label: Microsegments, config: microsegments, paper: [1.96, 14.7]}
    - {label: "Microsegments, by vowel", config: microsegments-cd, paper: [1.61, 20.7]}

training-size:
  paper: ["Paper: prose"]
  columns: [Word list, Prose]
  tested_on: [Prose]
  rows:
    - {label: "600 words: standard", config: baseline, set: &standard [bootstrap=baseline, emissions.vowel_covariance=one], sample: 600, paper: [67.9]}
    - {label: "600 words: interpolation", config: interpolation, sample: 600, paper: [71.5]}
    - {label: "1,203 words: standard", config: baseline, set: *standard, control: true, paper: [54.4]}
    - {label: "1,203 words: interpolation", config: interpolation, paper: [59.6]}
    - {label: "1,203 words: diphones", config: diphones, paper: [54.0]}
    - {label: "1,203 words: triphones", config: triphones, paper: [53.4]}
    - {label: "4,598 words: standard", config: baseline, set: *standard, training: train-all, control: true, paper: [68.7]}
    - {label: "4,598 words: interpolation", config: interpolation, training: train-all, paper: [68.6]}
    - {label: "4,598 words: diphones", config: diphones, training: train-all, paper: [74.2], claim: gain}
    - {label: "4,598 words: triphones", config: triphones, training: train-all, paper: [76.1], claim: gain}

features:
  paper: ["Paper: prose"]
  columns: &with-rest [Word list, Prose, Rest]
  tested_on: [Rest]
  rows:
    - {label: "The usual 15 features: standard", config: baseline, set: *standard, paper: [84.5]}
    - {label: "The usual 15 features: interpolation", config: interpolation, paper: [86.4]}
    - {label: "7 cepstra: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, &cepstra "features.streams=[cepstra 1-7]"], control: true, paper: [70.0]}
    - {label: "7 cepstra: interpolation", config: interpolation, set: [*cepstra], paper: [74.0]}
    - {label: "6 log area ratios: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, &ratios "features.streams=[log-area-ratios 1-6]"], control: true, paper: [52.8]}
    - {label: "6 log area ratios: interpolation", config: interpolation, set: [*ratios], paper: [55.1], claim: gain}

predictive:
  paper: ["Paper: prose"]
  columns: *with-rest
  tested_on: [Rest]
  rows:
    - {label: "Full Gaussian, 8 features", config: predictive, set: [emissions.kind=gaussian], paper: [79.4]}
    - {label: "Full prediction, lag 1", config: predictive, set: ["emissions.lags=[1]"], paper: [73], claim: loss}
    - {label: "Full prediction, lag 4", config: predictive, paper: [81.0], claim: gain}
    - {label: "Full Gaussian, 15 features", config: baseline-arcs, paper: [86.7], claim: gain}
    - {label: "Diagonal Gaussian, 15 features", config: baseline-arcs, set: [emissions.covariance=diagonal, emissions.pooling=state], control: true, paper: [85.5]}
    - {label: "Diagonal prediction, lags 4 and 8", config: predictive-diagonal, paper: [83.0]}

bilinear:
  paper: [Paper]
  columns: *with-rest
  tested_on: [Rest]
  rows:
    - {label: Discrete, config: discrete, set: [&triphones "units={kind: generalized, least_tokens: 20}"], paper: [88.0]}
    - {label: Mixture of four diagonal Gaussians, config: discrete, set: [*triphones, "emissions={kind: mixture, components: 4, frames_a_component: 20}"], paper: [81.3], claim: gain}
    - {label: "Semi-continuous, top 1", config: semicontinuous, set: [*triphones, emissions.top=1], paper: [84.0]}
    - {label: "Semi-continuous, top 4", config: semicontinuous, set: [*triphones], paper: [89.1], claim: gain}

order-18:
  paper: [Paper]
  columns: *with-rest
  tested_on: [Rest]
  rows:
    - label: Discrete
      config: discrete
      set:
        - *triphones
        - &plain "features={lpc_order: 18, streams: [lpc-cepstra 1-18, delta lpc-cepstra 1-18, lpc-cepstra 0 + delta lpc-cepstra 0]}"
      paper: [83.8]
    - {label: "Semi-continuous, top 1", config: semicontinuous, set: [*triphones, *plain, emissions.top=1], paper: [85.5], claim: gain}
    - {label: "Semi-continuous, top 4", config: semicontinuous, set: [*triphones, *plain], paper: [88.5], claim: gain}

articulatory:
  columns: *small-sets
  tested_on: *small-sets
  rows:
    - {label: baseline, config: baseline}
    - {label: Features that do not spread, config: articulatory, set: [units.span=0], claim: loss}
    - {label: Features that spread by one phone, config: articulatory, claim: gain}
    - {label: Diphones, config: diphones, claim: gain}

targets:
  columns: &no-prose [Word list, General]
  tested_on: *no-prose
  rows:
    - {label: baseline, config: baseline}
    - {label: baseline with the target model, config: targets, claim: gain}
    - {label: The target model alone, config: targets, set: [weight=0]}
    - {label: "The target model alone, with no caps", config: targets, set: [weight=0, rescorers.0.targets.most_spread=100, rescorers.0.targets.most_noise=100], claim: loss}
