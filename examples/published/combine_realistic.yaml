# The realistic counting experiment of the CMS Combine manual: H → WW at 160 GeV, simplified.
cl: 95%
methods: [lambda, cls]
counts: {observed: 0}
backgrounds:
  qqWW: {count: 4, alpha: 0.16}
  ggWW: {value: 0.06, uncertainty: {luminosity: 11%, ggWW theory: 50%}}
  others: {value: 0.22, uncertainty: 30%, distribution: lognormal}
factors:
  ggH: {value: 1.47, uncertainty: {luminosity: 11%, ggH theory: 16%}}
