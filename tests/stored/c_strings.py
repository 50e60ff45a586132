"""Writes c_strings.root with ROOT, which unlike uproot stores no bytes for an empty string."""

import ROOT

ROOT.gInterpreter.Declare("""
void write_strings() {
  TFile file("c_strings.root", "RECREATE");
  TTree tree("events", "");
  double x = 5;
  char s[400];
  tree.Branch("x", &x);
  tree.Branch("s", s, "s/C", 1000);
  for (int i = 0; i < 100; ++i)
    for (auto text : {"mu", "", "mu", "e", "", "mu"}) { strcpy(s, text); tree.Fill(); }
  strcpy(s, (std::string(300, '.') + "long").c_str());
  tree.Fill();
  tree.Write();
  for (auto cut : {"s == \\"mu\\"", "s == \\"\\"", "strstr(s, \\"long\\")"})
    std::cout << cut << ": " << tree.GetEntries(cut) << std::endl;
}
""")
ROOT.write_strings()
