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
  states: by-phone
  split: [liquids, schwa, stop-positions]
  most_splits: 1000
  frames_a_split: 250
  least_frames: 60
emissions:
  kind: neural
  width: 256
  context: 2
  stride: 2
  delays: [1, 2]
  summary: false
  epochs: 40
  most_hours: 36.0
  word_repeats: 1
  realignments: 2
  optimizer: adam
  batch_frames: 1000
  learning_rate: 0.002
  weight_decay: 0.1
  dropout: 0.15
  label_smoothing: 0.1
  augmentation: {splices: 2.0, stretch: 0.2, warp: 0.02, channel_db: 2.0, level_db: 3.0,
    least_snr_db: 25.0, noise: 0.2, studio: 0.0, room: 0.0, telephone: 0.0, no_speech: 0.02}
  sequence: {weight: 30.0, scale: 0.05, boost: 0.05}
  prior_weight: 1.0
  transition_weight: 2.5
  dependent_weight: 0.5
iterations: 12
transition_smoothing: 1.0
description: A hybrid of a time-delay network and tied triphones; the most accurate
  model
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
    states: by-phone
    split: [liquids, schwa, stop-positions]
  emissions: {kind: mixture, covariance: diagonal, components: 4, frames_a_component: 50.0,
    mean_shrinkage: 3.0, covariance_shrinkage: 20.0, variance_floor: 0.001, growth_starts: 0.3}
  iterations: 12
  transition_smoothing: 1.0
rescorers: []
durations: {weight: 7.0, allowance: 2.1, margin: 45.0}
search: {candidates: 50, beam: 200.0, most_extensions: 3000, caution: 0.7, spare: 7,
  prior_weight: 8.0}
confidence: {even_gap: 3.2, gap_scale: 0.5, reject_below: 0.66, least_lead: 0.0}
adaptation:
  iterations: 3
  prior_frames: 20.0
  epochs: 40
  learning_rate: 0.001
  anchor: 0.3
  augmentation: {splices: 2.0, stretch: 0.2, warp: 0.02, channel_db: 2.0, level_db: 3.0,
    least_snr_db: 25.0, noise: 0.2, studio: 0.0, room: 0.0, telephone: 0.0, no_speech: 0.02}
