local function adder(amount)
  return function(x) return x + amount end
end

local function scaler(factor)
  return function(x) return x * factor % 1009 end
end

local function compose(before, after)
  return function(x) return after(before(x)) end
end

local function each(values, visit)
  for i = 1, #values do visit(values[i]) end
end

local function sum_through(values, change)
  local sum = 0
  each(values, function(x) sum = sum + change(x) end)
  return sum
end

local numbers = {}
for i = 0, 99 do numbers[i + 1] = i * i end

local total = 0
for round = 1, 400000 do
  total = total + sum_through(numbers, compose(adder(round), scaler(round % 7 + 2)))
end
print(string.format("%d", total))
