from .live.replanner import Replanner as Replanner
from .live.settings import PlannerSettings as PlannerSettings
from .problem import Problem as Problem
from .problem import Solution as Solution
from .problem import make_problem as make_problem
from .search.stopping import Stop as Stop
from .solving import solve as solve
