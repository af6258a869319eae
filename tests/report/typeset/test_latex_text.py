import pytest

from exactbound.report.typeset.latex_text import escaped


@pytest.mark.parametrize(
    ("text", "tex"),
    [
        ("5% & #1", r"5\% \& \#1"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("Fréchet", r"Fr\'{e}chet"),
        ("Fre\u0301chet", r"Fr\'{e}chet"),
        ("α", r"\ensuremath{{\alpha}}"),
        ("中", "{[U+4E2D]}"),
        ("a\n\nb", r"a\textbackslash{}n\textbackslash{}nb"),
    ],
)
def test_text_is_spelled_and_not_obeyed(text, tex):
    assert escaped(text) == tex


def test_every_character_becomes_ascii_with_balanced_braces():
    for code in [*range(0x3000), 0xD800, 0x1D53C, 0x1F600]:
        tex = escaped(f"a{chr(code)}").replace(r"\{", "").replace(r"\}", "")
        assert tex.isascii()
        assert tex.isprintable()
        assert tex.count("{") == tex.count("}")
