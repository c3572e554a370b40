description: A linear predictive HMM with diagonal matrices for each state (Kenny, Lennig and Mermelstein, 1990)
extends: predictive

emissions:
  covariance: diagonal
  pooling: state
  lags: [4, 8]
