description: Gaussian codebooks that all states share, the top four a frame (Huang, Hon and Lee, 1989)
extends: discrete

emissions:
  kind: semicontinuous
  top: 4
  covariance: diagonal
