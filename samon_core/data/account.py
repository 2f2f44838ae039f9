"""From the rows read to the subjects analysed, with every exclusion."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Exclusion:
    """Rows set aside for one reason, and the subjects who were lost with them."""

    reason: str
    rows: int
    subjects: int = 0


@dataclass(frozen=True)
class Account:
    """How many rows and subjects were read, why some were set aside, and how many are left."""

    rows_read: int
    subjects_read: int
    exclusions: tuple[Exclusion, ...]
    rows_used: int
    subjects_analysed: int


def combined(accounts: Iterable[Account]) -> Account:
    """One account for several files."""
    accounts = list(accounts)
    steps = [step for account in accounts for step in account.exclusions]
    exclusions = (
        Exclusion(
            reason,
            sum(step.rows for step in steps if step.reason == reason),
            sum(step.subjects for step in steps if step.reason == reason),
        )
        for reason in dict.fromkeys(step.reason for step in steps)
    )
    return Account(
        sum(account.rows_read for account in accounts),
        sum(account.subjects_read for account in accounts),
        tuple(exclusions),
        sum(account.rows_used for account in accounts),
        sum(account.subjects_analysed for account in accounts),
    )
