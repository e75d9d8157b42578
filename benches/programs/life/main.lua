local SIZE = 120

local function new_grid()
  local grid = {}
  for y = 0, SIZE - 1 do
    grid[y] = {}
    for x = 0, SIZE - 1 do grid[y][x] = 0 end
  end
  return grid
end

local function neighbours(grid, y, x)
  local count = 0
  for dy = -1, 1 do
    for dx = -1, 1 do count = count + grid[(y + dy + SIZE) % SIZE][(x + dx + SIZE) % SIZE] end
  end
  return count - grid[y][x]
end

local function step(grid, following)
  local living = 0
  for y = 0, SIZE - 1 do
    for x = 0, SIZE - 1 do
      local around = neighbours(grid, y, x)
      following[y][x] = (around == 3 or (around == 2 and grid[y][x] == 1)) and 1 or 0
      living = living + following[y][x]
    end
  end
  return living
end

local even, odd = new_grid(), new_grid()
local seed, total = 1, 0
for y = 0, SIZE - 1 do
  for x = 0, SIZE - 1 do
    seed = seed * 48271 % 2147483647
    even[y][x] = seed % 2
  end
end
for _ = 1, 400 do total = total + step(even, odd) + step(odd, even) end
print(total)
