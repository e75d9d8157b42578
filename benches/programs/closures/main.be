def adder(amount) return /x -> x + amount end

def scaler(factor) return /x -> x * factor % 1009 end

def compose(before, after) return /x -> after(before(x)) end

def each(values, visit)
  for value : values visit(value) end
end

def sum_through(values, change)
  var sum = 0
  each(values, def (x) sum += change(x) end)
  return sum
end

var numbers = []
for i : 0 .. 99 numbers.push(i * i) end

var total = 0
for round : 1 .. 400000
  total += sum_through(numbers, compose(adder(round), scaler(round % 7 + 2)))
end
print(total)
