import pytest

from scoring.answers import Answer, failed_attention, is_shown, item_order, read_typed
from tests.support.own_instruments import LIBRARY

ALL_KINDS = LIBRARY.get("all_kinds")


@pytest.mark.parametrize(
    ("item", "typed", "answer"),
    [
        ("pain", " ７ ", Answer(value=7)),
        ("pain", "no pain!", Answer(value=0)),
        ("pain", "11", None),
        ("pain", "2.5", None),
        ("medicine", "YES", Answer(value=1)),
        ("tablets", "1,5", Answer(value=1.5)),
        ("tablets", "1,200", None),
        ("tablets", "nan", None),
        ("energy", "2 - High", Answer(value=2)),
        ("energy", "I do not know", Answer(missing="dont_know")),
        ("places", "head, belly", Answer(text="1;3")),
        ("places", "1,2", Answer(text="1;2")),
        ("places", "head, foot", None),
        ("comment", "=1+1", Answer(text="=1+1")),
    ],
)
def test_typed_answers(item, typed, answer):
    assert read_typed(ALL_KINDS.item(item), typed) == answer


def test_a_follow_up_is_shown_only_when_its_condition_holds():
    answers = (Answer(value=1), Answer(value=0), Answer(missing="skipped"))
    for follow_up, source in (("places", "pain"), ("tablets", "medicine")):
        shown = [is_shown(ALL_KINDS.item(follow_up), {source: answer}) for answer in answers]
        assert shown == [True, False, False]


def test_a_shuffled_order_repeats_for_its_seed_and_keeps_follow_ups_after_their_source():
    orders = [item_order(ALL_KINDS, seed) for seed in range(30)]
    assert len(set(map(tuple, orders))) > 20
    for seed, order in enumerate(orders):
        assert order == item_order(ALL_KINDS, seed)
        assert sorted(order) == sorted(ALL_KINDS.positions)
        assert order.index("pain") < order.index("places")
        assert order.index("medicine") < order.index("tablets")


def test_only_a_wrong_answer_fails_an_attention_check():
    answers = (Answer(value=1), Answer(value=2), Answer(missing="skipped"))
    assert [failed_attention(ALL_KINDS, {"attention": each}) for each in answers] == [True, False, False]
