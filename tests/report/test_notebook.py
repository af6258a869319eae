import copy
import dataclasses

import exactbound as eb
from exactbound.checking import read_certificate


def test_a_problem_is_displayed_as_mathematics():
    problem = eb.Problem("E[max(x - 140, 0)]", variables="x", support="x >= 0", given="E[x^2] = 10900")
    shown = problem._repr_markdown_()
    assert r"$\mathbb{E}[x^{2}] = 10900$" in shown
    assert r"Bound $\mathbb{E}[\max\{x - 140, 0\}]$ from above." in shown


def test_a_bound_shows_its_theorem_and_its_distribution(result):
    shown = result("assumed")._repr_markdown_()
    assert "Assume that $f$ is convex" in shown
    assert r"$$\mathbb{E}[f(x)] \le \dfrac{1}{2} = 0.5.$$" in shown
    assert "Let $x$ take the values $0$ and $1$" in shown


def test_programs_and_their_answers_are_displayed(result):
    solution = result("lp")
    assert r"$3x_{0} + x_{1} \le 1$" in solution.program._repr_markdown_()
    assert r"| $x_{0}$ | $\frac{1}{5}$ |" in solution._repr_markdown_()
    assert "| $x$ | $4$ |" in result("twostage")._repr_markdown_()
    model = eb.twostage.Model([1, 3], [[-1, -1]], [eb.Uniform(-3, 0)], first_stage=1)
    assert r"$\xi$ is uniform on $[-3, 0]$" in model._repr_markdown_()


def test_every_display_and_every_repr_is_short(every_result):
    for result in every_result.values():
        assert len(result._repr_markdown_()) < 3000
        assert len(repr(result)) < 100
        assert "\n" not in repr(result)


def test_a_title_stays_text():
    problem = eb.Problem("E[x]", variables="x", support="0 <= x <= 1", title="<img src=x> $a$\n# *b*")
    for shown in (problem._repr_markdown_(), problem.bound()._repr_markdown_()):
        heading = shown.splitlines()[0]
        assert heading.startswith("#### &lt;img src=x&gt; ")
        assert heading.endswith(r"n\# \*b\*")
        assert "$" not in heading


def test_a_title_cannot_command_the_terminal(result):
    for original in (result("vanish"), result("twostage")):
        data = copy.deepcopy(original.certificate.data)
        data["statement"]["title"] = "a\x1b[2J\nb"
        titled = dataclasses.replace(original, certificate=read_certificate(data))
        assert str(titled).startswith(r"a\x1b[2J\nb")
