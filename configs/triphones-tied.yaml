description: Gaussian mixtures over the default model's tree-tied triphones
extends: mixture
bootstrap: mixture # aligns for the trees and drives the fast search

units:
  kind: tied-triphones
iterations: 8
