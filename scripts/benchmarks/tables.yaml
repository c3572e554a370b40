# The tables of docs/papers.md. A row is a config, changes to it, and the paper's figure.
# Row and Table in tables.py, and Experiment in workbench.py, explain the other keys.

edges:
  paper: ""
  sets: [Word list, Prose, General]
  tested_on: [Word list, Prose, General]
  edges: true
  rows:
    - {label: "baseline", config: baseline}
    - {label: no endpointer, config: baseline, endpoints: none}
    - {label: no margin round the speech, config: baseline, endpoints: tight, claim: gain}
    - {label: twelve cepstra, config: baseline, set: [bootstrap=baseline, &twelve "features.streams=[cepstra 1-12, delta cepstra 0-12]"], claim: gain}
    - {label: position allophones, config: baseline, set: [bootstrap=baseline, &positions "units.split=[liquids, schwa, positions]"], claim: gain}
    - {label: both of those, config: baseline, set: [bootstrap=baseline, *twelve, *positions], claim: gain}
    - {label: Position allophones, config: baseline, set: [bootstrap=baseline, *positions], first: true}
    - {label: "diphones", config: diphones}
    - {label: "diphones with position allophones", config: diphones, set: [*positions], claim: gain}
    - {label: "1,200 words of train-all, 26% monosyllables", config: baseline, training: train-all, sample: 1200, monosyllables: 0.26, first: true}
    - {label: "1,200 words, 70% monosyllables", config: baseline, training: train-all, sample: 1200, monosyllables: 0.7}
    - {label: "all 4,598 words, 26% monosyllables", config: baseline, training: train-all}

arcs:
  paper: ""
  sets: [Word list, Prose, General, Rest]
  rows:
    - {label: "baseline", config: baseline}
    - {label: 1.25 times the states, config: baseline-arcs, set: [units.outputs=states]}
    - {label: "baseline-arcs", config: baseline-arcs, claim: gain}

microsegments:
  paper: "Paper: word list, prose"
  all_measures: true
  sets: [Word list, Prose, General]
  tested_on: [Word list]
  rows:
    - {label: One model a stop, config: baseline-arcs, paper: "68.6 / 2.30 / 11.0, 84.6 / 1.72 / 31.7"}
    - {label: Three allophones, config: stop-allophones, paper: "76.6 / 1.77 / 18.7, 84.5 / 1.72 / 31.8", claim: gain}
    - {label: Microsegments, config: microsegments, paper: "75.6 / 1.96 / 14.7, 84.6 / 1.76 / 30.9", claim: gain}
    - {label: "Microsegments, by vowel", config: microsegments-cd, paper: "80.4 / 1.61 / 20.7, 84.6 / 1.72 / 31.9", claim: gain}
    - {label: "The same, sharing covariances and transitions", config: microsegments-cd, set: [units.separate=false], claim: gain}
    - {label: "By vowel, with medial stops", config: microsegments-cd, set: [units.medial=true]}

training-size:
  rows:
    - {label: "600 words: standard", config: baseline, set: &standard [bootstrap=baseline, emissions.vowel_covariance=one], sample: 600, paper: 67.9 (717 words)}
    - {label: interpolation, config: interpolation, sample: 600, paper: 71.5}
    - {label: "1,203 words: standard", config: baseline, set: *standard, first: true, paper: "84.5; 54.4 (1,100 words)"}
    - {label: interpolation, config: interpolation, paper: 86.4; 59.6}
    - {label: diphones, config: diphones, paper: "-; 54.0", claim: gain}
    - {label: triphones, config: triphones, paper: "-; 53.4", claim: gain}
    - {label: "4,598 words: standard", config: baseline, set: *standard, training: train-all, without: [Rest], first: true, paper: "68.7 (2,742 words)"}
    - {label: interpolation, config: interpolation, training: train-all, without: [Rest], paper: 68.6}
    - {label: diphones, config: diphones, training: train-all, without: [Rest], paper: 74.2, claim: gain}
    - {label: triphones, config: triphones, training: train-all, without: [Rest], paper: 76.1, claim: gain}

features:
  rows:
    - {label: "7 cepstra: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[cepstra 1-7]"], first: true, paper: 70.0}
    - {label: interpolation, config: interpolation, set: ["features.streams=[cepstra 1-7]"], paper: 74.0}
    - {label: "7 cepstra, Δc0: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[cepstra 1-7, delta cepstra 0]"], first: true, paper: 79.0}
    - {label: interpolation, config: interpolation, set: ["features.streams=[cepstra 1-7, delta cepstra 0]"], paper: 81.0, claim: gain}
    - {label: "6 log area ratios: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[log-area-ratios 1-6]"], first: true, paper: 52.8}
    - {label: interpolation, config: interpolation, set: ["features.streams=[log-area-ratios 1-6]"], paper: 55.1, claim: gain}
    - {label: "12 log area ratios: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[log-area-ratios]"], first: true, paper: 67.1}
    - {label: interpolation, config: interpolation, set: ["features.streams=[log-area-ratios]"], paper: 65.5, claim: gain}
    - {label: "12 ratios, Δc0, 5 Δ ratios: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[log-area-ratios, delta cepstra 0, delta log-area-ratios 1-5]"], first: true, paper: 70.1}
    - {label: interpolation, config: interpolation, set: ["features.streams=[log-area-ratios, delta cepstra 0, delta log-area-ratios 1-5]"], paper: 70.0, claim: gain}
    - {label: "7 cepstra, 8 Δ, 3 ratios: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[cepstra 1-7, delta cepstra 0-7, log-area-ratios 1-3]"], first: true, paper: 81.1}
    - {label: interpolation, config: interpolation, set: ["features.streams=[cepstra 1-7, delta cepstra 0-7, log-area-ratios 1-3]"], paper: 84.0}
    - {label: "7 centroids: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[centroids]"], first: true, paper: 50.0}
    - {label: interpolation, config: interpolation, set: ["features.streams=[centroids]"], paper: 55.0, claim: gain}
    - {label: "7 centroids, 7 Δ, Δc0: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[centroids, delta centroids, delta cepstra 0]"], first: true, paper: 65.9}
    - {label: interpolation, config: interpolation, set: ["features.streams=[centroids, delta centroids, delta cepstra 0]"], paper: 69.0, claim: gain}

covariances:
  rows:
    - {label: "Two full: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=two], paper: 82.5}
    - {label: interpolation, config: interpolation, set: [emissions.vowel_covariance=two], paper: 83.8}
    - {label: "Two block-diagonal: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=two-blocks], first: true, paper: 80.1}
    - {label: interpolation, config: interpolation, set: [emissions.vowel_covariance=two-blocks], paper: 83.4, claim: gain}
    - {label: "One full: interpolation", config: interpolation, first: true, paper: 86.4}
    - {label: a locus for each transitional state, config: interpolation, set: [emissions.locus_by_state=true], claim: gain}
    - {label: a locus for each vowel class, config: interpolation, set: [emissions.locus_by_vowel_class=true], claim: gain}

predictive:
  rows:
    - {label: "Gaussian, 8 features", config: predictive, set: [emissions.kind=gaussian], paper: 79.4}
    - {label: "Gaussian, 15 features", config: baseline-arcs, paper: 86.7, claim: gain}
    - {label: "Full, lag 1", config: predictive, set: ["emissions.lags=[1]"], paper: 73, claim: loss}
    - {label: "Full, lag 2", config: predictive, set: ["emissions.lags=[2]"], paper: 78.9}
    - {label: "Full, lag 4", config: predictive, set: ["emissions.lags=[4]"], paper: 81.0, claim: gain}
    - {label: "Full, lag 6", config: predictive, set: ["emissions.lags=[6]"], paper: 80.2, claim: gain}
    - {label: "Full, lag 8", config: predictive, set: ["emissions.lags=[8]"], paper: 81.0, claim: gain}
    - {label: "Full, lags 3, 6", config: predictive, set: ["emissions.lags=[3, 6]"], paper: 81.0, claim: gain}
    - {label: "Diagonal Gaussian, 8 features", config: predictive-diagonal, set: [emissions.kind=gaussian], first: true}
    - {label: "Diagonal Gaussian, 15 features", config: baseline-arcs, set: [emissions.covariance=diagonal, emissions.pooling=state], paper: 85.5, claim: gain}
    - {label: "Diagonal, lag 4", config: predictive-diagonal, set: ["emissions.lags=[4]"], paper: 82.7, claim: gain}
    - {label: "Diagonal, lags 4, 8", config: predictive-diagonal, set: ["emissions.lags=[4, 8]"], paper: 83.0, claim: gain}
    - {label: "Diagonal, lags 2, 4, 6", config: predictive-diagonal, set: ["emissions.lags=[2, 4, 6]"], paper: 81.4, claim: gain}
    - {label: "Diagonal, lags 4, 6, 8", config: predictive-diagonal, set: ["emissions.lags=[4, 6, 8]"], paper: 83.0, claim: gain}
    - {label: "Diagonal, lag 4, 15 features", config: predictive-diagonal, set: ["emissions.lags=[4]", "features.streams=[cepstra 1-7, delta cepstra 0-7]"], paper: 78.7, claim: gain}

bilinear:
  rows:
    - {label: "Triphones: discrete", config: discrete, set: [&triphones "units={kind: generalized, least_tokens: 20}"], paper: 88.0}
    - {label: mixture of four diagonal Gaussians, config: discrete, set: [*triphones, "emissions={kind: mixture, components: 4, frames_a_component: 20}"], paper: 81.3, claim: gain}
    - {label: "semi-continuous, top 1", config: semicontinuous, set: [*triphones, emissions.top=1], paper: 84.0}
    - {label: "semi-continuous, top 4", config: semicontinuous, set: [*triphones], paper: 89.1, claim: gain}
    - {label: "top 4, principal components", config: semicontinuous, set: [*triphones, features.principal_components=true], claim: gain}
    - {label: "top 4, full covariance", config: semicontinuous, set: [*triphones, emissions.covariance=full], claim: gain}
    - {label: "Phones: discrete", config: discrete, first: true}
    - {label: "semi-continuous, top 4", config: semicontinuous, claim: gain}
    - {label: "discrete, each coefficient scaled", config: discrete, set: [features.scaling=coefficient], claim: loss}

order-18:
  rows:
    - label: "Triphones: discrete"
      config: discrete
      set:
        - *triphones
        - &plain "features={lpc_order: 18, streams: [lpc-cepstra 1-18, delta lpc-cepstra 1-18, lpc-cepstra 0 + delta lpc-cepstra 0]}"
      paper: 83.8
    - {label: "semi-continuous, top 1", config: semicontinuous, set: [*triphones, *plain, emissions.top=1], paper: 85.5, claim: gain}
    - {label: "semi-continuous, top 2", config: semicontinuous, set: [*triphones, *plain, emissions.top=2], paper: 87.6, claim: gain}
    - {label: "semi-continuous, top 4", config: semicontinuous, set: [*triphones, *plain, emissions.top=4], paper: 88.5, claim: gain}
    - {label: "semi-continuous, top 6", config: semicontinuous, set: [*triphones, *plain, emissions.top=6], paper: 88.6, claim: gain}
    - {label: "semi-continuous, top 8", config: semicontinuous, set: [*triphones, *plain, emissions.top=8], paper: 88.2, claim: gain}
    - {label: "discrete, each coefficient scaled", config: discrete, set: [*triphones, *plain, features.scaling=coefficient], claim: gain}

transform:
  paper: ""
  sets: [Word list, Prose, General]
  tested_on: [Word list, Prose, General]
  rows:
    - label: "Order 12: plain"
      config: discrete
      set: [*triphones, "features.streams=[lpc-cepstra 1-12, delta lpc-cepstra 1-12, lpc-cepstra 0 + delta lpc-cepstra 0]"]
    - {label: bilinear, config: discrete, set: [*triphones], claim: gain}
    - {label: "Order 18: plain", config: discrete, set: [*triphones, *plain], first: true}
    - {label: "bilinear, 12 cepstra", config: discrete, set: [*triphones, features.lpc_order=18]}

articulatory:
  paper: ""
  sets: [Word list, Prose, General, Rest]
  rows:
    - {label: "baseline", config: baseline}
    - {label: No spreading, config: articulatory, set: [units.span=0], claim: loss}
    - {label: Span 1, config: articulatory, claim: gain}
    - {label: "Span 1, two home states", config: articulatory, set: [units.home_states=2], claim: gain}
    - {label: "Span 1, untrained branches", config: articulatory, set: [units.trained_branches=false], without: [Rest], claim: gain}

targets:
  paper: ""
  sets: [Word list, General, Rest]
  rows:
    - {label: "baseline", config: baseline}
    - {label: "targets, which adds the target model", config: targets, without: [Rest], claim: gain}
    - {label: The target model alone, config: targets, set: [weight=0], first: true}
    - {label: one target a phone, config: targets, set: [weight=0, rescorers.0.targets.units.states=1], without: [Rest], claim: loss}
    - {label: no caps, config: targets, set: [weight=0, rescorers.0.targets.most_spread=100, rescorers.0.targets.most_noise=100], without: [Rest], claim: loss}
    - {label: two Gaussians a target, config: targets, set: [weight=0, rescorers.0.targets.components=2], without: [Rest], claim: gain}
    - {label: overlapping features as symbols, config: targets, set: [weight=0, "rescorers.0.targets.units={kind: articulatory, home_states: 2}"], without: [Rest], claim: gain}

best:
  paper: ""
  sets: [Word list, Prose, General, Rest]
  rows:
    - {label: "baseline", config: baseline}
    - {label: "inrs-best", config: inrs-best, claim: gain}

pairings:
  rows:
    - {label: default, config: default}
    - {label: default + 0.2 triphones-tied, config: default, plus: triphones-tied}
    - {label: default + 0.2 articulatory, config: default, plus: articulatory, plus_set: [units.trained_branches=false]}
    - {label: default + 0.2 predictive, config: default, plus: predictive, plus_set: [units.outputs=states, units.length_factor=1, iterations=16]}
    - {label: triphones-tied, config: triphones-tied}
    - {label: mixture, config: mixture}
