# Belle's search for τ → 3μ.
methods: [lambda, feldman_cousins]
counts: {observed: 0}
backgrounds: {all: 0.13}
factors: {taus: 1437.4e6, efficiency: 7.6%}
