local Board = {}
Board.__index = Board

local function flags(count)
  local result = {}
  for i = 1, count do result[i] = false end
  return result
end

local function new_board(size)
  return setmetatable({ width = size, columns = flags(size), rising = flags(2 * size), falling = flags(2 * size) }, Board)
end

function Board:solutions(row)
  if row == self.width then return 1 end
  local found = 0
  for column = 1, self.width do
    local up, down = row + column, row - column + self.width + 1
    if not (self.columns[column] or self.rising[up] or self.falling[down]) then
      self.columns[column], self.rising[up], self.falling[down] = true, true, true
      found = found + self:solutions(row + 1)
      self.columns[column], self.rising[up], self.falling[down] = false, false, false
    end
  end
  return found
end

local total = 0
for _ = 1, 4 do total = total + new_board(12):solutions(0) end
print(total)
