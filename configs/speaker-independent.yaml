description: The default hybrid for many voices, rooms and channels; the bundled model is made with it
extends: default

bootstrap:
  units: {states: 3}
units:
  states: 3 # running speech is too quick for longer models
  most_splits: 500
emissions:
  delays: [1, 2, 3]
  summary: true
  epochs: 24
  most_hours: 200
  word_repeats: 2
  realignments: 1
  optimizer: muon
  batch_frames: 3000
  learning_rate: 0.004
  dropout: 0.0
  prior_weight: 0.8
  dependent_weight: 0.6
  transition_weight: 1
  sequence: {weight: 10, scale: 0.2, boost: 0.15}
  augmentation:
    splices: 0.4
    warp: 0.18
    channel_db: 4
    noise: 0.5
    least_snr_db: 12
    studio: 0.35
    room: 0.25
    telephone: 0.15
durations: {weight: 2, margin: 30} # other speakers keep other time
search:
  beam: 60
  caution: 0.6
  prior_weight: 7
confidence: {even_gap: 2.0, gap_scale: 0.45, least_lead: 20}
