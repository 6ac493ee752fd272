"""Which kind of job a procedure goes to."""

from mmdcop.study.simulation.batches import BatchJob
from mmdcop.study.simulation.job import Job
from mmdcop.study.simulation.procedure import Procedure
from mmdcop.study.simulation.singly import SinglyJob
from mmdcop.study.simulation.user_code import UserEstimator


def kind_of_job(procedure: Procedure) -> type[Job]:
    estimator = procedure.estimator
    is_slow = isinstance(estimator, UserEstimator) or estimator.solver == "sgd"
    return SinglyJob if is_slow else BatchJob
