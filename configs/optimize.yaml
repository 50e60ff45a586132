# The window and the cut with the best expected limit, chosen without a look at the signal region.
# Both ntuples are simulated by examples/simulate.py.
#
#   hepulim optimize configs/optimize.yaml    rank the grid
#   hepulim run configs/optimize.yaml         expected limits at the values under parameters
title: Search for $X \to e^+e^-$ at 135 GeV in simulated events
label: $e^+e^-$
blind: true

parameters: {width: 2, least: 0.6}
optimize:
  width: [1, 1.5, 2, 2.5, 3, 4]
  least: {from: 0.4, to: 0.9, step: 0.05}

data: {files: ../examples/ntuples/dielectron_data.root}
cut: score > least
regions:
  - variable: m_ee
    label: $m_{ee}$ [GeV]
    signal: [135 - width, 135 + width]
    sidebands: [[119, 131], [139, 151]]   # outside the widest window that is tried
background_shape: exponential

rate: {label: '$\sigma\mathcal{B}$', unit: fb}
factors:
  luminosity: {value: 140, uncertainty: 2%, label: 'Luminosity [fb$^{-1}$]'}
  efficiency:                             # counted anew for each window and cut
    data: {files: ../examples/ntuples/dielectron_135_mc.root}
    generated: 4000
    uncertainty: 5%

cl: 95%
output: {directory: ../results/optimize}
