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
  states: by-phone
  split: [liquids, schwa, stop-positions]
  outputs: states
  length_factor: 1.0
  most_splits: 1000
  frames_a_split: 250
  least_frames: 60
emissions:
  kind: neural
  design: attention
  width: 128
  blocks: 6
  context: 2
  stride: 2
  delays: [1, 2]
  summary: false
  epochs: 64
  most_hours: 57.0
  word_repeats: 1
  most_copies: 1000000
  most_in_sentences: 0
  realignments: 2
  first_round: 0.0
  drop_worst: 0.0
  augmentation:
    splices: 4.0
    stretch: 0.25
    phone_stretch: 0.15
    consonant_db: 2.0
    clearest: 1.0
    warp: 0.04
    channel_db: 2.0
    level_db: 3.0
    least_snr_db: 25.0
    releases: 0.3
    edges: 0.0
    noise: 0.2
    studio: 0.0
    room: 0.0
    telephone: 0.0
    no_speech: 0.02
    waveform: {share: 0.1, noise_folder: '', room_folder: '', noise: 0.45, room: 0.35,
      talk: 0.0, strays: 0.8, telephone: 0.0, microphone: 0.0, suppression: 0.0, least_snr_db: 25.0}
  shards: 2
  every_core: false
  optimizer: muon
  batch_frames: 2400
  learning_rate: 0.003
  weight_decay: 0.2
  dropout: 0.15
  label_smoothing: 0.1
  sequence: {weight: 30.0, scale: 0.05, boost: 0.05}
  rough: true
  eight_bit: false
  prior_weight: 1.0
  transition_weight: 2.5
  dependent_weight: 0.5
iterations: 12
transition_smoothing: 1.0
description: The bundled model's network, sized for one voice, with `default`'s as
  a second opinion; slower, and a little better
seed: 0
weight: 0.55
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
    states: by-phone
    split: [liquids, schwa, stop-positions]
    outputs: states
    length_factor: 1.0
  emissions: {kind: mixture, covariance: diagonal, components: 4, frames_a_component: 50.0,
    mean_shrinkage: 3.0, covariance_shrinkage: 20.0, variance_floor: 0.001, growth_starts: 0.3}
  iterations: 12
  transition_smoothing: 1.0
rescorers:
- weight: 0.45
  hmm:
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
      states: by-phone
      split: [liquids, schwa, stop-positions]
      outputs: states
      length_factor: 1.0
      most_splits: 1000
      frames_a_split: 250
      least_frames: 60
    emissions:
      kind: neural
      design: time-delay
      width: 256
      blocks: 6
      context: 2
      stride: 2
      delays: [1, 2]
      summary: false
      epochs: 34
      most_hours: 36.0
      word_repeats: 1
      most_copies: 1000000
      most_in_sentences: 0
      realignments: 2
      first_round: 0.0
      drop_worst: 0.0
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
      shards: 2
      every_core: false
      optimizer: adam
      batch_frames: 1000
      learning_rate: 0.002
      weight_decay: 0.1
      dropout: 0.15
      label_smoothing: 0.1
      sequence: {weight: 30.0, scale: 0.05, boost: 0.05}
      rough: true
      eight_bit: false
      prior_weight: 1.0
      transition_weight: 2.5
      dependent_weight: 0.5
    iterations: 12
    transition_smoothing: 1.0
  targets: null
durations: {weight: 8.0, allowance: 2.1, margin: 45.0}
search: {candidates: 50, beam: 300.0, most_extensions: 3000, caution: 0.6, spare: 7,
  prior_weight: 8.0, prior_emphasis: 1.0, phone_cost: 14.0, unigram_ceiling: 1.0,
  headword_boost: 1.0, utterance_share: 0.0}
confidence: {even_gap: 3.2, gap_scale: 0.5, frames_a_phone: 0.0, temperature: 1.0,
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
