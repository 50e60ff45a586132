"""Writes befriended.root and its_friends.root with ROOT: trees that name their own friends.

In entry i of 10, x is i and score is 9 - i.
"""

import ROOT

ROOT.gInterpreter.Declare(r"""
void write_tree(const char *name, const char *branch, int entries,
                std::function<void(TTree &)> finish = [](TTree &) {}) {
  TTree tree(name, "");
  int i;
  double value;
  tree.Branch("event", &i);
  tree.Branch(branch, &value);
  for (i = 0; i < entries; ++i) { value = *branch == 'x' ? i : 9 - i; tree.Fill(); }
  finish(tree);
  tree.Write();
}

void write_friends() {
  {
    TFile file("its_friends.root", "RECREATE");
    write_tree("scores", "score", 10);
    write_tree("short", "score", 9);
    write_tree("indexed", "score", 10, [](TTree &tree) { tree.BuildIndex("event"); });
  }
  TFile file("befriended.root", "RECREATE");
  write_tree("near", "score", 10);
  for (auto [name, other, where] : {std::tuple{"beside", "scores", "its_friends.root"},
                                    {"renamed", "bdt=scores", "its_friends.root"},
                                    {"of_short", "short", "its_friends.root"},
                                    {"of_indexed", "indexed", "its_friends.root"},
                                    {"inside", "near", ""}}) {
    file.cd();
    write_tree(name, "x", 10, [&, other = other, where = where](TTree &tree) {
      tree.AddFriend(other, where);
      std::cout << tree.GetName() << ": " << tree.GetEntries("score > 2 && x > 2") << std::endl;
      file.cd();
    });
  }
}
""")
ROOT.write_friends()
