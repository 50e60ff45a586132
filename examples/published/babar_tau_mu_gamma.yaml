# BaBar's search for τ → μγ.
methods: [lambda, feldman_cousins]
counts: {observed: 2}
backgrounds:
  all: {value: 3.6, uncertainty: 0.7, distribution: gaussian}
factors: {taus: 963.2e6, efficiency: 6.1%}
