description: A linear predictive HMM with full matrices pooled over a phone (Kenny, Lennig and Mermelstein, 1990)
extends: baseline-arcs

features:
  streams: [cepstra 1-7, delta cepstra 0] # the paper's eight; prediction stands in for the other differences
emissions:
  kind: predictive
  lags: [4]
