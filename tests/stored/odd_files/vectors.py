"""Writes vectors.root with ROOT: four-vectors and leaf lists, stored in each usual way.

In entry i of 10, a lone vector's first coordinate is i. A collection holds i % 3 vectors, and
the first coordinate of its element k is i + k. The other coordinates are 1, 2 and 30.
"""

import ROOT

ROOT.gInterpreter.Declare(r"""
#include <Math/Vector3D.h>
#include <Math/Vector4D.h>
using namespace ROOT::Math;
using Floats = LorentzVector<PtEtaPhiM4D<float>>;

template <class V> V made(double first) {
  if constexpr (std::is_constructible_v<V, int, int, int, int>) return V(first, 1, 2, 30);
  else return V(first, 1, 2);
}

template <class V> void write_kind(const char *name) {
  TTree tree(name, "");
  V one;
  std::vector<V> many;
  tree.Branch("split", &one);
  tree.Branch("dotted.", &one);
  tree.Branch("whole", &one, 32000, 0);
  if (TClass::GetClass<std::vector<V>>()->HasDictionary()) {
    tree.Branch("splits", &many);
    tree.Branch("wholes", &many, 32000, 0);
  }
  for (int i = 0; i < 10; ++i) {
    one = made<V>(i);
    many.clear();
    for (int k = 0; k < i % 3; ++k) many.push_back(made<V>(i + k));
    tree.Fill();
  }
  tree.Write();
}

template <class V> void write_clones(const char *name, const char *type) {
  TTree tree(name, "");
  TClonesArray many(type);
  tree.Branch("splits", &many);
  tree.Branch("wholes", &many, 32000, 0);
  for (int i = 0; i < 10; ++i) {
    many.Clear();
    for (int k = 0; k < i % 3; ++k) new (many[k]) V(made<V>(i + k));
    tree.Fill();
  }
  tree.Write();
}

void write_leaf_lists() {
  TTree tree("leaf_lists", "");
  struct { double p[3], chi2; } track;
  struct { float a[2], b[2], c[2][2]; } alike;
  struct { int n; float e[2]; } hits;
  tree.Branch("track", &track, "p[3]/D:chi2/D");
  tree.Branch("alike", &alike, "a[2]/F:b[2]:c[2][2]");
  tree.Branch("hits", &hits, "n/I:e[n]/F", 100);
  for (int i = 0; i < 10; ++i) {
    track = {{0, 1, 1. * i}, 2. * i};
    alike = {{0, 1.f * i}, {2.f * i, 0}, {{0, 0}, {3.f * i, 0}}};
    hits = {i % 3, {1.f * i, i + 1.f}};
    tree.Fill();
  }
  tree.Write();
  for (auto cut : {"track.p[2] > 3 && track.chi2 < 16", "alike.a[1] + alike.b[0] > 12",
                   "alike.c[1][0] > 20", "Sum$(hits.e) > 6", "hits.n == 2"})
    std::cout << cut << ": " << tree.GetEntries(cut) << std::endl;
}

void write_vectors() {
  TFile file("vectors.root", "RECREATE");
  write_kind<TLorentzVector>("TLorentzVector");
  write_kind<TVector3>("TVector3");
  write_kind<PtEtaPhiMVector>("PtEtaPhiM");
  write_kind<PxPyPzEVector>("PxPyPzE");
  write_kind<XYZVector>("XYZ");
  write_kind<Floats>("floats");
  write_clones<TLorentzVector>("TLorentzVector_clones", "TLorentzVector");
  write_clones<TVector3>("TVector3_clones", "TVector3");
  write_leaf_lists();
}
""")
ROOT.write_vectors()
