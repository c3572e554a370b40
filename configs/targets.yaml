description: The stochastic target model, interpolated with the baseline HMM (Deng, Ramsay and Sun, 1997)
extends: baseline # which also gives the alignments

weight: 0.5 # of the HMM; 0 leaves the target model alone
rescorers:
  - weight: 0.5
    targets:
      features:
        streams: [cepstra 0-12]
      hidden: 8 # dimensions
      maps: 16 # local linear maps from the hidden space to the features
