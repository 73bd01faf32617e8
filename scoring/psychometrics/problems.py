"""Ways in which data can fail to support an analysis. Each message is a sentence fit for a report."""

from scoring.errors import InputError


class NotComputable(InputError):
    """These data cannot give a result that could be trusted."""


class TooFewPeople(NotComputable):
    pass


class ConstantItem(NotComputable):
    """An item or a score does not vary."""


class UnusedCategory(NotComputable):
    """A model needs an answer option that nobody chose."""


class SingularMatrix(NotComputable):
    """Some items are exact combinations of others."""


class HeywoodCase(NotComputable):
    """The best fit has a negative variance or a correlation beyond 1."""


class NoConvergence(NotComputable):
    pass


class NotIdentified(NotComputable):
    """The model has more unknowns than these items can determine."""


def require_people(found: int, needed: int, who: str = "people with complete answers") -> None:
    if found < needed:
        raise TooFewPeople(f"This needs at least {needed} {who}; the data have {found}.")
