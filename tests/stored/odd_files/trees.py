"""Writes trees.root, no_branches.root and unclosed.root with ROOT, as uproot cannot.

In trees.root, a tree has ten entries, in which i runs from 0 to 9.
"""

import ROOT

ROOT.gInterpreter.Declare(r"""
void write_trees() {
  TFile file("trees.root", "RECREATE");
  double i, other, pair[2];
  auto fill = [&](TTree &tree) {
    for (i = 0; i < 10; ++i) { other = pair[0] = pair[1] = 100 + i; tree.Fill(); }
    tree.Write();
    std::cout << tree.GetName() << ": x < 3 in " << tree.GetEntries("x < 3") << std::endl;
  };
  { TTree t("twice", ""); t.Branch("x", &i); t.Branch("x", &other); t.Branch("y", &i); fill(t); }
  { TTree t("leaf_before", ""); t.Branch("gen", pair, "x/D:y/D"); t.Branch("x", &i); fill(t); }
  { TTree t("leaf_after", ""); t.Branch("x", &i); t.Branch("gen", pair, "x/D:y/D"); fill(t); }
  { TTree t("misnamed_leaf", ""); t.Branch("y", &other, "x/D"); t.Branch("x", &i); fill(t); }
  {
    TTree t("dotted", "");
    t.Branch("gen", pair, "x/D:y/D"); t.Branch("gen.x", &i); t.SetAlias("x", "gen.x");
    fill(t);
  }
  { TTree t("alias", ""); t.Branch("x", &i); t.SetAlias("x", "100"); fill(t); }

  for (auto [name, entries] : {std::pair{"filled_alone", 0}, {"longer", 7}, {"shorter", 13}}) {
    TTree tree(name, "");
    auto x = tree.Branch("x", &i), y = tree.Branch("y", &i);
    for (i = 0; i < 10; ++i) x->Fill();
    for (i = 0; i < entries; ++i) y->Fill();
    tree.SetEntries(entries);
    tree.Write();
  }
  {
    TTree tree("types", "");
    TClonesArray clones("TNamed");
    TH1F histogram("h", "", 2, 0, 1);
    histogram.SetDirectory(nullptr);
    TBits bits(8);
    TObjArray objects;
    TNamed one("a", "b");
    objects.Add(&one);
    new (clones[0]) TNamed("a", "b");
    tree.Branch("x", &i);
    tree.Branch("clones", &clones, 32000, 0);
    tree.Branch("histogram", &histogram, 32000, 0);
    tree.Branch("bits", &bits, 32000, 0);
    tree.Branch("objects", &objects, 32000, 0);
    fill(tree);
  }

  TH1D("histogram", "", 2, 0, 1).Write();
  RooRealVar x("x", "", 0, 10);
  RooDataSet("dataset", "", x).Write();
  TChain chain("twice");
  chain.Add("trees.root");
  chain.Write("chain");

  TFile idle("no_branches.root", "RECREATE");
  TTree("events", "").Write();

  TFile running("running.root", "RECREATE");
  TTree unfinished("events", "");
  unfinished.Branch("x", &i);
  unfinished.Fill();
  unfinished.FlushBaskets();
  running.Flush();
  gSystem->CopyFile("running.root", "unclosed.root", true);
  gSystem->Unlink("running.root");
}
""")
ROOT.write_trees()
