# The simple counting experiment of the CMS Combine manual.
cl: 95%
counts: {observed: 0}
backgrounds:
  all: {value: 1.47, uncertainty: 50%, distribution: lognormal}
factors:
  signal: 4.76 ± 20%
