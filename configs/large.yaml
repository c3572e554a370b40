description: Low-rank additions to Whisper base's encoder; the most accurate. It needs the extra `train-large`
extends: speaker-independent

features: {bands: 80, floor_db: 65, emphasis: false, mel_scale: slaney, scaling: whisper}
emissions:
  design: pretrained
  encoder: openai/whisper-base
  blocks: 6
  rank: 32
  epochs: 8
  most_hours: 60
  optimizer: adam
  batch_frames: 3000
  learning_rate: 0.0015
  weight_decay: 0.02
  augmentation:
    waveform: {share: 0.65, telephone: 0.38, hardships: 0.22}
search: {candidates: 120, beam: 150} # the network takes most of the time anyway
