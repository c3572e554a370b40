description: The benchmark with a Gaussian on each transition (Kenny, Lennig and Mermelstein, 1990)
extends: baseline
bootstrap: baseline # the fast search needs plain chains

units:
  outputs: arcs # a loop, a step and a skip from each state
  length_factor: 1.25 # ten states and 29 arcs for the longest diphthongs
iterations: 8
