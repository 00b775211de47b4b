import pytest


def test_nothing_is_taken_from_the_paper(refused):
    problems = refused(settings=None)
    assert len(problems) == 6
    assert all("it is required" in problem for problem in problems)


def test_overrides_replace_and_complete_the_table(load, clean, settings):
    text = settings.replace("distance,8\n", "").replace("6800", "ask")
    assert load(settings=text, distance="8", fuel_price=6800, order_cost=None) == clean


def test_names_in_any_spelling(load, settings):
    case = load(settings=settings + "Fee per trip,TRUE\nLoadPenalty,3%\n")
    assert (case.settings.fee_per_trip, case.settings.load_penalty) == (True, 0.03)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("distance,8\n", "", "Setting distance: it is required. Give it a value in settings.csv"),
        ("6800", '"6,800"', "row 6 (fuel_price): '6,800' could be 6800 or 6.8"),
        ("6800", "Rp 6.800", "row 6 (fuel_price): 'Rp 6.800' could be 6800 or 6.8"),
        ("556", "556\ndistance,9", "row 8: distance is set twice"),
        ("556", "556\nmax_cyle,2", "Did you mean max_cycle?"),
        ("556", "556\n,2", "row 8, column name: name the setting"),
        ("name", "thing", "row 1: there is no column called name"),
    ],
)
def test_one_fault_gives_one_message(refused, settings, old, new, message):
    (problem,) = refused(settings=settings.replace(old, new))
    assert message in problem


def test_half_a_number_is_not_taken_for_a_note(refused, settings):
    (problem,) = refused(settings=settings.replace("value", "value,note").replace("6800", "6,800"))
    assert problem.startswith("settings.csv, row 6: it has more cells")
