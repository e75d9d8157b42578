"""Writes a log, and then filters it line by line into another file, once for each of several words."""

import os
import random


def main() -> None:
    log = os.path.join("/tmp", f"python-line-filter-{random.randint(0, 1_000_000_000)}.log")
    kept = log + ".kept"
    levels = ["INFO", "INFO", "DEBUG", "WARN", "INFO", "ERROR", "DEBUG"]

    with open(log, "w") as output:
        output.writelines(f"2024-03-01 {levels[n % 7]} request {n} took {n * 37 % 1000} ms\n" for n in range(1_000_000))

    for word in ["ERROR", "WARN", "took 99", "request 5", "absent"]:
        count = 0
        with open(log) as lines, open(kept, "w") as matches:
            for line in lines:
                if word in line:
                    matches.write(line)
                    count += 1
        print(f"{word}: {count} lines, {os.path.getsize(kept)} bytes")
    os.remove(log)
    os.remove(kept)


main()
