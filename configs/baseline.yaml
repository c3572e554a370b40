description: The INRS papers' benchmark, with 15 features, one Gaussian a state and one full covariance a phone

features:
  streams: [cepstra 1-7, delta cepstra 0-7]
units:
  kind: phones
  states: by-phone # from lexicon/phones.tsv
  split: [liquids, schwa] # /l/ and /r/ before and after a vowel; schwa is a phoneme of its own in the papers
emissions:
  kind: gaussian
  covariance: full
  pooling: phone
iterations: 16
search:
  beam: 250
  caution: 0.1
  most_extensions: 12000
  prior_weight: 6
confidence:
  ratio_threshold: 3
  ratio_scale: 0.6
