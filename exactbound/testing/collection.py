"""Certificate files as pytest tests."""

from collections.abc import Iterator
from pathlib import Path

import pytest

from exactbound.checker import InvalidCertificate, LimitExceeded
from exactbound.checking import check
from exactbound.errors import InputError

_ENDINGS = (".cert.json", ".cert.json.gz")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    return CertificateFile.from_parent(parent, path=file_path) if file_path.name.endswith(_ENDINGS) else None


class CertificateFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield CertificateItem.from_parent(self, name="certificate")


class CertificateItem(pytest.Item):
    def runtest(self) -> None:
        source = self.path.with_name(self.path.name.rpartition(".cert.json")[0] + ".toml")
        try:
            theorem = check(self.path, against=source if source.is_file() else None)
        except (InvalidCertificate, LimitExceeded, InputError) as error:
            raise pytest.fail.Exception(f"{self.path.name}: {error}", pytrace=False) from None
        self.add_report_section("call", "theorem", str(theorem))

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.path.name
