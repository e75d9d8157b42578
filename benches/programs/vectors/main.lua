local sqrt, max = math.sqrt, math.max

local Vector = {}
Vector.__index = Vector

local function vector(x, y, z) return setmetatable({ x = x, y = y, z = z }, Vector) end
function Vector:plus(other) return vector(self.x + other.x, self.y + other.y, self.z + other.z) end
function Vector:minus(other) return vector(self.x - other.x, self.y - other.y, self.z - other.z) end
function Vector:times(factor) return vector(self.x * factor, self.y * factor, self.z * factor) end
function Vector:dot(other) return self.x * other.x + self.y * other.y + self.z * other.z end
function Vector:unit() return self:times(1 / sqrt(self:dot(self))) end

local function shade(direction, centre, light)
  local along = direction:dot(centre)
  local gap = along * along - centre:dot(centre) + 4
  if gap < 0 then return 0 end
  local hit = direction:times(along - sqrt(gap))
  local normal = hit:minus(centre):unit()
  local reflected = direction:plus(normal:times(-2 * direction:dot(normal)))
  return max(0, reflected:dot(light:minus(hit):unit()))
end

local function render(size)
  local centre, light, sum = vector(0, 0, 4), vector(5, 5, -2), 0
  for row = 0, size - 1 do
    for column = 0, size - 1 do
      sum = sum + shade(vector(column / size - 0.5, row / size - 0.5, 1):unit(), centre, light)
    end
  end
  return sum
end

print(string.format("%.3f", render(3000)))
