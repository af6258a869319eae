from exactbound.report.typeset.names import symbols


def test_names_are_set_as_a_mathematician_would():
    assert symbols(["x1", "alpha", "β_2", "demand", "x_max"]) == {
        "x1": "x_{1}",
        "alpha": r"\alpha",
        "β_2": r"\beta_{2}",
        "demand": r"\mathrm{demand}",
        "x_max": r"x_{\mathrm{max}}",
    }


def test_names_that_would_look_alike_get_different_symbols():
    names = [
        "x1",
        "x_1",
        "x01",
        "alpha",
        "α",
        "A",
        "Α",
        "π",
        "µ",
        "μ",
        "é",
        "e\u0301",
        "_",
        "__",
        "a_b_c",
        "ﬁ",
        "fi",
    ]
    printed = symbols(names)
    assert len({*printed.values(), r"\pi"}) == len(names) + 1
