from .contests import Binomial as Binomial
from .contests import Contest as Contest
from .contests import Logistic as Logistic
from .contests import Perfect as Perfect
from .contests import Shots as Shots
from .contests import Table as Table
from .contests import Tullock as Tullock
from .errors import DadgameError as DadgameError
from .errors import UnsupportedGameError as UnsupportedGameError
from .evaluators.evaluation import evaluate as evaluate
from .game import Game as Game
from .players import Attacker as Attacker
from .players import Constraint as Constraint
from .players import Defender as Defender
from .players import Operator as Operator
from .recourse.operators import MaxFlow as MaxFlow
from .recourse.operators import MinCostFlow as MinCostFlow
from .recourse.operators import ShortestPath as ShortestPath
from .recourse.operators import Transportation as Transportation
from .results import Distribution as Distribution
from .results import Evaluation as Evaluation
from .results import Solution as Solution
from .strategies.enumeration import Enumerate as Enumerate
from .strategies.solving import solve as solve

__version__: str
