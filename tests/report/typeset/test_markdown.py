import html
import random
import re

from markdown_it import MarkdownIt

from exactbound.report.typeset.document import Heading, Paragraph, Proof, Table, Verbatim
from exactbound.report.typeset.markdown import escaped, for_github

PIECES = [*"\\`*_{}[]()<>#+-.!|~$&@:a1é中", "<script>", "&amp;", "](x)", "http://a.b", "$$", r"\(", "a b"]


def test_any_text_comes_out_of_a_renderer_as_it_went_in():
    source, renderer = random.Random(5), MarkdownIt("commonmark").enable(["table", "strikethrough"])
    for _ in range(300):
        text = "".join(source.choices(PIECES, k=8))
        page = renderer.render(
            for_github([Heading(Verbatim(text), 2), Table(["a"], [[Verbatim(text)]], "l")])
        )
        for tag in ("h2", "td"):
            content = re.sub("</?span>", "", re.search(f"<{tag}>(.*)</{tag}>", page)[1])
            assert "<" not in content
            assert html.unescape(content) == text


def test_text_holds_no_delimiter_of_mathematics():
    assert not re.search(r"\$|\\\(|\\begin", escaped(r"$x$ and $$y$$ and \(z\) and \begin{align}"))


def test_the_mark_that_ends_a_proof_is_not_lost_in_a_table():
    page = (
        MarkdownIt()
        .enable("table")
        .render(for_github([Proof([Paragraph("So:"), Table(["a"], [["b"]], "l")])]))
    )
    assert page.endswith("</table>\n<p>∎</p>\n")
