# The two bins of pyhf's README. Its backgrounds are scaled counts, like our default gamma.
cl: 95%
methods: [lambda, cls]
combine: true
channels:
  first: {counts: {observed: 51}, backgrounds: {all: 50 ± 3}, factors: {signal: 12}}
  second: {counts: {observed: 48}, backgrounds: {all: 52 ± 7}, factors: {signal: 11}}
