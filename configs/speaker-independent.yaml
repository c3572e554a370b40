description: A network with attention for many voices, rooms and channels; the bundled model is made with it
extends: default

bootstrap:
  units: {states: 3}
  emissions: {components: 8}
units:
  states: 3 # running speech is too quick for longer models
  most_splits: 600
emissions:
  design: attention
  width: 192
  blocks: 8
  window: 504
  running_window: 504
  epochs: 24
  most_hours: 195
  word_repeats: 3
  most_copies: 60
  most_in_sentences: 150
  realignments: 1
  first_round: 0.32
  drop_worst: 0.04
  optimizer: muon
  batch_frames: 10000
  shards: 4
  every_core: true
  learning_rate: 0.0035
  weight_decay: 0.08
  dropout: 0.0
  label_smoothing: 0.05
  eight_bit: true
  prior_weight: 0.8
  dependent_weight: 0.5
  transition_weight: 1.25
  sequence: {weight: 10, scale: 0.2, boost: 0.15}
  augmentation:
    splices: 0.4
    stretch: 0.3
    phone_stretch: 0.2
    consonant_db: 3
    releases: 0.4
    edges: 0.8
    clearest: 0.65
    runs: 0.35
    warp: 0.18
    channel_db: 4
    noise: 0.35
    least_snr_db: 15
    studio: 0.35
    room: 0.1
    no_speech: 0.01
    waveform: {share: 0.6, telephone: 0.22, strays: 0.35, microphone: 0.35, suppression: 0.35, hardships: 0.35}
durations: {weight: 4, margin: 20} # other speakers keep other time
search:
  candidates: 80
  spare: 4
  beam: 110
  caution: 0.85
  prior_weight: 5.5
  prior_emphasis: 2
  phone_cost: 12
confidence: {ratio_threshold: 2.75, ratio_scale: 0.6, frames_a_phone: 16, temperature: 1.9, warming: 0.04, reject_below: 0.6}
adaptation: {epochs: 10, batch_frames: 1200, learning_rate: 0.0004, augmentation: {splices: 1}}
