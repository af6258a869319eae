import pytest

import exactbound as eb

PROGRAM = "Maximize\n gain: 3 x + 2 y\nSubject To\n room: 2 x + y <= 5\nBounds\n y <= 1\nGeneral\n x\nEnd\n"
CORE = """NAME shop
ROWS
 N cost
 L cap
 G need
COLUMNS
 order cost 1 cap 1
 order need 1
 rush cost 3 need 1
RHS
 rhs cap 9 need 1
ENDATA
"""
TIME = "TIME shop\nPERIODS\n order cap now\n rush need later\nENDATA\n"
STOCH = "STOCH shop\nINDEP DISCRETE\n rhs need 2 later 0.5\n rhs need 4 later 0.5\nENDATA\n"


@pytest.fixture
def saved(tmp_path):
    def save(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def test_a_linear_program_is_tied_to_its_file_and_to_its_integers(saved):
    program = eb.lp.read(saved("plan.lp", PROGRAM), relax=True)
    certificate = program.solve().certificate
    for source in (program, saved("plan.txt", PROGRAM)):
        assert eb.check(certificate, against=source).claim["objective"] == "8"
    with pytest.raises(eb.InvalidCertificate, match=r"rows\[0\]\[2\] is '5' in the certificate and '6'"):
        eb.check(certificate, against=saved("other.lp", PROGRAM.replace("5", "6")))
    with pytest.raises(eb.InvalidCertificate, match="relaxed"):
        eb.check(certificate, against=saved("other.lp", PROGRAM.replace("General\n x\n", "")))


def test_a_two_stage_program_is_tied_to_all_three_files(saved):
    core, time, _ = saved("shop.cor", CORE), saved("shop.tim", TIME), saved("shop.sto", STOCH)
    model = eb.twostage.read(core)
    certificate = model.bracket(gap=0).certificate
    for source in (model, core, [core, time, saved("copy.sto", STOCH)]):
        assert eb.check(certificate, against=source).claim["upper"] == "4"
    with pytest.raises(eb.InvalidCertificate, match="factors"):
        eb.check(certificate, against=[core, time, saved("other.sto", STOCH.replace("4", "5"))])


def test_a_source_of_another_kind_is_not_what_the_certificate_states(saved):
    certificate = eb.lp.linprog([1], bounds=[(0, 1)]).certificate
    with pytest.raises(eb.InvalidCertificate, match="kind is 'lp' in the certificate and 'moments'"):
        eb.check(certificate, against=saved("x.toml", 'variables = "x"\nquantity = "E[x]"'))


@pytest.mark.parametrize("source", [0, [], ["a.lp", 3]])
def test_what_is_no_source_is_never_taken_for_a_match(source):
    with pytest.raises(eb.InputError, match="against"):
        eb.check(eb.lp.linprog([1], bounds=[(0, 1)]).certificate, against=source)
