description: Three codebooks of 256 words over LPC cepstra (Huang, Hon and Lee, 1989)
extends: baseline
bootstrap: baseline

features:
  streams: # a codebook each
    - bilinear-cepstra 1-12
    - delta bilinear-cepstra 1-12
    - bilinear-cepstra 0 + delta bilinear-cepstra 0
  lpc_order: 12
  scaling: stream # scaling each coefficient would make c12 count as much as c1 in the distances
emissions:
  kind: discrete
  codewords: 256
iterations: 10
