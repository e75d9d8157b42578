local function class()
  local methods = {}
  methods.__index = methods
  return methods
end
local Constant, Unknown, Sum, Product = class(), class(), class(), class()

local function constant(amount) return setmetatable({ amount = amount }, Constant) end
local function sum(left, right) return setmetatable({ left = left, right = right }, Sum) end
local function product(left, right) return setmetatable({ left = left, right = right }, Product) end

function Constant:at() return self.amount end
function Constant:derivative() return constant(0.0) end
function Unknown:at(x) return x end
function Unknown:derivative() return constant(1.0) end
function Sum:at(x) return self.left:at(x) + self.right:at(x) end
function Sum:derivative() return sum(self.left:derivative(), self.right:derivative()) end
function Product:at(x) return self.left:at(x) * self.right:at(x) end
function Product:derivative()
  return sum(product(self.left:derivative(), self.right), product(self.left, self.right:derivative()))
end

local seed = 1
local function random_formula(depth)
  seed = seed * 48271 % 2147483647
  local choice = seed % 4
  if depth == 0 then return choice < 2 and constant(choice + 0.5) or setmetatable({}, Unknown) end
  local left = random_formula(depth - 1)
  local right = random_formula(depth - 1)
  return choice == 0 and product(left, right) or sum(left, right)
end

local rising = 0
for _ = 1, 9000 do
  local slope = random_formula(7):derivative()
  for step = -4, 4 do
    if slope:at(step / 2) > 0 then rising = rising + 1 end
  end
end
print(rising)
