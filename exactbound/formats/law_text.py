"""Laws from text such as `Normal(mean = 0, sd = 1/2)`."""

from collections.abc import Callable
from fractions import Fraction

from exactbound.formats.expression_text import Parser
from exactbound.formats.mistakes import listing, suggestion
from exactbound.formats.scope import Scope
from exactbound.model import named_laws
from exactbound.model.laws import Law

_LAWS: dict[str, tuple[Callable[..., Law], tuple[str, ...]]] = {
    "Exponential": (named_laws.Exponential, ("mean",)),
    "Normal": (named_laws.Normal, ("mean", "sd")),
    "Uniform": (named_laws.Uniform, ("low", "high")),
    "Discrete": (named_laws.Discrete, ("values", "weights")),
}
# Books disagree on these: the rate or the mean, the deviation or the variance.
_NEED_KEYWORDS = ("Exponential", "Normal")


def parse_law(text: str) -> Law:
    parser = _LawParser(text, Scope())
    return parser.whole(parser.law)


class _LawParser(Parser):
    def law(self) -> Law:
        token = self.token
        name = token.text.capitalize()
        if name not in _LAWS:
            advice = suggestion(token.text, _LAWS) or f"; the laws are {listing(_LAWS)}"
            self.fail(f"unknown law {token.text!r:.40}{advice}", token.start, token.end)
        self.advance()
        if self.token.kind != "(":
            self.unexpected("'('")
        opening = self.advance()
        build, keywords = _LAWS[name]
        usage = f"{name}({', '.join(f'{keyword} = ...' for keyword in keywords)})"
        parameters: dict[str, object] = {}
        while not parameters or self.accept(","):
            keyword = self.keyword(name, list(parameters), usage)
            parameters[keyword] = self.rationals() if name == "Discrete" else self.rational()
        self.close(opening)
        if len(parameters) != len(keywords) or keywords[0] not in parameters:
            self.fail(f"write {usage}", token.start)
        return self.computed(token.start, lambda: build(**parameters))

    def keyword(self, law: str, earlier: list[str], usage: str) -> str:
        """The parameter that comes next, named or by its position."""
        token, keywords = self.token, _LAWS[law][1]
        if token.kind == "name" and self.tokens[self.position + 1].kind == "=":
            keyword = self.advance().text.lower()
            self.advance()
            if keyword not in earlier and (keyword in keywords or (law, keyword) == ("Normal", "variance")):
                return keyword
        elif law not in _NEED_KEYWORDS and tuple(earlier) == keywords[: len(earlier)] != keywords:
            return keywords[len(earlier)]
        for comma in filter(self.may_be_decimal, range(self.position)):
            self.refuse_comma(comma)
        self.fail(f"write {usage}", token.start, token.end)

    def rational(self) -> Fraction:
        start = self.token.start
        value = self.value()
        if not isinstance(value, Fraction):
            self.fail("the parameters of a law are rational; a normal law also takes its variance", start)
        return value

    def rationals(self) -> list[Fraction]:
        if self.token.kind not in ("[", "("):
            self.unexpected("a list in square brackets")
        opening, entries, commas = self.advance(), [self.rational()], []
        while self.token.kind == ",":
            commas.append(self.position)
            self.advance()
            entries.append(self.rational())
        self.close(opening)
        # In [0,1,2] every comma separates, but in [0,5, 1,5] the spaced ones may be the only ones that do.
        if any(self.tokens[comma].end < self.tokens[comma + 1].start for comma in commas):
            for comma in filter(self.may_be_decimal, commas):
                self.refuse_comma(comma)
        return entries
