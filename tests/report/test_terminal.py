import io
import sys
import threading

from exactbound.report import progress
from exactbound.report.terminal import printable, shortened, table


def test_control_characters_and_direction_marks_are_shown_not_obeyed():
    assert printable("é\x1b[2J\n\x9b\u202eξ") == "é\\x1b[2J\\n\\x9b\\u202eξ"


def test_columns_line_up_beside_wide_characters():
    assert table([("需要", "1"), ("abc", "2")], indent="") == ["需要   1", "abc    2"]


def test_a_shortened_text_keeps_both_ends():
    assert shortened("abcdefghijklmnopqrstuvwxyz", 12) == "abcdef … xyz"


def test_no_progress_goes_to_a_pipe(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_DELAY", 0)
    with progress.progress("searching") as update:
        update("still searching")
        assert not [thread for thread in threading.enumerate() if "_paint" in thread.name]
    assert capsys.readouterr() == ("", "")


def test_progress_on_a_terminal_shows_the_line_as_text(monkeypatch):
    shown = threading.Event()

    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if "[bold]gap\\x07" in text:
                shown.set()
            return super().write(text)

    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setenv("TERM", "xterm")
    with progress.progress("[bold]gap\a"):
        assert shown.wait(60)
