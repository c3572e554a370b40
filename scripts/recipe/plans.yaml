# A round trains the `speaker-independent` config, with the changes in `set`, from the mean of the rounds in `from`.
# The model is the mean of the rounds in `mean`, each with the weight given.
# The rounds under `large` train the config of that name, on the alignment that the model gives. Their mean ships.

shipped: # the bundled model: one round on all the data, from the weights of the release before
  synthetic_words: {kokoro: 800, abroad: 800, flite: 3000}
  rounds:
    released:
      commit: 3bc616c
    further:
      from: [released]
      set: [seed=6, emissions.most_hours=50, emissions.realignments=0, emissions.learning_rate=0.0015]
  mean: {released: 1, further: 2}
  large:
    large:
      commit: 8e7f433 # which made it with these settings; without this line, it is trained anew
      synthetic_words: {kokoro: 500, abroad: 250, flite: 2000}
      set: [emissions.most_hours=32, emissions.realignments=0]
    large-further:
      from: large
      synthetic_words: {kokoro: 300, abroad: 250, flite: 2000}
      set:
        - seed=2
        - emissions.most_hours=21
        - emissions.realignments=0
        - emissions.learning_rate=0.0006
        - "emissions.augmentation.waveform={share: 0.55, telephone: 0.45, hardships: 0.12}"

from-nothing: # the same data and about as many hours in all, with no earlier weights
  synthetic_words: {kokoro: 4400, abroad: 2500, flite: 3000}
  rounds:
    first:
      set: [emissions.most_hours=195]
    second:
      from: [first]
      set: [seed=3, emissions.most_hours=115, emissions.realignments=0, emissions.learning_rate=0.0025]
    third:
      from: [first, second]
      set: [seed=4, emissions.most_hours=90, emissions.realignments=0, emissions.learning_rate=0.0015]
  mean: {first: 1, second: 1, third: 1}
  large:
    large:
      synthetic_words: {kokoro: 4400, abroad: 2500, flite: 3000}
      set: [emissions.realignments=0]
