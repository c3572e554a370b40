features:
  streams: [cepstra 1-7, delta cepstra 0-7]
  bands: 24
  lpc_order: 12
  floor_db: 60.0
  emphasis: true
  difference: span
  principal_components: false
units:
  kind: phones
  states: by-phone
  split: [liquids, schwa]
emissions: {kind: gaussian, covariance: full, pooling: phone, vowel_covariance: pooled,
  mean_shrinkage: 5.0, covariance_shrinkage: 50.0, variance_floor: 0.001}
iterations: 16
transition_smoothing: 1.0
description: The stochastic target model, interpolated with the baseline HMM (Deng,
  Ramsay and Sun, 1997)
seed: 0
weight: 0.5
bootstrap: null
rescorers:
- weight: 0.5
  hmm: null
  targets:
    features:
      streams: [cepstra 0-12]
      bands: 24
      lpc_order: 12
      floor_db: 60.0
      emphasis: true
      difference: span
      principal_components: false
    hidden: 8
    maps: 16
    iterations: 8
    shifts: [-2, 0]
durations: {weight: 0.0, allowance: 2.1, margin: 30.0}
search: {candidates: 70, beam: 250.0, most_extensions: 12000, caution: 0.1, spare: 1,
  prior_weight: 6.0}
confidence: {even_gap: 3.0, gap_scale: 0.6, reject_below: 0.66, least_lead: 0.0}
adaptation:
  iterations: 3
  prior_frames: 20.0
  epochs: 40
  learning_rate: 0.001
  anchor: 0.3
  augmentation: {splices: 2.0, stretch: 0.2, warp: 0.02, channel_db: 2.0, level_db: 3.0,
    least_snr_db: 25.0, noise: 0.2, studio: 0.0, room: 0.0, telephone: 0.0, no_speech: 0.02}
