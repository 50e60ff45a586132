"""Writes, with ROOT, an unsplit class whose members change order. Each needs its own process.

In every tree, c.x runs from 0 to 9 and c.y from 100 to 109.
"""

import subprocess
import sys

WRITER = """
import ROOT
ROOT.gInterpreter.Declare('''
struct Candidate { double MEMBERS; };
void write_candidates() {
  TFile file("FILE", "MODE");
  TTree tree("TREE", "");
  Candidate c;
  tree.Branch("c", &c, 32000, 0);
  for (int i = 0; i < 10; ++i) { c.x = i; c.y = 100 + i; tree.Fill(); }
  tree.Write();
}''')
ROOT.write_candidates()
"""

for settings in [
    ("x, y", "class_xy.root", "RECREATE", "events"),
    ("y, x", "class_yx.root", "RECREATE", "events"),
    ("x, y", "class_both.root", "RECREATE", "xy"),
    ("y, x", "class_both.root", "UPDATE", "yx"),
]:
    code = WRITER
    for blank, value in zip(("MEMBERS", "FILE", "MODE", "TREE"), settings, strict=True):
        code = code.replace(blank, value)
    subprocess.run([sys.executable, "-c", code], check=True)
