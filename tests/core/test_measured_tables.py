"""The tables that ``make validate`` and ``make bench`` write."""

from figures import Figure, as_table, by_case, with_sd


def test_each_figure_keeps_its_column_and_one_miss_marks_the_row():
    cases = {
        "Rhone": [Figure("Error", "40", "≤ 30", False), Figure("Bias", "-2", "± 5", True)],
        "Gries": [Figure("Count", "3"), Figure("Bias", "1e-3")],
    }
    assert by_case("Glacier", cases).splitlines() == [
        "| Glacier | Error | Target | Bias | Target | Count | |",
        "|---|---|---|---|---|---|---|",
        "| Rhone | 40 | ≤ 30 | −2 | ± 5 |  | **missed** |",
        "| Gries |  |  | 1e-3 |  | 3 |  |",
    ]


def test_deviations_get_a_column_only_where_a_figure_has_one():
    assert as_table([Figure("ELA", "2900 m")]).endswith("| ELA | 2900 m |  |  |")
    assert as_table([with_sd("ELA", 2900, 40)]).endswith("| ELA | 2900 m | 40 m |  |  |")
