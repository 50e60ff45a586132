# A search on a steeply falling spectrum, where linear sidebands would overestimate the background.
# Remove background_shape to see the warning. The ntuple is simulated by examples/simulate.py.
title: Search for $X \to \gamma\gamma$ in simulated events
label: $\gamma\gamma$

data: {files: ../examples/ntuples/diphoton_data.root}
cut: isolation < 4

regions:
  - variable: mass
    label: $m_{\gamma\gamma}$ [GeV]
    signal: [330, 350]
    sidebands: [[280, 320], [360, 400]]
background_shape: exponential       # fitted to the sidebands, with the slope integrated out

cl: 95%
output: {directory: ../results/falling_spectrum}
