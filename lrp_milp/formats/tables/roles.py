"""Which file or sheet holds which table."""

from collections.abc import Iterable
from pathlib import PurePath

from ...problem.errors import InputError
from ..account import Account, Entry
from .assignments import IGNORE, Assignments
from .units import UNITS, squeezed, words_of
from .vocabulary import SHEET_FILLERS, SHEETS, THINGS

ROLES = tuple(SHEETS)
_BY_SYNONYM = {name: role for role, names in SHEETS.items() for name in (role, role[:-1], *names.split())}
_BY_SYNONYM |= {thing + end: role for role, things in THINGS.items() for thing in things.split() for end in ("", "s")}


def _stem(name: str) -> str:
    return PurePath(name).stem if name.lower().endswith((".csv", ".tsv", ".txt")) else name


def plain_role(name: str) -> str:
    """By our own names: one of the roles, or else the name as a vehicle's column `times` would give it."""
    stem = squeezed(_stem(name))
    return stem + "s" if stem + "s" in ROLES else stem


def is_ours(name: str) -> bool:
    return plain_role(name) in ROLES or plain_role(name).startswith("times")


def _guessed_role(name: str) -> str | None:
    """A name such as "Store list 2025" holds customers. The numbered tables of times are those of single vehicles."""
    words = [word for word in words_of(_stem(name)) if word not in UNITS or word in ("orders", "yards")]
    named = [word for word in words if not word.isdigit()]
    bare = [word for word in named if word not in SHEET_FILLERS.split()]
    role = _BY_SYNONYM.get("".join(bare)) or _BY_SYNONYM.get("".join(named))
    return None if role == "times" and named != words else role


def is_table(name: str) -> bool:
    return is_ours(name) or _guessed_role(name) is not None


def assign_roles(
    names: Iterable[str], kind: str, account: Account, assignments: Assignments
) -> dict[str, tuple[str, Entry]]:
    """For each role, the name that has it. What the user says comes first, then our names, then others."""
    claims: dict[str, list[tuple[int, str]]] = {}
    entries = {name: account.enter(kind, name) for name in names}
    for name, entry in entries.items():
        told = assignments.choice(name, ROLES) or assignments.choice(_stem(name), ROLES)
        guess = _guessed_role(name)
        own = plain_role(name) if is_ours(name) and (plain_role(name) in ROLES or not guess) else None
        if (role := told or own or guess) in (None, IGNORE):
            entry.leave_out("as told" if told else 'as no known table (--column "NAME=customers" would name one)')
        else:
            claims.setdefault(str(role), []).append((0 if told else 1 if own else 2, name))
    for role, rivals in claims.items():
        rivals.sort(key=lambda rival: rival[0])
        if rivals[1:] and rivals[0][0] == rivals[1][0]:
            way_out = f'Keep one, or say what the other is with --column "{rivals[1][1]}=ignore" or "...=depots".'
            raise InputError(f"{rivals[1][1]} and {rivals[0][1]} are the same table, {role}. {way_out}")
        entries[rivals[0][1]].use(role)
        for _, name in rivals[1:]:
            entries[name].leave_out(f"as {rivals[0][1]} holds the {role}")
    return {role: (rivals[0][1], entries[rivals[0][1]]) for role, rivals in claims.items()}
