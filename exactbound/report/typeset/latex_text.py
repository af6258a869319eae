"""Any text as ASCII that pdflatex sets, with the fonts that every installation has, and does not obey."""

import re
import unicodedata

from exactbound.report.terminal import printable


def _commands(table: str, template: str = "\\{}") -> dict[str, str]:
    """From words that each hold a character and then the name of its command."""
    return {word[0]: template.format(word[1:]) for word in table.split()}


GREEK = _commands(
    "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho "
    "ςvarsigma σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ϵepsilon ϕphi ϑvartheta ϱvarrho ϖvarpi "
    "ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega"
)
"""The Greek letters that look like no Latin one, with their commands in mathematics."""

_MATHEMATICS = {
    **GREEK,
    **_commands(
        "$mathdollar ≤le ≥ge ≠ne ≈approx ±pm ×times ÷div ·cdot ∞infty →to ←leftarrow ↔leftrightarrow "
        "⇒Rightarrow ∈in ∉notin ⊂subset ⊆subseteq ∪cup ∩cap ∑sum ∏prod ∫int √surd ∂partial ∇nabla ∀forall "
        "∃exists ∅emptyset ∼sim ≡equiv ℓell †dagger ‡ddagger •bullet §mathsection £mathsterling"
    ),
    **_commands("ℕN ℤZ ℚQ ℝR ℂC 𝔼E ℙP", r"\mathbb{{{}}}"),
    **_commands(r"⁰0 ¹1 ²2 ³3 ⁴4 ⁵5 ⁶6 ⁷7 ⁸8 ⁹9 ⁺+ ⁻- °\circ ′\prime", "^{}"),
    **_commands("₀0 ₁1 ₂2 ₃3 ₄4 ₅5 ₆6 ₇7 ₈8 ₉9", "_{}"),
    **_commands("−- ⁄/", "{}"),
}
_TEXT = {
    **{sign: f"\\{sign}" for sign in "#%&_{}"},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    **_commands(
        r"\textbackslash <textless >textgreater |textbar ~textasciitilde ^textasciicircum ßss æae ÆAE œoe "
        "ŒOE øo ØO łl ŁL ıi ȷj …dots –textendash —textemdash ‘textquoteleft ’textquoteright "
        "“textquotedblleft ”textquotedblright ¡textexclamdown ¿textquestiondown",
        "\\{}{{}}",
    ),
    **_commands(
        "ðdh ÐDH þth ÞTH đdj ĐDJ ŋng ŊNG «guillemotleft »guillemotright „quotedblbase",
        r"{{\fontencoding{{T1}}\selectfont\{}}}",
    ),
    '"': r"{\ttfamily\char34}",
    # Braces keep these from joining a ligature, or from being read as an option of the command before.
    **{sign: f"{{{sign}}}" for sign in "`[]*"},
}
_ABOVE = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c", "`'^~=u.\"rHv", strict=True)
)
_BELOW = {"\u0323": "d", "\u0326": "c", "\u0327": "c", "\u0331": "b"}
_MATHEMATICAL_ACCENTS = {
    "\u0301": "acute",
    "\u0302": "hat",
    "\u0303": "tilde",
    "\u0304": "bar",
    "\u0308": "ddot",
}
_OGONEK = "\u0328"
_RUN = 18  # narrow characters without a space, after which a line may end


def escaped(text: str) -> str:
    """A character that the standard fonts lack is shown by its code point, as in [U+4E2D]."""
    pieces: list[str] = []
    run = 0
    for cluster in _clusters(printable(text)):
        piece = _cluster(cluster)
        run = (
            0
            if cluster == " "
            else run + (8 if "[U+" in piece else 1 if re.fullmatch("[a-ln-vx-z0-9._-]", piece) else 2)
        )
        if run > _RUN:
            pieces.append(r"\allowbreak{}")
            run = _RUN // 2
        elif pieces and piece == pieces[-1] and piece in ("-", "'", ","):
            pieces.append(r"\kern0pt ")
        pieces.append(piece)
    return "".join(pieces)


def _clusters(text: str) -> list[str]:
    """Each character with the accents that follow it."""
    clusters: list[str] = []
    for sign in text:
        if clusters and unicodedata.combining(sign) and len(clusters[-1]) < 4:
            clusters[-1] += sign
        else:
            clusters.append(sign)
    return clusters


def _cluster(cluster: str) -> str:
    if (plain := _character(unicodedata.normalize("NFC", cluster))) is not None:
        return plain
    base, *marks = list(unicodedata.normalize("NFD", cluster))
    letter = _character(base)
    if base in GREEK and (accent := _MATHEMATICAL_ACCENTS.get("".join(marks))):
        return rf"\ensuremath{{\{accent}{{{GREEK[base]}}}}}"
    known = all(mark in (*_ABOVE, *_BELOW, _OGONEK) for mark in marks)
    if letter and known and base.isalpha() and base not in _MATHEMATICS:
        return _accented(letter, marks)
    spelled = [_character(sign) for sign in unicodedata.normalize("NFKC", cluster)]
    if None not in spelled:
        return "".join(filter(None, spelled))
    return "".join(f"{{[U+{ord(sign):04X}]}}" for sign in cluster)


def _character(sign: str) -> str | None:
    if sign in _MATHEMATICS:
        return rf"\ensuremath{{{{{_MATHEMATICS[sign]}}}}}"
    return _TEXT.get(sign, sign if sign.isascii() else None)


def _accented(letter: str, marks: list[str]) -> str:
    if letter in ("i", "j") and marks[0] in _ABOVE:
        letter = f"\\{letter}"
    for mark in marks:
        if mark == _OGONEK:
            letter = rf"{{\fontencoding{{T1}}\selectfont\k{{{letter}}}}}"
        else:
            letter = f"\\{_ABOVE.get(mark) or _BELOW[mark]}{{{letter}}}"
    return letter
