import ast

from tests.soundness.mutants import mutants, planted

SOURCE = """
def check(x):
    spend(x + 1)
    require(x < 1 and ok, f"{x - 1}")
"""


def test_each_decision_is_mutated_alone_and_nothing_else_is():
    module = ast.parse(SOURCE)
    last_lines = [ast.unparse(planted(module, mutant)[1].body[-1]) for mutant in mutants(module)]
    conditions = ["ok", "x < 1", "x <= 1 and ok"]
    assert last_lines == ["pass", *(f"require({condition}, f'{{x - 1}}')" for condition in conditions)]
    assert ast.dump(module) == ast.dump(ast.parse(SOURCE))
