description: Stops as nine shared microsegments (Deng, Lennig and Mermelstein, 1990)
extends: baseline-arcs

units:
  kind: microsegments
  medial: false # true also takes apart medial stops and clusters, other than flaps
