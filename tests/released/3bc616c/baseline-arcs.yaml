features:
  streams: [cepstra 1-7, delta cepstra 0-7]
  bands: 24
  lpc_order: 12
  floor_db: 60.0
  emphasis: true
  difference: span
  principal_components: false
  scaling: coefficient
units:
  kind: phones
  states: by-phone
  split: [liquids, schwa]
  outputs: arcs
  length_factor: 1.25
emissions: {kind: gaussian, covariance: full, pooling: phone, vowel_covariance: pooled,
  mean_shrinkage: 5.0, covariance_shrinkage: 50.0, variance_floor: 0.001}
iterations: 8
transition_smoothing: 1.0
description: The benchmark with a Gaussian on each transition (Kenny, Lennig and Mermelstein,
  1990)
seed: 0
weight: 1.0
bootstrap:
  features:
    streams: [cepstra 1-7, delta cepstra 0-7]
    bands: 24
    lpc_order: 12
    floor_db: 60.0
    emphasis: true
    difference: span
    principal_components: false
    scaling: coefficient
  units:
    kind: phones
    states: by-phone
    split: [liquids, schwa]
    outputs: states
    length_factor: 1.0
  emissions: {kind: gaussian, covariance: full, pooling: phone, vowel_covariance: pooled,
    mean_shrinkage: 5.0, covariance_shrinkage: 50.0, variance_floor: 0.001}
  iterations: 16
  transition_smoothing: 1.0
rescorers: []
durations: {weight: 0.0, allowance: 2.1, margin: 30.0}
search: {candidates: 70, beam: 250.0, most_extensions: 12000, caution: 0.1, spare: 1,
  prior_weight: 6.0, prior_emphasis: 1.0, phone_cost: 0.0, unigram_ceiling: 1.0, headword_boost: 1.0,
  utterance_share: 0.0}
confidence: {even_gap: 3.0, gap_scale: 0.6, frames_a_phone: 0.0, temperature: 1.0,
  warming: 0.0, reject_below: 0.66, least_lead: 0.0}
adaptation:
  iterations: 3
  prior_frames: 20.0
  epochs: 40
  learning_rate: 0.001
  batch_frames: 0
  anchor: 0.3
  augmentation:
    splices: 2.0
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
