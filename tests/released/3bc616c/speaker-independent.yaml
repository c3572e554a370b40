features:
  streams: [bands]
  bands: 40
  lpc_order: 12
  floor_db: 75.0
  emphasis: true
  difference: span
  principal_components: false
  scaling: coefficient
units:
  kind: tied-triphones
  states: 3
  split: [liquids, schwa, stop-positions]
  outputs: states
  length_factor: 1.0
  most_splits: 600
  frames_a_split: 250
  least_frames: 60
emissions:
  kind: neural
  design: attention
  width: 192
  blocks: 8
  context: 2
  stride: 2
  delays: [1, 2]
  summary: false
  epochs: 24
  most_hours: 195.0
  word_repeats: 3
  most_copies: 60
  most_in_sentences: 150
  realignments: 1
  first_round: 0.32
  drop_worst: 0.04
  augmentation:
    splices: 0.4
    stretch: 0.3
    phone_stretch: 0.2
    consonant_db: 3.0
    clearest: 0.65
    warp: 0.18
    channel_db: 4.0
    level_db: 3.0
    least_snr_db: 15.0
    releases: 0.4
    edges: 0.8
    noise: 0.35
    studio: 0.35
    room: 0.1
    telephone: 0.0
    no_speech: 0.01
    waveform: {share: 0.6, noise_folder: '', room_folder: '', noise: 0.45, room: 0.35,
      talk: 0.08, strays: 0.35, telephone: 0.22, microphone: 0.35, suppression: 0.35,
      least_snr_db: 5.0}
  shards: 4
  every_core: true
  optimizer: muon
  batch_frames: 10000
  learning_rate: 0.0035
  weight_decay: 0.08
  dropout: 0.0
  label_smoothing: 0.05
  sequence: {weight: 10.0, scale: 0.2, boost: 0.15}
  rough: true
  eight_bit: true
  prior_weight: 0.8
  transition_weight: 1.25
  dependent_weight: 0.5
iterations: 12
transition_smoothing: 1.0
description: A network with attention for many voices, rooms and channels; the bundled
  model is made with it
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
    scaling: coefficient
  units:
    kind: phones
    states: 3
    split: [liquids, schwa, stop-positions]
    outputs: states
    length_factor: 1.0
  emissions: {kind: mixture, covariance: diagonal, components: 8, frames_a_component: 50.0,
    mean_shrinkage: 3.0, covariance_shrinkage: 20.0, variance_floor: 0.001, growth_starts: 0.3}
  iterations: 12
  transition_smoothing: 1.0
rescorers: []
durations: {weight: 4.0, allowance: 2.1, margin: 20.0}
search: {candidates: 80, beam: 110.0, most_extensions: 3000, caution: 0.85, spare: 4,
  prior_weight: 5.5, prior_emphasis: 2.0, phone_cost: 12.0, unigram_ceiling: 0.001,
  headword_boost: 12.0, utterance_share: 0.5}
confidence: {even_gap: 2.75, gap_scale: 0.6, frames_a_phone: 16.0, temperature: 1.9,
  warming: 0.04, reject_below: 0.6, least_lead: 0.0}
adaptation:
  iterations: 3
  prior_frames: 20.0
  epochs: 10
  learning_rate: 0.0004
  batch_frames: 1200
  anchor: 0.3
  augmentation:
    splices: 1.0
    stretch: 0.2
    phone_stretch: 0.0
    consonant_db: 0.0
    clearest: 1.0
    warp: 0.02
    channel_db: 2.0
    level_db: 3.0
    least_snr_db: 25.0
    releases: 0.0
    edges: 0.0
    noise: 0.2
    studio: 0.0
    room: 0.0
    telephone: 0.0
    no_speech: 0.02
    waveform: {share: 0.0, noise_folder: '', room_folder: '', noise: 0.45, room: 0.35,
      talk: 0.08, strays: 0.2, telephone: 0.35, microphone: 0.0, suppression: 0.0,
      least_snr_db: 5.0}
