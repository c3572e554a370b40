description: A hybrid of a time-delay network and tied triphones; the most accurate model for one voice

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
  dependent_weight: 0.5
  transition_weight: 2.5 # neighbouring frames are not independent evidence, so durations count for more
  sequence: {weight: 30, scale: 0.05, boost: 0.05} # a low scale keeps rivals alive on words that it knows well
  most_hours: 36
durations: {weight: 7, margin: 45}
bootstrap: # gives the first alignment and the trees, and is then dropped
  extends: mixture
  emissions: {covariance: diagonal, components: 4, frames_a_component: 50, covariance_shrinkage: 20}
  iterations: 12
search:
  candidates: 50
  beam: 200
  caution: 0.7
  spare: 7
  most_extensions: 3000
  prior_weight: 8
confidence: {even_gap: 3.2, gap_scale: 0.5} # sequence training spreads the scores
