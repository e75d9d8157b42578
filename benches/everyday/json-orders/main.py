"""Writes orders as JSON and reads them back, once for their lines and once for their state, several times over."""

import json


def main() -> None:
    orders = []
    for n in range(50_000):
        lines = [{"item": f"item {(n + k) % 100}", "amount": k + 1, "price": n % 400 / 4} for k in range(n % 4 + 1)]
        orders.append({"id": n, "customer": f"customer {n % 1000}", "paid": n % 3 > 0, "lines": lines})

    size = unpaid = 0
    total = 0.0
    for _ in range(3):
        source = json.dumps(orders, separators=(",", ":"))
        size += len(source)
        for order in json.loads(source):
            for line in order["lines"]:
                total += line["amount"] * line["price"]
        for order in json.loads(source):
            if not order["paid"]:
                unpaid += 1
    print(f"{size} characters, {unpaid} unpaid, {total:.2f} in all")


main()
