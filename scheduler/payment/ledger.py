"""Each earning is written down when it happens, at that day's rate, so no later edit can take it away."""

from babel import Locale
from sqlalchemy import func
from sqlmodel import Session, col, select

from scheduler.diary.diary import COUNTED, Diary
from scheduler.diary.engagement import own_rules
from scheduler.payment.money import money, units
from scheduler.protocol.team import Reward
from scoring.errors import InputError
from storage.audit import audit
from storage.tables import PaymentBalance, PaymentEntry, Prompt, PromptStatus

PAID, ADJUSTMENT = "paid", "adjustment"
LONGEST_NOTE = 200


def reward_joining(diary: Diary) -> None:
    _earn(diary, "joining", "joining", _rewards(diary, "joining"))


def reward_survey(diary: Diary, prompt: Prompt) -> None:
    """For a prompt that has just been completed."""
    if rule := diary.protocol.rules_by_id.get(prompt.rule):
        _earn(
            diary, "survey", f"survey/{prompt.id}", [r for r in _rewards(diary, "survey") if r.covers(rule)]
        )


def reward_finishing(diary: Diary) -> None:
    if rewards := _rewards(diary, "finishing"):
        share = overall_compliance(diary) or 0
        _earn(diary, "finishing", "finishing", [r for r in rewards if share >= (r.compliance_at_least or 0)])


def overall_compliance(diary: Diary) -> float | None:
    """Since she joined. None if no survey has reached her and closed."""
    counts = select(func.count(), func.count().filter(col(Prompt.status) == PromptStatus.COMPLETED))
    asked = col(Prompt.status).in_(COUNTED), col(Prompt.rule).not_in(own_rules(diary.protocol))
    counted, completed = diary.session.exec(counts.where(Prompt.participant == diary.code, *asked)).one()
    return completed / counted if counted else None


def balances(session: Session, code: str) -> list[PaymentBalance]:
    """One, unless the study has changed its currency."""
    hers = select(PaymentBalance).where(PaymentBalance.participant == code)
    return list(session.exec(hers.order_by(PaymentBalance.currency)))


def still_owed(diary: Diary, locale: Locale | str = "en") -> str:
    """In words, or empty if nothing is."""
    owing = (each for each in balances(diary.session, diary.code) if each.owed > 0)
    return " + ".join(money(each.owed, each.currency, locale) for each in owing)


def record_by_staff(
    diary: Diary, kind: str, amount: int, currency: str, *, key: str, note: str, by: str
) -> None:
    """A payment or an adjustment; below zero, it takes one back. A repeat of `key` does nothing."""
    if len(note) > LONGEST_NOTE:
        raise InputError(f"Note: it has {len(note):,} characters; cut it to {LONGEST_NOTE}")
    if not note and (kind == ADJUSTMENT or amount < 0):
        raise InputError("Note: say why, as this corrects the record")
    if _is_recorded(diary, key := f"{kind}/{key}"):
        return
    balance = _balance(diary, currency)
    if kind == PAID and amount > max(balance.owed, 0):
        raise InputError(
            f"nothing was recorded, as {diary.code} is owed {money(balance.owed, currency)};"
            " check the amount, or whether someone has just paid her. To pay more, first add to her earnings"
        )
    if (had := balance.paid if kind == PAID else balance.earned) + amount < 0:
        raise InputError(f"Amount: at most {money(had, currency)} can be taken back")
    entry = _enter(diary, balance, kind, key, amount)
    entry.actor, entry.sealed_note = by, diary.study.keys.seal(note) if note else None
    action = "record_payment" if kind == PAID else "adjust_earnings"
    audit(diary.session, diary.now, by, action, diary.code, money(amount, currency))


def _rewards(diary: Diary, earned_by: str) -> list[Reward]:
    payment = diary.protocol.payment
    return [each for each in payment.rewards if each.earned_by == earned_by] if payment else []


def _earn(diary: Diary, kind: str, key: str, rewards: list[Reward]) -> None:
    payment = diary.protocol.payment
    if payment is None or not rewards or _is_recorded(diary, key):
        return
    balance = _balance(diary, payment.currency)
    amount = sum(units(each.amount, payment.currency) for each in rewards)
    if payment.at_most:
        amount = min(amount, units(payment.at_most, payment.currency) - balance.earned)
    if amount > 0:
        _enter(diary, balance, kind, key, amount)


def _is_recorded(diary: Diary, key: str) -> bool:
    same = select(PaymentEntry.id).where(PaymentEntry.participant == diary.code, PaymentEntry.key == key)
    return diary.session.exec(same).first() is not None


def _balance(diary: Diary, currency: str) -> PaymentBalance:
    stored = diary.session.get(PaymentBalance, (diary.code, currency))
    return stored or PaymentBalance(participant=diary.code, currency=currency)


def _enter(diary: Diary, balance: PaymentBalance, kind: str, key: str, amount: int) -> PaymentEntry:
    if kind == PAID:
        balance.paid += amount
    else:
        balance.earned += amount
    entry = PaymentEntry(
        participant=diary.code, kind=kind, key=key, amount=amount, currency=balance.currency, at=diary.now
    )
    diary.session.add_all([balance, entry])
    return entry
