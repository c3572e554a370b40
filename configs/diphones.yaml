description: Allophones by the broad class of the next phone (Deng et al., 1992)
extends: baseline
bootstrap: baseline

units:
  kind: generalized
  sides: right
  least_tokens: 10 # a rarer context backs off
