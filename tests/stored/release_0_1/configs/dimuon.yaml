# A search in one dimension, with the background from sidebands.
# The ntuple is simulated by examples/simulate.py.
title: Search for $X \to \mu^+\mu^-$ in simulated events
label: $\mu^+\mu^-$

data:
  files: [../examples/ntuples/dimuon_data.root]   # relative to this file
  tree: events

cut: charge1*charge2 < 0 && pt1 > 20 && pt2 > 10  # as in ROOT

regions:
  - variable: mass
    label: $m_{\mu\mu}$ [GeV]
    signal: [29, 31]                              # windows are [low, high)
    sidebands: [[26, 28], [32, 34]]               # twice as wide, so alpha = 1/2

cl: [90%, 95%]
output: {directory: ../results/dimuon}
