"""Writes a table of sales, reads it back with its types, and sums it up by region."""

import csv
import os
import random
from datetime import date


def main() -> None:
    name = os.path.join("/tmp", f"python-csv-report-{random.randint(0, 1_000_000_000)}.csv")
    regions = ["north", "south", "east", "west", "centre"]
    items = ["tea", "coffee", '"cups, large"']

    with open(name, "w") as output:
        output.write("region,item,amount,price,day\n")
        for n in range(500_000):
            price = f"{n % 89}.{n % 4 * 25}"
            day = f"2024-0{n % 9 + 1}-1{n % 7}"
            output.write(f"{regions[n % 5]},{items[n % 3]},{n * 37 % 999 + 1},{price},{day}\n")

    totals: dict[str, float] = {}
    with open(name, newline="") as table:
        for sale in csv.DictReader(table):
            if date.fromisoformat(sale["day"]).month <= 6 and sale["item"] != "coffee":
                totals[sale["region"]] = totals.get(sale["region"], 0) + int(sale["amount"]) * float(sale["price"])
    for region in regions:
        print(f"{region}: {totals[region]:.2f}")
    os.remove(name)


main()
