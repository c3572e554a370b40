description: Gaussian mixtures over phones, sized to the amount of data

features:
  streams: [cepstra 0-12, delta cepstra 0-12, delta delta cepstra 0-12]
  bands: 32
  floor_db: 75
  difference: regression
units:
  kind: phones
  states: by-phone
  split: [liquids, schwa, stop-positions]
emissions:
  kind: mixture
  covariance: full
  components: 4
  frames_a_component: 150
  covariance_shrinkage: 100
iterations: 16
search:
  beam: 500
  caution: 0.45
  most_extensions: 8000
  prior_weight: 12
confidence:
  ratio_threshold: 6.5
  ratio_scale: 1.2
