description: The most accurate mix of the INRS papers' ideas, with one Gaussian a state
extends: mixture # for its 39 features and its search
bootstrap:
  extends: mixture
  units: {split: [liquids, schwa, positions]}
  emissions: {kind: gaussian}
  iterations: 12

units:
  kind: generalized # triphones by broad classes (Deng et al., 1992)
  split: [liquids, schwa, positions] # the initial, medial and final stops of Deng et al. (1990), for every phone
  least_tokens: 4
emissions:
  components: 1
  mean_shrinkage: 15
  covariance_shrinkage: 400 # each state has a covariance, but stays close to the papers' one for its phone
iterations: 4
