import pytest

from lotsizing.widgets.answers import Check

PAIR = Check(lambda: (2, 7.26), "A hint.", tolerance=0.05)
SQUARE = Check(lambda x: x * x, "A hint.", cases=[(2,), (3,)])


@pytest.mark.parametrize(
    ("check", "answer", "verdict"),
    [
        (PAIR, [2, 7.3], "Correct."),
        (PAIR, None, "No answer yet."),
        (PAIR, (2, 7.4), "Not yet. A hint."),
        (PAIR, 2, "Not yet. A hint."),
        (PAIR, "two", "Not yet. A hint."),
        (PAIR, (2, float("nan")), "Not yet. A hint."),
        (PAIR, [2, [7, 8]], "Not yet. A hint."),
        (Check(lambda: "RsS", "A hint."), "RsS", "Correct."),
        (Check(lambda: "RsS", "A hint."), "RS", "Not yet. A hint."),
        (SQUARE, lambda x: x**2, "Correct."),
        (SQUARE, lambda x: 2 * x, "Not yet for the arguments (3,). A hint."),
        (SQUARE, lambda x: None, "No answer yet."),
        (SQUARE, 4, "Pass the function itself, without calling it."),
    ],
)
def test_a_check_prints_its_verdict_and_never_the_answer(check, answer, verdict, capsys):
    check(answer)
    assert capsys.readouterr().out == verdict + "\n"
