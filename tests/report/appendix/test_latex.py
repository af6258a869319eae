import re
import shutil
import subprocess

import pytest

import exactbound as eb

pytestmark = pytest.mark.skipif(
    not shutil.which("pdflatex"), reason="needs pdflatex, from Debian's texlive-latex-recommended"
)

TITLE = 'Größe & 100% of $α_β$ Ωμέγα \\input{x} }{ ^^M [1] ~#"`|<b> 中文 😀 Łódź\n\n' + "W" * 90


def compile_(folder, name):
    """The log of a run that had no error, and no line, table or page that is too full."""
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "-no-shell-escape", name],
        cwd=folder,
        capture_output=True,
    )
    log = (folder / name).with_suffix(".log").read_text("latin-1")
    assert done.returncode == 0, log[-2000:]
    assert re.findall(r"(?m)^(?:Overfull|Missing character).*\n.*", log) == []
    return log


@pytest.fixture(scope="module")
def folder(stored, every_result, tmp_path_factory):
    names = ["α", "é_1", "x1", "x_1", "需求", "a_very_long_name_" * 5]
    odd = eb.Problem(
        f"E[max({', '.join(names)})]",
        variables=names,
        support=[f"0 <= {name} <= 1" for name in names],
        given=[f"E[{name}] = 1/9" for name in names],
        title=TITLE,
    )
    folder = tmp_path_factory.mktemp("appendix")
    eb.appendix({**stored, **every_result, "odd": odd.bound()}, folder)
    return folder


def test_all_stored_proofs_and_every_kind_of_result_compile_with_no_overfull_line(folder, stored):
    compile_(folder, "appendix.tex")
    assert (folder / "appendix.aux").read_text().count(r"\newlabel{thm:") > len(stored)
    assert (folder / "appendix.tex").read_bytes().isascii()


def test_the_body_and_the_macros_drop_into_a_paper_in_two_columns(folder, tmp_path):
    shutil.copytree(folder, tmp_path / "certified")
    (tmp_path / "paper.tex").write_text(
        r"""\documentclass[twocolumn]{article}
        \usepackage{amsthm}
        \newtheorem{theorem}{Theorem}
        \newcommand{\exactboundfolder}{certified}
        \input{certified/appendix-macros}
        \newcommand{\report}[1]{\typeout{#1 is \expandafter\meaning\csname exactbound/decimal/#1\endcsname}}
        \begin{document}
        \section{At most \certified{marshall_olkin}}
        It is $p \le \certifiedexact{marshall_olkin}$, and \certified{twostage/lower} or \certified{lp}.
        \report{marshall_olkin}\report{lp-large/lower}\report{lp-large/upper}
        \appendix
        \input{certified/appendix-body}
        \end{document}"""
    )
    log = compile_(tmp_path, "paper.tex")
    assert "marshall_olkin is macro:->0.3333333334" in log
    assert "lp-large/lower is macro:->-0.3333333334" in log
    assert "lp-large/upper is macro:->-0.3333333333" in log


def test_a_macro_for_no_result_stops_the_paper(folder):
    source = r"\documentclass{article}\input{appendix-macros}\begin{document}\certified{scraf}\end{document}"
    (folder / "typo.tex").write_text(source)
    with pytest.raises(AssertionError, match="no decimal value for scraf"):
        compile_(folder, "typo.tex")
