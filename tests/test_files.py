import gzip
import os

import pytest

from exactbound import InputError, InputWarning, LimitExceeded
from exactbound.files import read_text, write_text

TEXT = 'title = "é × ²"\nside = "upper"\n'

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "file").write_bytes(content)
        return tmp_path / "file"

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_text_reads_the_same_however_it_was_saved(saved, encoding, line_end, pack):
    assert read_text(saved(pack(TEXT.replace("\n", line_end).encode(encoding)))) == TEXT


def test_a_code_page_is_a_guess_and_is_announced(saved):
    with pytest.warns(InputWarning, match="line 1 is not UTF-8"):
        assert read_text(saved(TEXT.encode("cp1252"))) == TEXT


def test_a_stray_byte_in_a_comment_spoils_no_other_line(saved):
    assert read_text(saved(b"# \x81\n" + TEXT.encode())).endswith(TEXT)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(TEXT.encode(), mtime=0)[:-9], "cut short"),
        (TEXT.encode("utf-16")[:-1], "UTF-16"),
        (b"PK\x03\x04", "zip"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not a text file"),
    ],
)
def test_what_is_not_text_is_refused(saved, content, cause):
    with pytest.raises(InputError, match=f"file: .*{cause}"):
        read_text(saved(content))


def test_a_missing_file_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="absent: cannot read"):
        read_text(tmp_path / "absent")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_limit_on_size_counts_what_gzip_expands_to(saved, monkeypatch, pack):
    monkeypatch.setenv("EXACTBOUND_MAX_BYTES", "1000")
    assert len(read_text(saved(pack(b" " * 1000)))) == 1000
    with pytest.raises(LimitExceeded, match="EXACTBOUND_MAX_BYTES"):
        read_text(saved(pack(b" " * 1001)))


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(saved, monkeypatch):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    path = saved(b"old")
    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_text(path, "new")
    assert [file.read_bytes() for file in path.parent.iterdir()] == [b"old"]


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_writing_keeps_a_link_and_the_mode(saved):
    path = saved(b"old")
    path.chmod(0o600)
    link = path.with_name("link")
    link.symlink_to(path)
    write_text(link, "né\n")
    assert (link.is_symlink(), path.read_bytes(), path.stat().st_mode & 0o777) == (
        True,
        b"n\xc3\xa9\n",
        0o600,
    )


def test_a_failed_write_names_the_file_that_was_asked_for(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"out\.json"):
        write_text(tmp_path / "absent" / "out.json", "")
