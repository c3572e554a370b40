description: The bundled model's network with attention, sized for one voice; better than `default`, and slower to train
extends: default

emissions:
  design: attention
  width: 128
  blocks: 6
  optimizer: muon
  epochs: 70
  most_hours: 100
  batch_frames: 2000
  learning_rate: 0.003
  weight_decay: 0.2
  dropout: 0.15
