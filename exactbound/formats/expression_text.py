"""The parser of expressions, events and moments. docs/problem-files.md describes the language.

Text with two readings, such as `1/2x` or `max(x, 0,5)`, is refused with both of them named.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NoReturn, TypeVar

from exactbound.checker import LimitExceeded
from exactbound.checker.limits import exceeded, limit, within
from exactbound.errors import InputError
from exactbound.formats.mistakes import marked
from exactbound.formats.scope import FUNCTIONS, Scope
from exactbound.formats.tokens import Token, tokenize, unknown_sign
from exactbound.model import arithmetic
from exactbound.model.expression import MOMENTS, RELATIONS, Expression, Node, depth, is_event, names, node
from exactbound.model.numbers import from_text

_Result = TypeVar("_Result")

_OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _POWER = range(1, 8)
_FACTOR_STARTS = ("name", "(", "√")
_LEVELS = {
    "or": _OR,
    "and": _AND,
    **dict.fromkeys((*RELATIONS, "!="), _COMPARISON),
    **dict.fromkeys("+-", _SUM),
    **dict.fromkeys(("*", "/", *_FACTOR_STARTS), _PRODUCT),
    **dict.fromkeys(("^", "superscript"), _POWER),
}
_CLOSING = {"(": ")", "[": "]", "{": "}"}


def parse_value(text: str, scope: Scope) -> Expression:
    """An expression that stands for a number."""
    parser = Parser(text, scope)
    return parser.whole(parser.value)


def parse_event(text: str, scope: Scope) -> Node:
    parser = Parser(text, scope)
    return parser.whole(parser.event)


def parse_moments(text: str, scope: Scope) -> Expression:
    """An expression or an event that may hold E, P, Var and Cov terms."""
    parser = Parser(text, scope, moments=True)
    return parser.whole(parser.anything)


class Parser:
    """Precedence climbing over a list of tokens."""

    def __init__(self, text: str, scope: Scope, *, moments: bool = False) -> None:
        self.text, self.scope, self.moments = text, scope, moments
        self.tokens = tokenize(text)
        self.position, self.token = 0, self.tokens[0]
        self.nesting, self.most_nesting = 0, limit("nesting")

    def whole(self, rule: Callable[[], _Result]) -> _Result:
        """What the rule reads, which must be all of the text."""
        try:
            result = rule()
        except RecursionError:
            limited = exceeded("nesting", "the depth of the expression")
            raise LimitExceeded(f"{limited}, and in Python call sys.setrecursionlimit too") from None
        if self.token.kind != "end":
            self.unexpected("the end")
        if isinstance(result, Node) and len(self.tokens) > self.most_nesting:
            within("nesting", depth(result), "the depth of the expression")
        return result

    # Tokens and errors

    def advance(self) -> Token:
        token = self.token
        self.position += 1
        self.token = self.tokens[self.position]
        return token

    def accept(self, kind: str) -> bool:
        found = self.token.kind == kind
        if found:
            self.advance()
        return found

    def close(self, opening: Token) -> None:
        closing = _CLOSING.get(opening.kind, opening.kind)
        if self.token.kind == "end":
            self.fail(f"this {opening.text!r} is never closed", opening.start, opening.end)
        if not self.accept(closing):
            self.unexpected(repr(closing))

    def fail(self, cause: str, start: int, end: int | None = None) -> NoReturn:
        """Refuse the text from `start` to `end`, or to the last token read."""
        end = self.tokens[self.position - 1].end if end is None else end
        raise InputError(marked(cause, self.text, start, end))

    def unexpected(self, wanted: str) -> NoReturn:
        token = self.token
        if token.kind == "unknown":
            raise unknown_sign(token, self.text)
        if self.may_be_decimal(self.position):
            self.refuse_comma(self.position)
        found = "the end" if token.kind == "end" else repr(token.text[:40])
        advice = "; write abs(x) for an absolute value" * (token.kind == "|")
        advice += "; write * between factors" * (token.kind in ("number", "[", "{"))
        self.fail(f"expected {wanted}, found {found}{advice}", token.start, token.end)

    def computed(self, start: int, step: Callable[..., _Result], *operands: object) -> _Result:
        """Do arithmetic, and mark the place if it cannot be done."""
        try:
            return step(*operands)
        except (InputError, LimitExceeded) as error:
            end = self.tokens[self.position - 1].end
            raise type(error)(marked(str(error), self.text, start, end)) from None

    # Decimal commas

    def may_be_decimal(self, position: int) -> bool:
        """Whether the token is a comma with digits right beside it on both sides, as in 0,5."""
        if position == 0 or self.tokens[position].kind != ",":
            return False
        before, comma, after = self.tokens[position - 1 : position + 2]
        return (
            before.kind == after.kind == "number"
            and (before.end, comma.end) == (comma.start, after.start)
            and before.text.isdigit()
            and ("." not in after.text or after.text.find(".") == 3)  # 1,000.5
        )

    def refuse_comma(self, position: int) -> NoReturn:
        before, _, after = self.tokens[position - 1 : position + 2]
        whole, rest = before.text[:20], after.text[:20]
        readings = [f"{whole}.{rest} for a decimal"] * ("." not in rest)
        readings += [f"{whole}{rest} for thousands"] * (len(rest.partition(".")[0]) == 3)
        cause = f"the comma in {whole},{rest} is unclear; write {', '.join(readings)}"
        self.fail(f"{cause}, or a space after a comma that separates", before.start, after.end)

    # Numbers and events

    def value(self, floor: int = 0) -> Expression:
        start = self.token.start
        return self.as_value(self.expression(floor), start)

    def as_value(self, tree: Expression, start: int, end: int | None = None) -> Expression:
        if is_event(tree):
            cause = "expected a number, found a condition; use P[condition] or if(condition, 1, 0)"
            self.fail(cause, start, end)
        return tree

    def as_event(self, tree: Expression, start: int, end: int | None = None) -> Node:
        if not isinstance(tree, Node) or not is_event(tree):
            if self.token.kind == "unknown":
                self.unexpected("a comparison")
            self.fail("expected a condition, such as x >= 0", start, end)
        return tree

    def event(self) -> Node:
        start = self.token.start
        return self.as_event(self.anything(), start)

    def anything(self) -> Expression:
        """A number, or conditions with commas between them."""
        items, commas = self.items()
        return self.joined(items, commas) if commas else items[0][0]

    def items(self) -> tuple[list[tuple[Expression, int, int]], list[int]]:
        """Expressions between commas, each with its range of tokens, and the commas' positions."""
        items = []
        commas: list[int] = []
        while True:
            first = self.position
            items.append((self.expression(0), first, self.position))
            if self.token.kind != ",":
                return items, commas
            commas.append(self.position)
            self.advance()

    def joined(self, items: Sequence[tuple[Expression, int, int]], commas: Sequence[int]) -> Node:
        for comma in filter(self.may_be_decimal, commas):
            self.refuse_comma(comma)
        events = []
        for tree, first, last in items:
            start, end = self.tokens[first].start, self.tokens[last - 1].end
            events.append(self.as_event(tree, start, end))
            if commas and events[-1].head == "or" and not self.bracketed(first, last):
                self.fail("'or' beside a comma has two readings; add brackets", start, end)
        for (left, right), comma in zip(pairwise(events), commas, strict=True):
            if _shares_its_bounds(left, right):
                cause = "this may bound both variables or one each; write each range in full, or use 'and'"
                self.fail(cause, self.tokens[comma].start, self.tokens[comma].end)
        return _junction("and", events)

    def bracketed(self, first: int, last: int) -> bool:
        """Whether one pair of brackets holds all of these tokens."""
        level = 0
        for token in self.tokens[first : last - 1]:
            level += (token.kind in _CLOSING) - (token.kind in _CLOSING.values())
            if level == 0:
                return False
        return True

    # Operators

    def expression(self, floor: int) -> Expression:
        """Read operators for as long as they bind more tightly than `floor`."""
        start = self.token.start
        tree = self.operand()
        while (level := _LEVELS.get(self.token.kind, 0)) > floor:
            if level <= _AND:
                tree = self.junction(self.as_event(tree, start), level)
            else:
                rule = {_COMPARISON: self.comparison, _SUM: self.sum, _PRODUCT: self.product}.get(level)
                tree = (rule or self.power)(self.as_value(tree, start), start)
        return tree

    def junction(self, first: Node, level: int) -> Node:
        head, events = self.token.kind, [first]
        while self.accept(head):
            start = self.token.start
            events.append(self.as_event(self.expression(level), start))
        return _junction(head, events)

    def comparison(self, left: Expression, start: int) -> Node:
        links, directions = [], set()
        while _LEVELS.get(self.token.kind) == _COMPARISON:
            relation = self.advance().kind
            right = self.value(_COMPARISON)
            unequal = relation == "!="
            links.append(node("not", node("=", left, right)) if unequal else node(relation, left, right))
            directions.add(relation[0])
            left = right
        if len(links) > 1 and ("!" in directions or directions >= {"<", ">"}):
            self.fail("a chain of comparisons must run one way; use 'and'", start)
        return _junction("and", links)

    def sum(self, first: Expression, start: int) -> Expression:
        terms = [("+", first)]
        while self.token.kind in ("+", "-"):
            terms.append((self.advance().kind, self.value(_SUM)))
        return self.computed(start, arithmetic.total, terms)

    def product(self, first: Expression, start: int) -> Expression:
        factors, divided = [first], False
        while _LEVELS.get(self.token.kind) == _PRODUCT:
            implied = self.token.kind in _FACTOR_STARTS
            sign = "*" if implied else self.advance().kind
            factor = self.value(_PRODUCT)
            if implied and divided:
                self.fail("a/b c has two readings; write (a/b)*c or a/(b*c)", start)
            if divided := sign == "/":
                dividend = self.computed(start, arithmetic.product, factors)
                factors = [self.computed(start, arithmetic.quotient, dividend, factor)]
            else:
                factors.append(factor)
        return self.computed(start, arithmetic.product, factors)

    def power(self, base: Expression, start: int) -> Expression:
        sign = self.advance()
        if sign.text == "+" or (sign.kind == "^" and self.positive_part()):
            return arithmetic.function("max", (base, Fraction(0)))
        if sign.kind == "superscript":
            return self.computed(start, arithmetic.power, base, self.computed(start, from_text, sign.text))
        return self.computed(start, arithmetic.power, base, self.exponent(start))

    def positive_part(self) -> bool:
        """Read the + of (x - 1)^+, unless it is the sign of an exponent."""
        if self.token.kind != "+":
            return False
        if self.tokens[self.position + 1].kind in ("number", *_FACTOR_STARTS):
            self.fail("^+ has two readings here; write max(x, 0), or leave out the +", *self.token[2:])
        return self.accept("+")

    def exponent(self, start: int) -> Expression:
        exponent = self.nested(self.value, _PRODUCT)
        last = self.tokens[self.position - 1]
        if self.token.kind == "name" and self.token.start == last.end and last.kind == "number":
            self.fail("a^2b has two readings; write a^2*b or a^(2*b)", start, self.token.end)
        return exponent

    def nested(self, rule: Callable[..., _Result], *arguments: object) -> _Result:
        self.nesting += 1
        if self.nesting > self.most_nesting:
            raise exceeded("nesting", "the depth of the expression")
        result = rule(*arguments)
        self.nesting -= 1
        return result

    # Operands

    def operand(self) -> Expression:
        kind = self.token.kind
        if kind == "number":
            return self.number()
        if kind == "name":
            return self.named()
        if kind not in ("-", "+", "not", "√", "|", *_CLOSING):
            self.unexpected("a number, a name or a bracket")
        return self.nested(self.prefixed, self.advance())

    def prefixed(self, sign: Token) -> Expression:
        start = self.token.start
        match sign.kind:
            case "-":
                return arithmetic.negative(self.value(_PRODUCT))
            case "+":
                return self.value(_PRODUCT)
            case "not":
                return node("not", self.as_event(self.expression(_NOT), start))
            case "√":
                bare = self.token.kind not in _CLOSING
                radicand = self.as_value(self.operand(), start)
                if bare and _LEVELS.get(self.token.kind, 0) >= _PRODUCT and self.token.kind not in "*/":
                    self.fail("it is unclear where this root ends; write sqrt(...)", sign.start)
                return self.computed(sign.start, arithmetic.function, "sqrt", [radicand])
        inside = arithmetic.function("abs", [self.value()]) if sign.kind == "|" else self.anything()
        self.close(sign)
        return inside

    def number(self) -> Fraction:
        token = self.advance()
        if token.text.isdigit() and len(token.text) < 20:
            return Fraction(int(token.text))
        tail = token.text.lstrip("0123456789./")
        if tail and (name := tail[0] if tail[1] in "+-" else tail) in self.scope.names:
            self.fail(f"this is a number or a product with {name}; write * or 10^", token.start)
        return self.computed(token.start, arithmetic.literal, token.text)

    def named(self) -> Expression:
        token = self.advance()
        name, called = token.text, self.token.kind in _CLOSING
        if called and (head := self.scope.head(name)):
            return self.nested(self.moment if head in MOMENTS else self.call, head, token)
        if name in self.scope.names:
            return name
        if name not in self.scope.elsewhere:
            if name.lower() in ("pi", "π"):
                return node("pi")
            if name == "e" and self.accept("^"):
                return arithmetic.function("exp", [self.exponent(token.start)])
        self.fail(self.scope.explain(name, called), token.start)

    def call(self, head: str, name: Token) -> Expression:
        opening = self.advance()
        items, commas = self.items()
        self.close(opening)
        arity = self.scope.functions[name.text] if head == "call" else FUNCTIONS[head]
        if head == "if" and len(items) >= 3:
            if len(items) > 3:
                self.count(name, items, commas, None)
            condition = self.joined(items[:-2], commas[:-2])
            return node("if", condition, *self.values(items[-2:]))
        self.count(name, items, commas, arity, least=1 if head == "call" else 2)
        if head == "call":
            return node("call", name.text, *self.values(items))
        return self.computed(name.start, arithmetic.function, head, self.values(items))

    def count(
        self, name: Token, items: Sequence[object], commas: Sequence[int], arity: int | None, least: int = 2
    ) -> None:
        """Check the number of arguments, and that no decimal comma gives a second reading of it."""
        for comma in filter(self.may_be_decimal, commas):
            after = self.tokens[comma + 1].text
            padded = len(after) > 1 and after[0] == "0"
            alone = len(items) == 2 and self.tokens[comma - 2].kind in _CLOSING and comma + 3 == self.position
            if padded or (len(items) > least or alone if arity is None else len(items) > arity):
                self.refuse_comma(comma)
        if len(items) < least if arity is None else len(items) != arity:
            wanted = f"{arity} argument{'s' * (arity > 1)}" if arity else f"at least {least} arguments"
            self.fail(f"{name.text} takes {wanted}, found {len(items)}", name.start)

    def values(self, items: Sequence[tuple[Expression, int, int]]) -> list[Expression]:
        return [self.as_value(tree, self.tokens[i].start, self.tokens[j - 1].end) for tree, i, j in items]

    def moment(self, head: str, name: Token) -> Node:
        if not self.moments:
            self.fail(f"{head}[...] stands only in the quantity or a given, outside any other", name.start)
        self.moments = False
        opening = self.advance()
        items, commas = self.items()
        if self.token.kind == "|" and head in ("Var", "Cov"):
            self.fail(f"{head} cannot be conditional; use E[... | ...]", *self.token[2:])
        condition = [self.condition()] if self.accept("|") else []
        self.close(opening)
        self.moments = True
        if head == "P":
            return node(head, self.joined(items, commas), *condition)
        self.count(name, items, commas, 2 if head == "Cov" else 1)
        return node(head, *self.values(items), *condition)

    def condition(self) -> Node:
        start = self.token.start
        tree = self.anything()
        if self.token.kind == "|":
            self.unexpected("a comparison")
        return self.as_event(tree, start)


def _junction(head: str, events: Sequence[Node]) -> Node:
    parts = [part for event in events for part in (event.arguments if event.head == head else (event,))]
    return events[0] if len(events) == 1 else Node(head, tuple(parts))


def _shares_its_bounds(left: Node, right: Node) -> bool:
    """Whether two conditions read as `0 <= x, y <= 1`, which in a paper puts both x and y in a range."""
    if left.head[0] != right.head[0] or left.head[0] not in "<>":
        return False
    (low, first), (second, high) = left.arguments, right.arguments
    return isinstance(first, str) and isinstance(second, str) and not names(low) and not names(high)
