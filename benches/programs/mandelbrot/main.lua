local function escape_time(real, imaginary, limit)
  local x, y, steps = 0.0, 0.0, 0
  while steps < limit and x * x + y * y <= 4 do
    x, y = x * x - y * y + real, 2 * x * y + imaginary
    steps = steps + 1
  end
  return steps
end

local function total_steps(size)
  local total = 0
  for row = 0, size - 1 do
    for column = 0, size - 1 do
      total = total + escape_time(2 * column / size - 1.5, 2 * row / size - 1, 200)
    end
  end
  return total
end

print(total_steps(900))
