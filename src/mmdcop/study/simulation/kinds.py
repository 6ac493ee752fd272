"""Which kind of job a procedure goes to."""

from mmdcop.study.methods.estimands import TAU
from mmdcop.study.methods.fixed import Fixed
from mmdcop.study.populations.outliers import Shape
from mmdcop.study.populations.pairs import Pairs
from mmdcop.study.populations.replicates import Population
from mmdcop.study.simulation.batches import BatchJob
from mmdcop.study.simulation.job import Job
from mmdcop.study.simulation.procedure import Procedure
from mmdcop.study.simulation.singly import SinglyJob


def kind_of_job(procedure: Procedure, population: Population, shape: Shape | None) -> type[Job]:
    """Any fit can be made singly. A batch is the quick way to make those of the paper's kind."""
    method = procedure.method
    wishes = procedure.wishes
    is_quick = isinstance(method, Fixed) and not method.is_slow
    needs_only_ranks = isinstance(population.source, Pairs) and not population.is_raw(shape)
    gives_only_tau = wishes.estimands == (TAU,) and not (wishes.test_resamples or procedure.code)
    return BatchJob if is_quick and needs_only_ranks and gives_only_tau else SinglyJob
