"""Change valid certificates, and have an oracle judge whatever the checker still accepts.

usage: python -m tests.soundness.campaign [COUNT [SEED]]

Every single change is tried, and then COUNT certificates with two to four changes.
"""

import hashlib
import json
import random
import sys
import traceback
from collections import Counter, defaultdict
from pathlib import Path

from exactbound.checker import InvalidCertificate, LimitExceeded, parse, verify
from tests.soundness.changes import changed, changes
from tests.soundness.moment_oracle import moment_fault
from tests.soundness.program_oracle import lp_fault, twostage_fault

FOLDER = Path(__file__).parents[1] / "certificates" / "v1"
SEEDS = {path.stem: json.loads(path.read_text("utf-8")) for path in sorted(FOLDER.glob("*.json"))}


def fault(certificate, theorem=""):
    """Why the claim is false, or None."""
    statement, claim = certificate["statement"], certificate["claim"]
    if statement["kind"] == "moments":
        return moment_fault(statement, claim, certificate["proof"]["witness"], "only within" in theorem)
    return (lp_fault if statement["kind"] == "lp" else twostage_fault)(statement, claim)


class Campaign:
    def __init__(self):
        self.counts = defaultdict(Counter)  # by kind of statement
        self.failures = []
        self._tried, self._judged = set(), set()

    def attempt(self, certificate, kind):
        """Whether the checker accepts a certificate that has not been tried before."""
        text, counts = json.dumps(certificate), self.counts[kind]
        if not _is_new(text, self._tried):
            return False
        counts["tried"] += 1
        try:
            theorem = str(verify(parse(text)))
        except (InvalidCertificate, LimitExceeded):
            return False
        except Exception:
            self._fail(counts, "crashes", traceback.format_exc(), text)
            return False
        counts["accepted"] += 1
        said = [certificate["statement"], certificate["claim"], certificate["proof"].get("witness")]
        if _is_new(json.dumps(said), self._judged):
            counts["judged"] += 1
            try:
                if why := fault(certificate, theorem):
                    self._fail(counts, "false", why, text)
            except Exception:
                self._fail(counts, "undecided", traceback.format_exc(), text)
        return True

    def _fail(self, counts, how, why, text):
        counts[how] += 1
        self.failures.append((how, why, text))

    def change_once(self, seed, draw=None, count=None):
        """Try each single change, or so many of them, and return the certificates that are still accepted."""
        options = list(changes(seed))
        chosen = options if count is None else draw.sample(options, min(count, len(options)))
        results = (changed(seed, *change) for change in chosen)
        return [result for result in results if self.attempt(result, seed["statement"]["kind"])]

    def change_often(self, seed, survivors, draw, count):
        """Mostly go on from what was accepted, since a broken proof is seldom mended by chance."""
        kind, pool = seed["statement"]["kind"], [(seed, 0), *((survivor, 1) for survivor in survivors)]
        for _ in range(count // 20):
            start, depth = draw.choice(pool)
            options = list(changes(start))
            for _ in range(20):
                result, steps = changed(start, *draw.choice(options)), 1
                if not depth:
                    result, steps = changed(result, *draw.choice(list(changes(result)))), 2
                if self.attempt(result, kind) and depth + steps < 4:
                    pool.append((result, depth + steps))


def _is_new(text, seen):
    before = len(seen)
    seen.add(hashlib.md5(text.encode()).digest())
    return len(seen) > before


def main(count=100_000, seed=0):
    campaign, draw = Campaign(), random.Random(seed)
    for name, certificate in SEEDS.items():
        before = len(campaign.failures)
        campaign.change_often(certificate, campaign.change_once(certificate), draw, count // len(SEEDS))
        print(
            name,
            *(f"\n  {how}: {why}\n  {text}" for how, why, text in campaign.failures[before:][:3]),
            flush=True,
        )
    columns = ("tried", "accepted", "judged", "undecided", "false", "crashes")
    print(f"\n{'':10}", *(f"{column:>10}" for column in columns))
    for kind, counts in [*sorted(campaign.counts.items()), ("all", sum(campaign.counts.values(), Counter()))]:
        print(f"{kind:10}", *(f"{counts[column]:>10,}" for column in columns))
    return int(bool(campaign.failures))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
