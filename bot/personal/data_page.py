"""Her data as one page that a phone can open, with no script and no other file."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from html import escape

from babel.dates import format_date

from bot.messages.catalogue import Catalogues, Words
from bot.personal.data_copy import ARM_WITHHELD, Row, data_copy, her_data
from bot.personal.own_record import OwnRecord, own_record
from scheduler.study.study import Study

_STYLE = (
    "body{font:17px/1.45 system-ui,sans-serif;max-width:40em;margin:auto;padding:1em;overflow-wrap:anywhere}"
    ":root{color-scheme:light dark}dt{opacity:.75;margin-top:.6em}dd{margin:0;font-weight:600}"
    "dd,p{white-space:pre-line}summary{padding:.6em 0}details{border-top:1px solid #8885}"
)


@dataclass(frozen=True)
class DataFiles:
    page: bytes
    everything: bytes


def data_files(study: Study, code: str, language: str) -> DataFiles:
    words = Catalogues(study.folder, [language]).words(language)
    body = "\n".join(_body(her_data(study, code), own_record(study, code, language), words))
    page = (
        f'<!doctype html><html lang="{escape(language.replace("_", "-"))}"'
        f' dir="{words.locale.text_direction}">'
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{_tag('title', _title(words))}<style>{_STYLE}</style>\n{body}</html>\n"
    )
    return DataFiles(page.encode(errors="replace"), data_copy(study, code))


def _title(words: Words) -> str:
    _ = words
    return _("Your diary")


def _body(data: Row, record: OwnRecord, words: Words) -> Iterator[str]:
    _, her = words, data["participant"]
    yield _tag("h1", record.study)
    yield _tag("p", _("Your study code is {code}.", code=her["code"]))
    if her["arm"] == ARM_WITHHELD:
        yield _tag(
            "p", _("Your group is left out, because this study is blinded. Ask the team when it is over.")
        )
    elif her["arm"]:
        yield _tag("p", _("Your group: {arm}", arm=her["arm"]))
    yield _tag("p", _("Time zone: {zone}", zone=her["time_zone"].replace("_", " ")))
    yield _tag("h2", _("Bleeding"))
    yield _pairs(_bleeding(record, _)) or _tag("p", _("No periods recorded yet."))
    yield _tag("h2", _("Your answers"))
    for response in sorted(data["responses"], key=lambda each: (each["date"], each["id"]), reverse=True):
        if response["status"] != "discarded":
            heading = _tag("summary", f"{_day(response['date'], _)} · {response['questionnaire']}")
            yield f"<details>{heading}{_pairs(_answers(response, _))}</details>"
    if messages := [each for each in data["team_messages"] if each["status"] != "draft"]:
        yield _tag("h2", _("Messages with the study team"))
        names = [_("The study team") if each["author"] else _("You") for each in messages]
        yield _pairs(
            [(f"{_day(m['at'].date(), _)} · {n}", m["text"]) for m, n in zip(messages, names, strict=True)]
        )
    yield _tag("h2", _("What you agreed to"))
    for consent in data["consents"]:
        heading = _tag("summary", _day(consent["agreed_at"].date(), _))
        yield f"<details>{heading}{_tag('p', consent['text'])}</details>"
    yield _tag("p", _("The file my-data.json has all of this, with your scores and every other detail."))
    yield _tag("p", _("Questions? Contact {contact}.", contact=record.contact))


def _bleeding(record: OwnRecord, words: Words) -> list[tuple[str, str]]:
    _ = words
    days = [(day, _("Spotting")) for day in record.spotting]
    days += [(day, _("Other bleeding")) for day in record.other_bleeding]
    days += [(day, _("No flow that day")) for day, bled in record.breaks.items() if bled is False]
    days += [(day, _("Pregnancy reported")) for day in record.pregnant]
    days += [(day, _("End of pregnancy reported")) for day in record.pregnancy_over]
    for cycle in record.cycles:
        began = _("Period started") if cycle.start_is_exact else _("Period had started by this day")
        days += [(cycle.start, began), *[(cycle.last_bleeding, _("Last day of period"))] * cycle.end_is_exact]
    return [(_day(day, _), what) for day, what in sorted(days, key=lambda each: each[0])[::-1]]


def _answers(response: Row, words: Words) -> list[tuple[str, str]]:
    _ = words
    shown = (a for a in response["answers"] if not a["superseded"] and a["missing_reason"] != "not_shown")
    return [
        (each["question"], answer_in_words(each) or _("No answer"))
        for each in sorted(shown, key=lambda a: a["position"])
    ]


def answer_in_words(answer: Row) -> str:
    number = "" if answer["value"] is None else f"{answer['value']:.10g}"
    return str(answer["label"] or answer["text"] or number)


def _day(day: date, words: Words) -> str:
    return format_date(day, "long", words.locale)


def _pairs(pairs: list[tuple[str, str]]) -> str:
    return f"<dl>{''.join(_tag('dt', key) + _tag('dd', value) for key, value in pairs)}</dl>" if pairs else ""


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"
