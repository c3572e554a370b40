# How the shipped models are trained. `plan.py` says what each key means.
synthetic_words: {kokoro: 1500, abroad: 1000, flite: 3000}

rounds:
  first: # grows the trees, and gives an alignment that is good enough for the large model
    config: speaker-independent
    brief: true
    set: [emissions.most_hours=16]
  large:
    config: large
    aligner: first
    set: [emissions.most_hours=42, emissions.realignments=0, emissions.learning_rate=0.001]
  second:
    config: speaker-independent
    aligner: large
    set:
      - seed=2
      - emissions.most_hours=155
      - emissions.realignments=0
      - emissions.distillation=0.75
      - emissions.augmentation.lulls=0.15 # or a clatter after a command is heard as more words
  third:
    config: speaker-independent
    from: second
    aligner: large
    set:
      - seed=3
      - emissions.most_hours=135
      - emissions.realignments=0
      - emissions.learning_rate=0.0025
      - emissions.distillation=0.75
      - emissions.augmentation.lulls=0.2
      - emissions.augmentation.waveform.talk=0.16 # or far voices are heard as more words
  fourth:
    config: speaker-independent
    from: third
    aligner: large
    set:
      - seed=5
      - emissions.most_hours=80
      - emissions.realignments=0
      - emissions.learning_rate=0.0015
      - emissions.distillation=0.75
      - emissions.augmentation.lulls=0.15
      - emissions.augmentation.runs=0.25
      - emissions.augmentation.waveform.talk=0.12
      - emissions.augmentation.waveform.telephone=0.36
  large-further:
    config: large
    from: large
    aligner: third
    set:
      - seed=4
      - emissions.most_hours=16
      - emissions.realignments=0
      - emissions.learning_rate=0.0005
      - emissions.augmentation.lulls=0.2
      - emissions.augmentation.waveform.talk=0.16

detector: large
bundled: {fourth: 1}
large: large-further
