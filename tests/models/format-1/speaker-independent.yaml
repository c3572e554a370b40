features:
  streams: [bands]
  bands: 40
  lpc_order: 12
  floor_db: 75.0
  emphasis: true
  difference: span
  principal_components: false
units:
  kind: tied-triphones
  states: 3
  split: [liquids, schwa, stop-positions]
  most_splits: 500
  frames_a_split: 250
  least_frames: 60
emissions:
  kind: neural
  width: 256
  context: 2
  stride: 2
  delays: [1, 2, 3]
  summary: true
  epochs: 24
  most_hours: 200.0
  word_repeats: 2
  realignments: 1
  optimizer: muon
  batch_frames: 3000
  learning_rate: 0.004
  weight_decay: 0.1
  dropout: 0.0
  label_smoothing: 0.1
  augmentation: {splices: 0.4, stretch: 0.2, warp: 0.18, channel_db: 4.0, level_db: 3.0,
    least_snr_db: 12.0, noise: 0.5, studio: 0.35, room: 0.25, telephone: 0.15, no_speech: 0.02}
  sequence: {weight: 10.0, scale: 0.2, boost: 0.15}
  prior_weight: 0.8
  transition_weight: 1.0
  dependent_weight: 0.6
iterations: 12
transition_smoothing: 1.0
description: The default hybrid for many voices, rooms and channels; the bundled model
  is made with it
seed: 0
weight: 1.0
bootstrap:
  features:
    streams: [cepstra 0-12, delta cepstra 0-12, delta delta cepstra 0-12]
    bands: 32
    lpc_order: 12
    floor_db: 75.0
    emphasis: true
    difference: regression
    principal_components: false
  units:
    kind: phones
    states: 3
    split: [liquids, schwa, stop-positions]
  emissions: {kind: mixture, covariance: diagonal, components: 4, frames_a_component: 50.0,
    mean_shrinkage: 3.0, covariance_shrinkage: 20.0, variance_floor: 0.001, growth_starts: 0.3}
  iterations: 12
  transition_smoothing: 1.0
rescorers: []
durations: {weight: 2.0, allowance: 2.1, margin: 30.0}
search: {candidates: 50, beam: 60.0, most_extensions: 3000, caution: 0.6, spare: 7,
  prior_weight: 7.0}
confidence: {even_gap: 2.0, gap_scale: 0.45, reject_below: 0.66, least_lead: 20.0}
adaptation:
  iterations: 3
  prior_frames: 20.0
  epochs: 40
  learning_rate: 0.001
  anchor: 0.3
  augmentation: {splices: 2.0, stretch: 0.2, warp: 0.02, channel_db: 2.0, level_db: 3.0,
    least_snr_db: 25.0, noise: 0.2, studio: 0.0, room: 0.0, telephone: 0.0, no_speech: 0.02}
