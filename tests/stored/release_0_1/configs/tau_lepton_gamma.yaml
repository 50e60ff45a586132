# A blind search in two dimensions and two modes, with a limit on a branching fraction.
# All ntuples are simulated by examples/simulate.py.
#
#   hepulim run configs/tau_lepton_gamma.yaml              expected limits
#   hepulim run configs/tau_lepton_gamma.yaml --unblind    observed limits
title: Search for $\tau \to \ell\gamma$ in simulated events
blind: true
combine: true                       # also one limit, for equal branching fractions
methods: [lambda0, lambda, cls]     # cls is the cross-check with pyhf
rate: {label: '$\mathcal{B}$'}
output: {directory: ../results/tau_lepton_gamma}

factors:                            # one quantity for both channels
  taus: {value: 8.8e6, uncertainty: 1.4%, label: $\tau$ leptons}

# Defaults for both channels.
data: {files: [../examples/ntuples/tau_data.root], tree: events}
define: {dE: E - E_beam}
event_id: [run, event]              # one row is one candidate
candidates: {lowest: chi2}
regions:
  - variable: M
    label: $M_{\ell\gamma}$ [GeV]
    signal: [1.76, 1.80]
    sidebands: [[1.70, 1.74], [1.82, 1.86]]
  - variable: dE
    label: $\Delta E$ [GeV]
    signal: [-0.1, 0.1]
    sidebands: [[-0.4, -0.2], [0.2, 0.4]]

channels:
  mu_gamma:
    label: $\mu\gamma$
    cut: [lepton == 13, nTracks == 2, abs(cos_theta) < 0.8]
    factors:
      efficiency:                   # counted through the same selection
        data: {files: [../examples/ntuples/tau_mu_gamma_mc.root]}
        generated: 5000
        uncertainty: 5%
  e_gamma:
    label: $e\gamma$
    cut: [lepton == 11, nTracks == 2, abs(cos_theta) < 0.8]
    factors:
      efficiency:
        data: {files: [../examples/ntuples/tau_e_gamma_mc.root]}
        generated: 5000
        uncertainty: 6%
