"""Sorts objects by a text, by a float and by an integer."""

seed = 1


def next_number(limit: int) -> int:
    global seed
    seed = seed * 48271 % 2147483647
    return seed % limit


class Person:
    def __init__(self, name: str, age: int, score: float) -> None:
        self.name = name
        self.age = age
        self.score = score


people = [Person(f"user{next_number(1_000_000)}", next_number(90), next_number(100_000) / 100) for _ in range(300_000)]


def show() -> None:
    print(people[0].name, people[len(people) // 2].name, people[-1].name)


people.sort(key=lambda person: person.name)
show()
people.sort(key=lambda person: -person.score)
show()
people.sort(key=lambda person: person.age)
show()
