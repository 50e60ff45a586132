# A search with the background from a weighted simulated sample, and no sidebands.
# Both ntuples are simulated by examples/simulate.py.
title: Search for $X \to \mu^+\mu^-$ with a simulated background
label: $\mu^+\mu^-$

data: {files: ../examples/ntuples/dimuon_data.root}
cut: charge1*charge2 < 0 && pt1 > 20 && pt2 > 10
regions:
  - {variable: mass, label: '$m_{\mu\mu}$ [GeV]', signal: [29, 31]}

backgrounds:
  continuum:                # goes through the same cut and signal region
    data: {files: ../examples/ntuples/dimuon_continuum_mc.root}
    alpha: 1/6              # the sample is six times the data
    weight: weight
  cosmics: {value: 0.3, uncertainty: 0.1}

rate: {label: '$\sigma$', unit: fb}
factors:                    # rate = signal events / product of the factors
  luminosity: {value: 140, uncertainty: 2%, label: 'Luminosity [fb$^{-1}$]'}
  efficiency: {value: 0.35, uncertainty: 0.02}

cl: 95%
output: {directory: ../results/simulated_background}
