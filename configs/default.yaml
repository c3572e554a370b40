description: A hybrid of a time-delay network and tied triphones; the most accurate model

features:
  streams: [bands]
  bands: 40
  floor_db: 75
units:
  kind: tied-triphones
  states: 3
  split: [liquids, schwa, stop-positions]
emissions:
  kind: neural
bootstrap: # gives the first alignment and the trees, and is then dropped
  extends: mixture
  units: {states: 3}
  emissions: {covariance: diagonal, components: 4, frames_a_component: 50, covariance_shrinkage: 20}
  iterations: 12
search:
  prior_weight: 5
