# Real collisions: a search for a narrow four-lepton resonance near 150 GeV in ATLAS Open Data
# at 13 TeV (CC0). It shows the tool at work; it is not an ATLAS result.
#
# Download data_A.4lep.root to data_D.4lep.root from https://opendata.cern.ch/record/15005, then:
#   ATLAS_4LEP=/folder/with/the/files hepulim run configs/atlas_four_leptons.yaml
title: Search for $X \to 4\ell$ in ATLAS Open Data
cl: 95%
output: {directory: ../results/atlas_four_leptons}

data: {files: '$ATLAS_4LEP/data_?.4lep.root', tree: mini}

define:                             # the branches are vectors, in MeV
  E: Sum$(lep_E)
  px: Sum$(lep_pt*cos(lep_phi))
  py: Sum$(lep_pt*sin(lep_phi))
  pz: Sum$(lep_pt*sinh(lep_eta))
  m4l: sqrt(E^2 - px^2 - py^2 - pz^2)/1000
  neutral: lep_n == 4 && Sum$(lep_charge) == 0
  electrons: Sum$(lep_type == 11)

regions:
  - variable: m4l
    label: $m_{4\ell}$ [GeV]
    signal: [145, 155]
    sidebands: [[135, 145], [155, 165]]   # clear of the Higgs boson at 125 GeV

channels:
  4e: {label: $4e$, cut: [neutral, electrons == 4]}
  2e2mu: {label: $2e2\mu$, cut: [neutral, electrons == 2]}
  4mu: {label: $4\mu$, cut: [neutral, electrons == 0]}
