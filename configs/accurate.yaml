description: The bundled model's network for one voice; the most accurate, and four times as long to train as default
extends: default

emissions:
  design: attention
  width: 160
  blocks: 5
  framework: torch
  epochs: 90
  most_hours: 60
  optimizer: muon
  batch_frames: 3000
  learning_rate: 0.003
  weight_decay: 0.2
  dropout: 0.1
  augmentation: {splices: 2.5, warp: 0.04}
