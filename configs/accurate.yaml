description: The bundled model's network, sized for one voice, with `default`'s as a second opinion; slower, and a little better
extends: default

emissions:
  design: attention
  width: 128
  blocks: 6
  optimizer: muon
  epochs: 64
  most_hours: 57
  batch_frames: 2400
  learning_rate: 0.003
  weight_decay: 0.2
  augmentation:
    splices: 4 # attention would otherwise learn the training words by heart
    stretch: 0.25
    phone_stretch: 0.15
    consonant_db: 2
    releases: 0.3
    warp: 0.04
    waveform: {share: 0.1, strays: 0.8, telephone: 0, talk: 0, least_snr_db: 25}
weight: 0.55
rescorers:
  - weight: 0.45 # the two networks make different errors
    hmm: {extends: default}
durations: {weight: 8}
search: {candidates: 50, beam: 300, caution: 0.6, spare: 7, phone_cost: 14}
