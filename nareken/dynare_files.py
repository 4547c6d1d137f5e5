"""A Dynare file as a paper."""

from pathlib import Path

from nareken_symbolic.core.system import System
from nareken_symbolic.declare.model import Model
from nareken_symbolic.declare.paper import Paper
from nareken_symbolic.dynare.model import DynareModel


def claims_of(file: Path) -> Paper:
    """That its steady state solves each equation, and that it is determinate."""
    read = DynareModel.read(file)
    paper = Paper(file.stem, source=read.source)
    resting = paper.section("Steady state", _model(read.steady_state.system))
    resting.claims += read.steady_state_claims()
    system, claim = read.determinacy_claim()
    paper.section("Determinacy", _model(system)).claims.append(claim)
    return paper


def steady_state_of(file: Path) -> Paper:
    """It offers the steady state of each variable, for computing with."""
    read = DynareModel.read(file)
    paper = Paper(file.stem, source=read.source)
    model = _model(read.usable_steady_state())
    paper.section("Steady state", model)
    paper.offer("steady-state", model, {name: model[name] for name in read.variables})
    return paper


def _model(system: System) -> Model:
    model = Model()
    model.system = system
    return model
