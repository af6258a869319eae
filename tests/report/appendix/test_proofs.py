"""The proofs are read back from the printed page and followed, as a referee would."""

import random
import re
from fractions import Fraction


def formulas(text):
    return re.findall(r"\$`(.*?)`\$", text)


def table(text, header):
    """The rows of the first table whose header starts so."""
    lines = re.search(rf"(?m)^\| {re.escape(header)}.*\n.*\n((?:\|.*\n)+)", text)[1].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def test_each_identity_in_a_table_of_cells_holds_on_its_cell(stored, page, read_tex):
    source = random.Random(11)
    for name in ("scarf", "chebyshev", "cantelli", "marshall_olkin", "example2_convex"):
        text, statement = page(stored[name]), stored[name].data["statement"]
        f, g = re.search(r"Let \$`f = (.*?)`\$", text)[1], re.search(r"\ng = (.*)\.\n", text)[1]
        rows = [[formulas(cell)[0] for cell in row[:2]] for row in table(text, "Cell | $`s`$")]
        for _ in range(60):
            scale = source.choice([Fraction(1, 8), 1, 20])
            point = {x: scale * Fraction(source.randint(-12, 12)) for x in statement["variables"]}
            (identity,) = [formula for cell, formula in rows if read_tex(cell, **point)]
            assert read_tex(identity, **point) == read_tex(g, **point) - read_tex(f, **point), name


def test_each_slack_in_a_table_of_generators_is_the_printed_function_there(result, page, read_tex):
    rows = table(page(result("hull")), "$`s`$ | Generator")
    (function,) = formulas(rows[0][0])
    assert [row[1].split()[0] for row in rows] == ["vertex", "vertex", "ray"]
    for _, generator, slack in rows:
        u, v = read_tex(formulas(generator)[0])
        value = read_tex(function, u=u, v=v)
        if generator.startswith("ray"):
            value = read_tex(function, u=101 * u, v=101 * v) - read_tex(function, u=100 * u, v=100 * v)
        assert value == read_tex(formulas(slack)[0]) >= 0


def test_the_basis_times_the_masses_gives_the_moments_and_the_bound(stored, page, read_tex):
    text = page(stored["scarf"])
    assert r"values $`90`$ and $`190`$ with probabilities $`\frac{9}{10}`$ and $`\frac{1}{10}`$" in text
    rows = [[read_tex(formulas(cell)[0]) for cell in row[2:]] for row in table(text, "Row | Function")]
    assert [Fraction(9, 10) * a + Fraction(1, 10) * b for a, b in rows] == [1, 100, 10900, 5]


def test_a_witness_that_misses_the_bound_is_given_no_optimal_basis(stored, page):
    text = page(stored["example2_convex"])
    assert "*The witness.*" in text
    assert "*Optimal basis.*" not in text


def test_the_integrals_on_the_boxes_add_up_to_the_bound(result, page, read_tex):
    bound = result("law")
    total = sum(read_tex(formulas(row[2])[0]) for row in table(page(bound), "Box"))
    assert bound.attained <= total <= bound.value + Fraction(1, 10**9)


def test_a_refutation_prints_a_function_that_is_nowhere_negative(result, page, read_tex):
    u = re.search(r"\nu = (.*)\.\n", page(result("infeasible")))[1]
    assert min(read_tex(u, x=Fraction(k, 20)) for k in range(21)) >= 0


def test_the_multipliers_of_a_linear_program_rebuild_its_objective(result, page, read_tex):
    text = page(result("lp"))
    rows = {row[0]: [read_tex(formulas(cell)[0]) for cell in row[1:]] for row in table(text, "Column or row")}
    (_, first), (_, second) = rows["(R1)"], rows["(R2)"]
    assert (3 * first + second, first + 2 * second) == (-1, -1)
    assert "*Optimal basis.* It consists of $`x_{0}`$ and $`x_{1}`$." in text


def test_each_rule_is_told(result, stored, page):
    assert "$`u = 0`$ almost surely" in page(result("vanish"))
    assert "by independence" in page(stored["means_independent"])
    assert "The laws give" in page(result("marginals"))
    assert "*The decision.*" in page(result("decision"))
    assert r"tends to $`+\infty`$ as $`\hat{t}`$ grows" in page(result("unbounded"))
    assert "| Random data | Weight |" in page(result("twostage"))


def test_a_large_proof_points_to_its_file(result, page):
    assert "The proof is too long to print, and is in `many.cert.json`." in page({"many": result("many")})
