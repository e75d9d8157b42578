local floor = math.floor

local function class()
  local methods = {}
  methods.__index = methods
  return methods
end

local Square, Rectangle, Triangle = class(), class(), class()
function Square:area() return self.side * self.side end
function Rectangle:area() return self.width * self.height end
function Triangle:area() return floor(self.base * self.height / 2) end

local Sum, Peak = class(), class()
function Sum:record(amount) self.total = self.total + amount end
function Peak:record(amount) if amount > self.highest then self.highest = amount end end

local function measure(all, target)
  for i = 1, #all do target:record(all[i]:area()) end
end

local shapes = {}
for i = 0, 999 do
  if i % 3 == 0 then
    shapes[i + 1] = setmetatable({ side = i }, Square)
  elseif i % 3 == 1 then
    shapes[i + 1] = setmetatable({ width = i, height = i + 1 }, Rectangle)
  else
    shapes[i + 1] = setmetatable({ base = i, height = i + 2 }, Triangle)
  end
end

local summed, tallest = setmetatable({ total = 0 }, Sum), setmetatable({ highest = 0 }, Peak)
local meters = { summed, tallest }
for round = 0, 49999 do measure(shapes, meters[round % 2 + 1]) end
print(string.format("%d %d", summed.total, tallest.highest))
