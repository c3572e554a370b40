# The tables of docs/papers.md. A row is a config, changes to it, and the paper's figure.

microsegments:
  paper: "Paper: word list, prose"
  all_measures: true
  tested_on: word list
  rows:
    - {label: One model a stop, config: baseline, paper: "68.6 / 2.30 / 11.0, 84.6 / 1.72 / 31.7"}
    - {label: Three allophones, config: stop-allophones, paper: "76.6 / 1.77 / 18.7, 84.5 / 1.72 / 31.8"}
    - {label: Microsegments, config: microsegments, paper: "75.6 / 1.96 / 14.7, 84.6 / 1.76 / 30.9"}
    - {label: "Microsegments, by vowel", config: microsegments-cd, paper: "80.4 / 1.61 / 20.7, 84.6 / 1.72 / 31.9"}
    - {label: "The same, with medial stops", config: microsegments-cd, set: [units.medial=true]}

training-size:
  rows:
    - {label: "600 words: standard", config: baseline, set: &standard [bootstrap=baseline, emissions.vowel_covariance=one], words: 600, paper: 67.9 (717 words)}
    - {label: interpolation, config: interpolation, words: 600, paper: 71.5}
    - {label: "1,203 words: standard", config: baseline, set: *standard, first: true, paper: "84.5; 54.4 (1,100 words)"}
    - {label: interpolation, config: interpolation, paper: 86.4; 59.6}
    - {label: diphones, config: diphones, paper: "-; 54.0"}
    - {label: triphones, config: triphones, paper: "-; 53.4"}
    - {label: "4,598 words: standard", config: baseline, set: *standard, words: 4598, first: true, paper: "68.7 (2,742 words)"}
    - {label: interpolation, config: interpolation, words: 4598, paper: 68.6}
    - {label: diphones, config: diphones, words: 4598, paper: 74.2}
    - {label: triphones, config: triphones, words: 4598, paper: 76.1}

features:
  rows:
    - {label: "7 cepstra: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[cepstra 1-7]"], first: true, paper: 70.0}
    - {label: interpolation, config: interpolation, set: ["features.streams=[cepstra 1-7]"], paper: 74.0}
    - {label: "7 cepstra, Δc0: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[cepstra 1-7, delta cepstra 0]"], first: true, paper: 79.0}
    - {label: interpolation, config: interpolation, set: ["features.streams=[cepstra 1-7, delta cepstra 0]"], paper: 81.0}
    - {label: "6 log area ratios: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[log-area-ratios 1-6]"], first: true, paper: 52.8}
    - {label: interpolation, config: interpolation, set: ["features.streams=[log-area-ratios 1-6]"], paper: 55.1}
    - {label: "12 log area ratios: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[log-area-ratios]"], first: true, paper: 67.1}
    - {label: interpolation, config: interpolation, set: ["features.streams=[log-area-ratios]"], paper: 65.5}
    - {label: "12 ratios, Δc0, 5 Δ ratios: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[log-area-ratios, delta cepstra 0, delta log-area-ratios 1-5]"], first: true, paper: 70.1}
    - {label: interpolation, config: interpolation, set: ["features.streams=[log-area-ratios, delta cepstra 0, delta log-area-ratios 1-5]"], paper: 70.0}
    - {label: "7 cepstra, 8 Δ, 3 ratios: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[cepstra 1-7, delta cepstra 0-7, log-area-ratios 1-3]"], first: true, paper: 81.1}
    - {label: interpolation, config: interpolation, set: ["features.streams=[cepstra 1-7, delta cepstra 0-7, log-area-ratios 1-3]"], paper: 84.0}
    - {label: "7 centroids: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[centroids]"], first: true, paper: 50.0}
    - {label: interpolation, config: interpolation, set: ["features.streams=[centroids]"], paper: 55.0}
    - {label: "7 centroids, 7 Δ, Δc0: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=one, "features.streams=[centroids, delta centroids, delta cepstra 0]"], first: true, paper: 65.9}
    - {label: interpolation, config: interpolation, set: ["features.streams=[centroids, delta centroids, delta cepstra 0]"], paper: 69.0}

covariances:
  rows:
    - {label: "Two full: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=two], paper: 82.5}
    - {label: interpolation, config: interpolation, set: [emissions.vowel_covariance=two], paper: 83.8}
    - {label: "Two block-diagonal: standard", config: baseline, set: [bootstrap=baseline, emissions.vowel_covariance=two-blocks], first: true, paper: 80.1}
    - {label: interpolation, config: interpolation, set: [emissions.vowel_covariance=two-blocks], paper: 83.4}
    - {label: "One full: interpolation", config: interpolation, first: true, paper: 86.4}
    - {label: a locus for each transitional state, config: interpolation, set: [emissions.locus_by_state=true]}
    - {label: a locus for each vowel class, config: interpolation, set: [emissions.locus_by_vowel_class=true]}

predictive:
  rows:
    - {label: "Gaussian, 8 features", config: baseline, set: [bootstrap=baseline, "features.streams=[cepstra 1-7, delta cepstra 0]"], paper: 79.4}
    - {label: "Gaussian, 15 features", config: baseline, paper: 86.7}
    - {label: "Full, lag 1", config: predictive, set: ["emissions.lags=[1]"], paper: 73}
    - {label: "Full, lag 2", config: predictive, set: ["emissions.lags=[2]"], paper: 78.9}
    - {label: "Full, lag 4", config: predictive, set: ["emissions.lags=[4]"], paper: 81.0}
    - {label: "Full, lag 6", config: predictive, set: ["emissions.lags=[6]"], paper: 80.2}
    - {label: "Full, lag 8", config: predictive, set: ["emissions.lags=[8]"], paper: 81.0}
    - {label: "Full, lags 3, 6", config: predictive, set: ["emissions.lags=[3, 6]"], paper: 81.0}
    - {label: "Diagonal Gaussian, 8 features", config: predictive-diagonal, set: [emissions.kind=gaussian], first: true}
    - {label: "Diagonal Gaussian, 15 features", config: baseline, set: [bootstrap=baseline, emissions.covariance=diagonal, emissions.pooling=state], paper: 85.5}
    - {label: "Diagonal, lag 4", config: predictive-diagonal, set: ["emissions.lags=[4]"], paper: 82.7}
    - {label: "Diagonal, lags 4, 8", config: predictive-diagonal, set: ["emissions.lags=[4, 8]"], paper: 83.0}
    - {label: "Diagonal, lags 2, 4, 6", config: predictive-diagonal, set: ["emissions.lags=[2, 4, 6]"], paper: 81.4}
    - {label: "Diagonal, lags 4, 6, 8", config: predictive-diagonal, set: ["emissions.lags=[4, 6, 8]"], paper: 83.0}
    - {label: "Diagonal, lag 4, 15 features", config: predictive-diagonal, set: ["emissions.lags=[4]", "features.streams=[cepstra 1-7, delta cepstra 0-7]"], paper: 78.7}

bilinear:
  rows:
    - {label: "Triphones: discrete", config: discrete, set: [&triphones "units={kind: generalized, least_tokens: 20}"], paper: 88.0}
    - {label: mixture of four diagonal Gaussians, config: discrete, set: [*triphones, "emissions={kind: mixture, components: 4, frames_a_component: 20}"], paper: 81.3}
    - {label: "semi-continuous, top 1", config: semicontinuous, set: [*triphones, emissions.top=1], paper: 84.0}
    - {label: "semi-continuous, top 4", config: semicontinuous, set: [*triphones], paper: 89.1}
    - {label: "top 4, principal components", config: semicontinuous, set: [*triphones, features.principal_components=true]}
    - {label: "top 4, full covariance", config: semicontinuous, set: [*triphones, emissions.covariance=full]}
    - {label: "Phones: discrete", config: discrete, first: true}
    - {label: "semi-continuous, top 4", config: semicontinuous}

order-18:
  rows:
    - label: "Triphones: discrete"
      config: discrete
      set:
        - *triphones
        - &plain "features={lpc_order: 18, streams: [lpc-cepstra 1-18, delta lpc-cepstra 1-18, lpc-cepstra 0 + delta lpc-cepstra 0]}"
      paper: 83.8
    - {label: "semi-continuous, top 1", config: semicontinuous, set: [*triphones, *plain, emissions.top=1], paper: 85.5}
    - {label: "semi-continuous, top 2", config: semicontinuous, set: [*triphones, *plain, emissions.top=2], paper: 87.6}
    - {label: "semi-continuous, top 4", config: semicontinuous, set: [*triphones, *plain, emissions.top=4], paper: 88.5}
    - {label: "semi-continuous, top 6", config: semicontinuous, set: [*triphones, *plain, emissions.top=6], paper: 88.6}
    - {label: "semi-continuous, top 8", config: semicontinuous, set: [*triphones, *plain, emissions.top=8], paper: 88.2}

production:
  rows:
    - {label: Baseline, config: baseline}
    - {label: "Articulatory, no spreading", config: articulatory, set: [units.span=0]}
    - {label: "Articulatory, span 1", config: articulatory}
    - {label: "Articulatory, span 1, two home states", config: articulatory, set: [units.home_states=2]}
    - {label: Target model alone, config: targets, set: [weight=0]}
    - {label: Target model with the baseline, config: targets}

pairings:
  rows:
    - {label: default, config: default}
    - {label: default + 0.2 triphones-tied, config: default, plus: triphones-tied}
    - {label: default + 0.2 articulatory, config: default, plus: articulatory}
    - {label: default + 0.2 predictive, config: default, plus: predictive}
    - {label: triphones-tied, config: triphones-tied}
    - {label: mixture, config: mixture}
