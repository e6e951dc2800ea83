"""Seeded SQL statements, and the tables that they read.

`served` writes the spellings that the plan nodes are for. `statements` puts a search wherever a
user could tell that a row was read ahead or an expression run early. `comparison` runs a case with
the nodes on and off, and says what differs. `report` adds the plans.
"""

from server.query_generator.served import Generator
from server.query_generator.statements import Statements
from server.query_generator.tables import create_tables

__all__ = ["Generator", "case_for", "create_tables", "is_served"]


def is_served(seed):
    """About one seed in four. These take longer, and the others reach more kinds of fault."""
    return seed % 11 < 3


def case_for(seed):
    return (Generator if is_served(seed) else Statements)(seed).case()
