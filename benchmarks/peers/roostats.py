"""One limit by RooStats' BayesianCalculator, in 1D and in 2D. Prints each limit and its seconds."""

import time

import ROOT

ROOT.RooMsgService.instance().setGlobalKillBelow(ROOT.RooFit.FATAL)
ROOT.gErrorIgnoreLevel = ROOT.kFatal


def limit(is_2d: bool) -> tuple[float, float]:
    space = ROOT.RooWorkspace()
    space.factory("s[1, 0, 30]")
    space.factory("b[2, 0, 20]")
    space.factory("Poisson::on(n[2, 0, 100], sum::total(s, b))")
    if is_2d:
        space.factory("Poisson::corners(k[4, 0, 100], c[4, 0, 30])")
        space.factory("Poisson::off(m[4, 0, 100], expr::side('2*b + 0.5*c', b, c))")
    else:
        space.factory("Poisson::off(m[4, 0, 100], expr::side('2*b', b))")
    space.factory("PROD::model(on, off, corners)" if is_2d else "PROD::model(on, off)")
    space.factory("Uniform::prior(s)")
    observables = space.argSet("n,m,k" if is_2d else "n,m")
    data = ROOT.RooDataSet("data", "", observables)
    data.add(observables)
    signal, nuisances = space.argSet("s"), space.argSet("b,c" if is_2d else "b")
    start = time.perf_counter()
    calculator = ROOT.RooStats.BayesianCalculator(
        data, space["model"], signal, space["prior"], nuisances
    )
    calculator.SetConfidenceLevel(0.9)
    calculator.SetLeftSideTailFraction(0)
    return calculator.GetInterval().UpperLimit(), time.perf_counter() - start


limit(False)  # the first call also loads libraries
for dimensions in (False, True):
    print("result", *limit(dimensions))
