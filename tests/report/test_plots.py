import math
from itertools import pairwise

import pytest

import exactbound as eb
from exactbound.report import plots


def drawn(figure, label):
    (axes,) = figure.axes
    (artist,) = [each for each in (*axes.lines, *axes.collections) if each.get_label().startswith(label)]
    points = artist.get_xydata() if hasattr(artist, "get_xydata") else artist.get_offsets()
    return [(x, y) for x, y in points.tolist()]


def test_the_certificate_lies_above_the_integrand_and_touches_it_at_the_atoms(stored):
    figure = plots.plot_bound(stored["scarf"], None)
    integrand, certificate = (dict(drawn(figure, label)[:-1]) for label in ("integrand", "certificate"))
    assert all(y == pytest.approx(max(x - 140, 0)) for x, y in integrand.items())
    assert all(certificate[x] >= y for x, y in integrand.items())
    assert min(integrand) == 0
    assert drawn(figure, "atoms") == [(90, 0), (190, 50)] == [(x, certificate[x]) for x in (90, 190)]


def test_a_jump_is_not_drawn_as_a_line(stored):
    points = drawn(plots.plot_bound(stored["markov"], None), "integrand")
    assert {y for _, y in points if not math.isnan(y)} == {0, 1}
    assert all(a == b or math.isnan(a + b) for (_, a), (_, b) in pairwise(points))


def test_a_recourse_function_is_drawn_also_where_the_proof_has_no_basis(result):
    points = drawn(result("recourse").plot(), "integrand")[:-1]
    assert len(points) > 100
    assert all(y == pytest.approx(max(x, 3 * x - 2)) for x, y in points)


def test_under_a_law_the_certificate_lies_above_the_integrand():
    figure = eb.Problem("E[sqrt(x)]", laws={"x": eb.Uniform(1, 9)}).bound(tol="1e-2").plot()
    points = [(x, y) for x, y in drawn(figure, "certificate") if not math.isnan(x)]
    assert all(math.sqrt(x) - 1e-12 <= y <= math.sqrt(x) + 0.5 for x, y in points)


def test_two_variables_show_the_cells_the_atoms_and_the_directions(stored, result):
    figure = plots.plot_bound(stored["marshall_olkin"], None)
    assert len(figure.axes[0].collections[0].get_paths()) == 3
    assert (1, 1) in drawn(figure, "atoms")
    arrows = result("hull").plot().axes[0].texts
    assert arrows
    assert all(arrow.xy[0] > arrow.xyann[0] and arrow.xy[1] == arrow.xyann[1] for arrow in arrows)


def test_the_bracket_is_drawn_as_it_closes(result):
    bracket = result("twostage-uniform")
    figure = bracket.plot()
    for label, end in (("lower", bracket.lower), ("upper", bracket.upper)):
        assert drawn(figure, label)[-1] == (len(bracket.history), float(end))


@pytest.mark.parametrize("name", ["infeasible", "unbounded", "assumed", "twostage-infeasible"])
def test_a_result_of_any_status_has_a_picture_that_jupyter_shows(result, name):
    assert result(name).plot()._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(("suffix", "start"), [("pdf", b"%PDF"), ("PNG", b"\x89PNG"), ("svg", b"<?xml")])
def test_the_name_of_the_file_gives_its_format(result, tmp_path, suffix, start):
    result("vanish").plot(tmp_path / f"picture.{suffix}")
    assert (tmp_path / f"picture.{suffix}").read_bytes().startswith(start)


def test_what_cannot_be_drawn_is_refused_with_the_reason(result, monkeypatch):
    with pytest.raises(eb.Unsupported, match="one or two variables"):
        result("many").plot()
    with pytest.raises(eb.InputError, match=r"\.pdf, \.png or \.svg"):
        result("vanish").plot("picture.gif")
    monkeypatch.setattr(plots, "find_spec", lambda name: None)
    with pytest.raises(ImportError, match="pip install"):
        result("vanish").plot()
