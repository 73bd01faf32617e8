"""What a study asks or has ever asked, which decides its items and its `daily` columns."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

from sqlmodel import Session, col, select

from research.exports import layout
from research.exports.codings import agreed_labels, item_codings, scale_codings, scale_labels
from research.exports.columns.outcomes import ALERTS, FLAGS, OUTCOMES
from research.exports.columns.stages import STAGES
from research.exports.selection import Selection, require_known
from research.exports.table import Column, Table
from scheduler.protocol.implied_outcomes import study_outcomes
from scheduler.protocol.joining import JOINING_RULES
from scheduler.study.circles import limited_to
from scheduler.study.study import Study
from scoring.instrument import Instrument, Item, Scale
from storage.settings import SIMULATED, read_setting
from storage.tables import InstrumentVersion, ProtocolVersion


@dataclass(frozen=True)
class Form:
    """One instrument across its versions. Today's comes first, and words whatever it still has."""

    id: str
    versions: tuple[Instrument, ...]
    items: dict[str, Item]
    scales: dict[str, Scale]
    premenstrual: bool

    @property
    def title(self) -> str:
        return self.versions[0].title

    def variants(self, item: str) -> list[Item]:
        """The item in each version that has it."""
        return [each.item(item) for each in self.versions if item in each.positions]

    def labels(self, item: str) -> dict[int, str]:
        """The codes that have had one meaning in every version."""
        return agreed_labels(item_codings(self.versions, item))


@dataclass(frozen=True)
class Version:
    instrument: Instrument
    # Items that only other versions have.
    absent: tuple[str, ...]
    # Those on which giving one answer throughout is looked for.
    rated: frozenset[str]
    free_text: frozenset[str]
    dated: frozenset[str]
    unscored: frozenset[str]


@dataclass(frozen=True)
class Measure:
    """A column of `daily`: a scale, an item that no scale uses, or a fact about the instrument."""

    instrument: str
    part: str
    id: str
    column: Column
    # A class or a screen has no mean, so a day with several takes the highest.
    highest: bool = False
    adds_up: bool = False


class Catalogue:
    def __init__(self, study: Study, session: Session, selection: Selection) -> None:
        self.study_name = next(iter(study.protocol.study.name.values()))
        self.simulated = read_setting(session, SIMULATED) is not None
        self.holds = selection.describe(limited_to(study))
        self.selection, self.session, self.arms = selection, session, study.protocol.arms
        definitions = (*session.exec(select(ProtocolVersion.definition)), study.protocol.definition)
        self.rules = [rule for definition in definitions for rule in json.loads(definition)["rule"]]
        self.own_rules = frozenset(rule["id"] for rule in self.rules if rule["when"] == "event")
        self.own_rules |= set(JOINING_RULES)
        stored = {
            id: study.version(session, id) for id in sorted(session.exec(select(col(InstrumentVersion.id))))
        }
        known = list(dict.fromkeys([*_asked_today(study), *stored.values()]))
        forms = {id: self._form(id, known) for id in dict.fromkeys(each.id for each in known)}
        require_known(selection.instruments, forms, "instrument")
        self.forms = {id: form for id, form in forms.items() if id in (selection.instruments or forms)}
        self.versions = {id: _version(each, forms[each.id]) for id, each in stored.items()}
        self.by_wording = {(each.id, each.version, each.wording_version): each for each in known}
        self.measures = _named_apart([each for form in self.forms.values() for each in _measures(form)])
        self.protocol, self.library, self.clock = study.protocol, study.library, study.clock
        current = [study.library.get(id) for id in forms if id in study.library.ids]
        self.outcomes = [
            each for each in study_outcomes(study.protocol, current) if each.instrument in self.forms
        ]
        self.tables = {table.name: table for table in self._tables()}

    def rules_asking(self, instruments: tuple[str, ...]) -> set[str]:
        asking = ((rule["id"], ask["instrument"]) for rule in self.rules for ask in rule.get("ask", ()))
        return {rule for rule, instrument in asking if instrument in instruments}

    def _form(self, id: str, known: list[Instrument]) -> Form:
        versions = tuple(each for each in known if each.id == id)
        items: dict[str, Item] = {}
        scales: dict[str, Scale] = {}
        for version in versions:
            items |= {item.id: item for item in version.items if item.id not in items}
            scales |= {scale.id: scale for scale in version.scales if scale.id not in scales}
        asks = (ask for rule in self.rules if rule["when"] == "premenstrual" for ask in rule.get("ask", ()))
        return Form(id, versions, items, scales, any(ask["instrument"] == id for ask in asks))

    def _tables(self) -> Iterator[Table]:
        yield from (layout.RESPONSES, layout.SCORES, FLAGS, layout.PROMPTS, layout.CYCLES)
        yield replace(layout.DAILY, columns=(*layout.DAILY.columns, *(each.column for each in self.measures)))
        yield from (layout.PARTICIPANTS, OUTCOMES, ALERTS, STAGES)
        if self.selection.since:
            yield from (layout.UPDATES, layout.ERASURES)


def free_name(name: str, taken: set[str], longest: int = 100) -> str:
    """The name, cut to length and numbered if it is taken. Adds it to those taken."""
    chosen, number = name[:longest], 1
    while chosen in taken:
        number += 1
        chosen = f"{name[: longest - len(str(number)) - 1]}_{number}"
    taken.add(chosen)
    return chosen


def _asked_today(study: Study) -> Iterator[Instrument]:
    protocol = study.protocol
    for asks in (*(rule.ask for rule in protocol.rules), *(plan.ask for plan in protocol.campaigns)):
        for ask in asks:
            yield from (study.instrument_for(ask, language) for language in protocol.study.languages)
    for ask, language in product(protocol.joining.asks, protocol.study.languages):
        yield protocol.joining.as_asked(study.instrument_for(ask, language))


def _version(instrument: Instrument, form: Form) -> Version:
    def of_kind(*kinds: str) -> frozenset[str]:
        return frozenset(item.id for item in instrument.items if item.kind in kinds and item.expected is None)

    absent = tuple(id for id in form.items if id not in instrument.positions)
    unscored = frozenset(item.id for item in _unscored(form) if item.id in instrument.positions)
    return Version(
        instrument, absent, of_kind("choice", "rating"), of_kind("text"), of_kind("date"), unscored
    )


def _unscored(form: Form) -> list[Item]:
    scored = {id for scale in form.scales.values() for id in scale.items}
    return [
        item
        for item in form.items.values()
        if item.numeric and item.expected is None and item.id not in scored
    ]


def _measures(form: Form) -> Iterator[Measure]:
    for id, scale in form.scales.items():
        labels, agreed = scale_labels(scale), agreed_labels(scale_codings(form.versions, id))
        combined = "highest" if labels else "sum" if scale.adds_up else "mean"
        meaning = f"{scale.title} ({form.id}); the day's {combined}"
        column = Column(f"{form.id}_{id}", "number", meaning, agreed)
        yield Measure(form.id, "scale", id, column, bool(labels), scale.adds_up)
    for item in _unscored(form):
        meaning = f"{item.text} (the day's {'sum' if item.adds_up else 'mean'})"
        column = Column(
            f"{form.id}_{item.id}", "number", meaning, {} if item.adds_up else form.labels(item.id)
        )
        yield Measure(form.id, "item", item.id, column, adds_up=item.adds_up)
    yield Measure(form.id, "count", "", Column(f"{form.id}_n", "integer", f"Responses to {form.id} that day"))
    if form.premenstrual:
        meaning = f"The cycle's premenstrual {form.id} score was given that day"
        yield Measure(form.id, "premenstrual", "", Column(f"{form.id}_premenstrual", "boolean", meaning))


def _named_apart(measures: list[Measure]) -> list[Measure]:
    taken = set(layout.DAILY.names)
    return [
        replace(each, column=replace(each.column, name=free_name(each.column.name, taken)))
        for each in measures
    ]
