# The limit against a new particle's mass, from one pass over the data.
# The ntuple is simulated by examples/simulate.py, with a small peak injected at 135 GeV.
title: Search for $X \to e^+e^-$ in simulated events
label: $e^+e^-$

parameters: {mass: 135, width: 2}   # the tables of a single limit use these values
scan:
  parameter: mass
  values: {from: 100, to: 180, step: 1}
  label: $m_X$ [GeV]
  theory:                           # invented, in fb
    {100: 1.2, 110: 0.78, 120: 0.52, 130: 0.35, 140: 0.24, 150: 0.165, 160: 0.115, 170: 0.082, 180: 0.06}

data: {files: ../examples/ntuples/dielectron_data.root}
cut: score > 0.6
regions:
  - variable: m_ee
    label: $m_{ee}$ [GeV]
    signal: [mass - width, mass + width]
    sidebands: [[mass - 8*width, mass - 2*width], [mass + 2*width, mass + 8*width]]
background_shape: exponential

rate: {label: '$\sigma\mathcal{B}$', unit: fb}
factors:
  luminosity: {value: 140, uncertainty: 2%, label: 'Luminosity [fb$^{-1}$]'}
  efficiency: {value: {100: 0.35, 135: 0.39, 180: 0.42}, uncertainty: 5%}   # linear in between

cl: 95%
output: {directory: ../results/scan}
