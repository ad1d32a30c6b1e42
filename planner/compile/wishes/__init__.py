"""A file for each kind of wish: how it edits a tour's options, and when it counts as unmet."""

from .breaks import Breaks
from .budget import Budget
from .days import Days
from .exclusions import Exclusions
from .heading import Heading
from .max_wait import MaxWait
from .must_visits import MustVisits
from .one_of import OneOf
from .order import Order
from .reservations import Reservations
from .visits import Visits
from .walking import WalkingLimit

# They are applied in this order. A row that is copied keeps what was done to it, and its first cause.
# `Days` is last, as the days' ends have to be the last rows. A new wish goes before `Heading`.
WISHES = (
    Visits(),
    Exclusions(),
    MaxWait(),
    MustVisits(),
    OneOf(),
    Order(),
    Budget(),
    WalkingLimit(),
    Reservations(),
    Breaks(),
    Heading(),
    Days(),
)
