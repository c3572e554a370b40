description: A hybrid of a time-delay network and tied triphones; quick to train, and accurate for one voice

features:
  streams: [bands]
  bands: 40
  floor_db: 75 # under the loudest frame; low enough to keep the voicing of a closure
units:
  kind: tied-triphones
  states: by-phone
  split: [liquids, schwa, stop-positions]
emissions:
  kind: neural
  delays: [1, 2]
  bfloat16: true
  dependent_weight: 0.5
  transition_weight: 2.5 # neighbouring frames are not independent evidence, so durations count for more
  sequence: {weight: 30, scale: 0.05, boost: 0.05} # a low scale keeps rivals alive on words that it knows well
  epochs: 34
  most_hours: 36
durations: {weight: 10, margin: 45}
bootstrap: # gives the first alignment and the trees, and is then dropped
  extends: mixture
  emissions: {covariance: diagonal, components: 4, frames_a_component: 50, covariance_shrinkage: 20}
  iterations: 12
search:
  candidates: 24
  beam: 150
  caution: 0.8
  spare: 5
  most_extensions: 3000
  prior_weight: 8
  phone_cost: 10 # or a catch of the breath before "it" makes it "git"
confidence: {ratio_threshold: 3.2, ratio_scale: 0.5} # sequence training spreads the scores
