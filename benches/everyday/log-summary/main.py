"""Takes the lines of a web server's log apart with a pattern, and counts statuses, bytes and pages."""

import re

seed = 1


def next_number(limit: int) -> int:
    global seed
    seed = seed * 48271 % 2147483647
    return seed % limit

methods = ["GET", "GET", "POST", "PUT"]
statuses = [200, 200, 200, 301, 404, 500]
lines: list[str] = []
for _ in range(2000):
    client = f"10.{next_number(256)}.{next_number(256)}.{next_number(256)}"
    request = f"{methods[next_number(4)]} /shop/item/{next_number(300)}?page={next_number(9)} HTTP/1.1"
    time = f"12/Mar/2024:10:{next_number(60):02}:{next_number(60):02} +0000"
    lines.append(f'{client} - - [{time}] "{request}" {statuses[next_number(6)]} {next_number(9000)}')

entry = re.compile(r'^(\S+) \S+ \S+ \[([^\]]+)\] "(\w+) ([^ ?]+)\S* [^"]*" (\d{3}) (\d+)$')
by_status: dict[str, int] = {}
by_page: dict[str, int] = {}
sent = 0
for _ in range(250):
    for line in lines:
        found = entry.search(line)
        if found is None:
            continue
        page = found.group(4)
        status = found.group(5)
        by_page[page] = by_page.get(page, 0) + 1
        by_status[status] = by_status.get(status, 0) + 1
        sent += int(found.group(6))

for code in sorted(by_status):
    print(code, by_status[code])
print(len(by_page), max(by_page.values()), sent)
