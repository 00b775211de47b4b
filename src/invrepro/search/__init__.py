"""Population methods that minimise a function over a box. They know nothing of inventory.

    problem = Problem(lambda points: (points**2).sum(axis=1), lower=[-5, -5], upper=[5, 5])
    outcome = minimise(problem, ParticleSwarm(), agents=30, iterations=100, seed=1)

Every method evaluates each agent once at the start and once per iteration, so equal budgets mean
equal numbers of evaluations.
"""

from invrepro.search._aquila import Aquila
from invrepro.search._genetic import GeneticAlgorithm
from invrepro.search._particle_swarm import ParticleSwarm
from invrepro.search._random_search import RandomSearch
from invrepro.search._run import Outcome, Problem, minimise
from invrepro.search._water_whale import WaterWhale

__all__ = [
    "Aquila",
    "GeneticAlgorithm",
    "Outcome",
    "ParticleSwarm",
    "Problem",
    "RandomSearch",
    "WaterWhale",
    "minimise",
]
