"""Finds the columns that were not read although they may change what the network means."""

import re
from collections.abc import Collection, Mapping, Sequence
from difflib import SequenceMatcher
from typing import Any

from dadgame.recourse.network.columns import (
    NO,
    OPTIONAL,
    SERVICE_WORDS,
    WAY_WORDS,
    fold,
    word_of,
)

_SAMPLE = 2_000
_BACK = re.compile(
    r"\b(?:ba|tf|ji|vu|rev|reverse\w*|back|backwards?|bwd|return|opposite|r|min pu)\b"
)
_FORWARD = re.compile(r"\b(?:ab|ft|ij|uv|fwd|forwards?|forth|f)\b")
_SIDES = set(
    re.findall(
        r"\w+",
        "1 2 12 21 in out up down upstream downstream from to import export counter north south "
        "east west nb sb eb wb northbound southbound eastbound westbound inbound outbound",
    )
)
_MULTIPLE = re.compile(
    r"(?<!p)lanes?(?:ab|ba)?\b|parallel|circuits\b|^n ?circuit|\b(?:cables|tracks|pipes|lines|ckts"
    r"|barrels|conductors|fib(?:er|re)s|strings|links|copies|multiplicity|count|qty|quantity"
    r"|fahrstreifen|spuren|voies|carriles|anzahl)\b|\b(?:n|no|num|number) (?:of )?[a-z]+s$"
)
_FACTOR = re.compile(
    r"\b(?:df|factor|multiplier|scaling|derat\w+|efficiency|availability|max pu)\b"
)
_DIRECTION = re.compile(
    r"direct(?:ion|ed)|\b(?:\w*dir|richtung|sens|sentido|reversible|check valve|arrows?|duplex"
    r"|orientation|einbahn\w*)\b|(?:one|two|both|1|2) ?(?:ways?|sided)|^(?:ways?|both)$"
)
_SERVICE = re.compile(
    r"\b(?:closed?|closure|(?:is )?open|(?:in|de)?active|(?:en|dis)abled|outage|blocked|status"
    r"|(?:in|out of) ?(?:service|use)|operational|available|o(?:n|ff)line|retired|abandoned"
    r"|under construction|in ?svc|stat|(?:in|ex)cluded?|deleted|removed|failed|damaged|working"
    r"|built|exists|valid|switch|in betrieb|gesperrt)\b|^(?:on|off|used?|access)$"
)
_REMARK = re.compile(r"\b(?:closed (?:for|since|until|to|due)|out of service|one[ -]way)\b", re.I)
_ARROWS = {"->", "<-", "<->", "<>", "→", "←", "↔", "uni", "bi"}
_OTHER_NAMES = {
    "defense_cost": r"\b(?:fortif|harden|protect|defen)\w* (?:cost|price)|cost to (?:def|pro|har)",
    "attack_cost": r"\b(?:interdict|destr|attack)\w* (?:cost|price)|cost to (?:att|interd|destr)",
    "vulnerable": r"\b(?:invulnerable|immune|(?:un|non ?)attackable|can(?:not)? (?:be )?attack)",
    "forbidden": r"\b(?:prohibited|off limits|defendable|can(?:not)? (?:be )?(?:defend|harden))",
    "required": r"\b(?:mandatory|must (?:be )?(?:defend|harden|protect))",
    "existing": r"^(?:is |already )?(?:protected|hardened|fortified|defended)$",
    "max_defense": r"^max(?:imum)? (?:units|hardening|protection)$",
    "capacity": r"^(?:max )?throughput\b|^max flow\b",
}
"""What people also call the columns of ours that a table lacks."""
_IDLE = {word for word, is_open in SERVICE_WORDS.items() if not is_open} - {"out"}
_IDLE |= {"planned", "proposed", "abandoned", "retired", "decommissioned", "underconstruction"}
_IDLE |= {
    "construction",
    "demolished",
    "collapsed",
    "destroyed",
    "disused",
    "mothballed",
    "gesperrt",
}
_OTHER_WORDS = {"content", "context", "coast", "decay", "throughput", "states", "level"}
"""Words in their own right that happen to look like one of ours."""


def stem(header: str) -> str:
    """A header folded, without a unit in brackets: `Capacity (MW)` is `capacity`."""
    return fold(re.split(r"[(\[]", header)[0])


def words_of(header: str) -> str:
    """A header's words, folded and parted by spaces: `capacityBA` is `capacity ba`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=[A-Z])(?=[A-Z][a-z])", " ", header)
    return " ".join(filter(None, map(fold, re.split(r"[\W_]+", spaced))))


def misspells(header: str, ours: str) -> bool:
    """Is it our column's name, but for a letter or two?"""
    theirs, wanted = stem(header), fold(ours)
    if theirs in _OTHER_WORDS or theirs[:1] != wanted[0] or abs(len(theirs) - len(wanted)) > 2:
        return False
    kept = sum(block.size for block in SequenceMatcher(None, theirs, wanted).get_matching_blocks())
    return max(len(theirs), len(wanted)) - kept <= (2 if len(wanted) > 7 else 1)


def suspicion(
    header: str, cells: Sequence[Any], used: Mapping[str, str], wanted: Collection[str]
) -> str | None:
    """What an unread column may mean and how to make it count, or None if it looks harmless.

    `used` maps our columns to the table's, and `wanted` lists those that the model could read.
    """
    words = words_of(header[:200])
    named = any(sign.search(words) for sign in (_MULTIPLE, _FACTOR, _DIRECTION, _SERVICE))
    texts = set(map(str, cells if named else cells[:_SAMPLE]))
    if not (values := set(map(word_of, texts)) - {""}):
        return None
    lacking = [ours for ours in wanted if ours not in (*used, "x", "y", "label", "geometry")]
    for ours in lacking:
        if misspells(header, ours) and ours not in ("tail", "head", "node"):
            return f"may be meant as `{ours}`. If so, name it so in `columns`"
    numeric = any(re.fullmatch(r"-?[\d.]+(?:e.*)?", value) for value in values)
    if "oneway" in wanted and numeric and words != "r" and (way_back := _way_back(words, used)):
        return f"may describe the way back. If so, name it as `{way_back}` in `columns`"
    if "capacity" in used and values - {"1"} and (_MULTIPLE.search(words) or _FACTOR.search(words)):
        return (
            f"may multiply the capacity. If {used['capacity']!r} is per lane, circuit or unit, "
            "multiply it in the data"
        )
    directions = values <= WAY_WORDS.keys() and values - {"b", "ab", "ft"}
    directions = directions or {text.strip().casefold() for text in texts} & _ARROWS
    if "oneway" in wanted and (_DIRECTION.search(words) or directions or "cv" in values):
        return (
            "may tell each link's direction. If so, recode it as `oneway`: yes for tail to head, "
            "-1 for head to tail, and no for both ways"
        )
    varied = len(values | {""} if "" in texts else values) > 1
    closes = values & _IDLE or values == {"up", "down"}
    if closes or (_SERVICE.search(words) and varied and len(values) < 9):
        return "may mark rows that are out of service. If so, recode it as `in_service`: yes or no"
    for ours in lacking:
        if ours in OPTIONAL and f" {words_of(ours)} " in f" {words} " and values - {"0", *NO}:
            return f"may be meant as `{ours}`. If so, name it so in `columns`"
        if ours in _OTHER_NAMES and re.search(_OTHER_NAMES[ours], words):
            return f"may stand for `{ours}`. If so, recode it as that column"
    if "oneway" in wanted and (remark := _REMARK.search("\n".join(sorted(texts)))):
        return f"says {remark[0]!r} of a row. If that holds, say it in `in_service` or `oneway`"
    if re.search(r"\b(?:units?|uom)$", words) and len(values) > 1 and not numeric:
        return "may give the rows different units. If so, convert their numbers to one"
    one_sided = "oneway" in wanted and "reverse_capacity" not in used
    if one_sided and numeric and _twins(words, words_of(used.get("capacity", ""))):
        return "may describe the way back. If so, name it as `reverse_capacity` in `columns`"
    return None


def _twins(words: str, capacity: str) -> bool:
    """Do two headers differ only in a word for a direction, or in the order of their words?"""
    own, other = set(capacity.split()), set(words.split())
    if not own or (len(own) > 1 and own == other):
        return bool(own)
    return bool((own & other or own & _SIDES) and other & _SIDES and own ^ other <= _SIDES)


def _way_back(words: str, used: Mapping[str, str]) -> str | None:
    """Is it the header of a quantity that we read, but for a word such as `reverse` or `ba`?"""
    rest = fold(_BACK.sub("", words))
    for ours in ("capacity", "cost"):
        if ours in used and f"reverse_{ours}" not in used:
            theirs = fold(_FORWARD.sub("", words_of(used[ours])))
            glued = re.sub(r"^(?:reverse|rev|back|ba|tf|r)|(?:rev|back|ba|tf)$", "", fold(words))
            plain = {theirs, re.sub(r"^(?:ab|ft)|(?:ab|ft)$", "", theirs), ours, ours[:3]}
            if glued in plain - {fold(words)} or (
                _BACK.search(words) and (rest in (*plain, "", "p") or theirs in rest)
            ):
                return f"reverse_{ours}"
    return None
