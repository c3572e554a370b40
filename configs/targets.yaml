description: The stochastic target model, interpolated with the baseline HMM (Deng, Ramsay and Sun, 1997)
extends: baseline # which also gives the first alignments

weight: 0.5 # of the HMM; 0 leaves the target model alone
rescorers:
  - weight: 0.5
    targets:
      features:
        streams: [cepstra 0-12] # no differences: the hidden dynamics stand in for them
      units: {kind: phones, states: 3} # three targets a phone; `kind: articulatory` gives overlapping features
      components: 1 # Gaussians that a target is drawn from
      most_spread: 0.15 # without these two caps, the filter follows any candidate
      most_noise: 0.05
      maps: 40 # linear pieces of the map from the hidden space to the features
      iterations: 12
      beam: 40
