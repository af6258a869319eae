"""Documents as LaTeX. Whatever the width of the page, and in one column or two, nothing runs off it."""

import re
from collections.abc import Sequence
from itertools import pairwise

from exactbound.report.typeset import document as parts
from exactbound.report.typeset.document import Block, Text, spans, width
from exactbound.report.typeset.latex_text import escaped

DEFINITIONS = r"""\usepackage{amsmath,amssymb,array,booktabs,graphicx}
\providecommand{\exactboundfolder}{.}
\newtheorem{exactboundtheorem}{Theorem}[section]
\newenvironment{exactboundproof}
  {\par\noindent\textit{Proof.}\enspace\ignorespaces}
  {\par\addvspace{\medskipamount}}
\newcommand{\exactboundqed}{\ifvmode\nobreak\vskip-\baselineskip\noindent\fi
  \unskip\nobreak\hfil\penalty50\quad\null\nobreak\hfill$\square$}
\newcommand{\exactboundlead}[1]{\ifvmode\addvspace{\medskipamount}\noindent\fi\textit{#1.}\enspace}
\newcommand{\exactboundkeep}{\par\csname @beginparpenalty\endcsname=9999\relax}
\newcommand{\exactboundstay}{\csname @endparpenalty\endcsname=9999\relax}
\newenvironment{exactbounddisplay}
  {\exactboundkeep\list{}{\leftmargin1em\rightmargin1em\topsep\medskipamount\partopsep0pt}%
   \centering\lineskiplimit3pt\lineskip3pt\item\relax}
  {\endlist}
\newenvironment{exactboundlines}[1]
  {\exactboundkeep\list{}{\leftmargin#1\labelwidth#1\topsep\smallskipamount\partopsep0pt
   \itemsep2pt\parsep0pt}\rightskip0pt plus1fil\relax}
  {\endlist}
\newsavebox{\exactboundbox}
\newenvironment{exactboundtable}
  {\exactboundkeep\center\small\renewcommand{\arraystretch}{1.35}\parskip0pt}
  {\endcenter}
\newenvironment{exactboundrows}[1]
  {\begin{lrbox}{\exactboundbox}\begin{tabular}{#1}}
  {\end{tabular}\end{lrbox}\leavevmode\ifdim\wd\exactboundbox>\linewidth
     \resizebox{\linewidth}{!}{\usebox{\exactboundbox}}\else\usebox{\exactboundbox}\fi
   \par\nointerlineskip}
\newenvironment{exactboundfigure}[1]
  {\center\minipage{\linewidth}\small\centering\expandafter\def\csname @captype\endcsname{figure}%
   \includegraphics[width=\ifdim\linewidth>3.7in 3.7in\else\linewidth\fi]{\exactboundfolder/#1}}
  {\endminipage\endcenter}
"""
"""What the preamble needs for `body`."""

_LINE = 97  # digits across a table
_NARROWEST = 30  # digits across a column whose lines are broken
_TALLEST = 14  # lines of a table that is kept on one page


def body(blocks: Sequence[Block]) -> str:
    lenient = r"\begingroup\tolerance=2000 \emergencystretch=\linewidth"
    return f"{lenient}\n{_run_on(blocks)}\n\\par\\endgroup\n"


def standalone(preamble: str, text: str) -> str:
    opening = r"""\documentclass[11pt]{article}
\usepackage[margin=1.1in]{geometry}
"""
    return f"{opening}{preamble}\\raggedbottom\n\\begin{{document}}\n\\appendix\n{text}\\end{{document}}\n"


def _block(block: Block) -> str:
    match block:
        case parts.Heading(text, level):
            return f"\\{'sub' * (level - 1)}section{{{_text(text)}}}"
        case parts.Paragraph(text, lead):
            return rf"\exactboundlead{{{lead}}}" * bool(lead) + _text(text)
        case parts.Display(tex):
            return _environment("exactbounddisplay", rf"${_formula(tex)}$")
        case parts.Listing(lines):
            margin = 2 + max(len(label) for label, _ in lines) // 2
            items = (rf"\item[\textup{{{label}}}] {_text(text)}" for label, text in lines)
            return _environment("exactboundlines", "\n".join(items), f"{{{margin}em}}")
        case parts.Table():
            return _table(block)
        case parts.Command(line):
            return _environment("exactbounddisplay", rf"\texttt{{{escaped(line)}}}")
        case parts.Figure(file, caption):
            return _environment("exactboundfigure", f"\\caption{{{_text(caption)}}}", f"{{{file}}}")
        case parts.Theorem(key, file, blocks):
            # Not as the optional argument, which LaTeX would not break over lines.
            name = rf"\label{{thm:{key}}}\textup{{({_text(parts.Verbatim(file, typewriter=True))}).}}"
            return _environment("exactboundtheorem", _run_on(blocks), name)
        case parts.Proof(blocks):
            content = _run_on(blocks)
            if isinstance(blocks[-1], parts.Table):  # the mark that ends the proof stays on its page
                before, start, rest = content.rpartition(r"\begin{exactboundtable}")
                content = rf"{before}\exactboundstay{start}{rest}"
            return _environment("exactboundproof", content + r"\exactboundqed")


def _run_on(blocks: Sequence[Block]) -> str:
    """The text after a display or a table goes on without an indent."""
    result = _block(blocks[0])
    for before, block in pairwise(blocks):
        if isinstance(block, parts.Paragraph):
            result += "\n\n" if isinstance(before, parts.Paragraph) or block.lead else "\n\\noindent "
        else:
            result += "\n\n" if isinstance(block, parts.Heading | parts.Theorem | parts.Proof) else "\n"
        result += _block(block)
    return result


def _environment(name: str, content: str, arguments: str = "") -> str:
    return f"\\begin{{{name}}}{arguments}\n{content}\n\\end{{{name}}}"


def _text(text: Text) -> str:
    return "".join(map(_span, spans(text)))


def _span(span: parts.Span) -> str:
    match span:
        case parts.Formula(tex):
            return f"${_formula(tex)}$"
        case parts.Verbatim(text, typewriter):
            shown = escaped(text)
            return rf"\textup{{\texttt{{{shown}}}}}".replace(r"\_", r"\char95 ") if typewriter else shown
        case parts.Reference(key):
            return rf"\ref{{thm:{key}}}"
    return escaped(span)


def _formula(tex: str) -> str:
    """Letters beyond ASCII stand only inside \\text."""
    return re.sub(r"[^\x00-\x7f]", lambda letter: escaped(letter[0]), tex)


def _width(text: Text) -> int:
    return sum(map(_span_width, spans(text)))


def _span_width(span: parts.Span) -> int:
    if isinstance(span, parts.Formula):
        return width(span.tex)
    if isinstance(span, parts.Reference):
        return 4
    words = span if isinstance(span, str) else span.text
    return len(words) + sum(map(str.isupper, words)) // 2 + 8 * escaped(words).count("[U+")


def _table(table: parts.Table) -> str:
    """The widest columns are broken into lines. A tall table is a stack of rows, which a page may divide."""
    sizes = [[_width(cell) for cell in row] for row in (table.header, *table.rows)]
    natural = [max(column) for column in zip(*sizes, strict=True)]
    cap = max(1, min(max(natural), _LINE))
    while cap > _NARROWEST and sum(min(size, cap) + 3 for size in natural) > _LINE:
        cap -= 1
    tall = sum(-(-max(row) // cap) for row in sizes) > _TALLEST
    columns = "".join(
        rf">{{\raggedright\arraybackslash}}p{{{cap / 2:g}em}}"
        if size > cap
        else f"w{{{side}}}{{{size / 2 + 0.25:g}em}}"
        if tall
        else side
        for size, side in zip(natural, table.alignment, strict=True)
    )
    lines = list(map(_row, table.rows)) or [""]
    lines[0] = "\n".join([r"\toprule", _row(table.header), r"\midrule", lines[0]])
    lines[-1] += "\n\\bottomrule"
    pieces = lines if tall else ["\n".join(lines)]
    stack = (_environment("exactboundrows", piece, f"{{@{{}}{columns}@{{}}}}") for piece in pieces)
    return _environment("exactboundtable", "\n".join(stack))


def _row(cells: Sequence[Text]) -> str:
    return " & ".join(map(_text, cells)) + r" \\"
