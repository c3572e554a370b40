description: States from overlapping articulatory features on five tiers (Deng, Ramsay and Sun, 1997)
extends: baseline
bootstrap: baseline

units:
  kind: articulatory
  span: 1 # how many segments a feature may spread
  least_tokens: 5 # a rarer bundle backs off
  trained_branches: true
