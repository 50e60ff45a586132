# The example of the abcd_pyhf package. The rate is the number of signal events in region A.
cl: 95%
methods: [lambda, cls]
counts: {observed: 33, sideband: [43, 153], corner: 281}
background_shape: abcd
signal_leakage: {sideband: [2492/5894, 1085/5894], corner: 448/5894}
factors:
  scale: 1 ± 10%
