#!/usr/bin/env python3
"""Fills fuzz/corpus with the inputs that each target starts from."""

import hashlib
import random
from collections.abc import Iterable, Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXTENSIONS = {".vidi", ".be", ".vx", ".neon"}


def programs() -> Iterator[bytes]:
    for folder in ("tests/programs", "examples"):
        for path in (ROOT / folder).rglob("*"):
            if path.suffix in EXTENSIONS and path.is_file():
                yield path.read_bytes()


def choices() -> Iterator[bytes]:
    """The generator reads its input as a list of choices, so noise makes more varied programs than text does."""
    for seed in range(256):
        yield random.Random(seed).randbytes(256 + 4 * seed)


def write(target: str, inputs: Iterable[bytes]) -> None:
    folder = ROOT / "fuzz" / "corpus" / target
    folder.mkdir(parents=True, exist_ok=True)
    for content in inputs:
        (folder / hashlib.sha1(content).hexdigest()).write_bytes(content)


if __name__ == "__main__":
    write("parse", programs())
    write("check", programs())
    write("codegen", choices())
