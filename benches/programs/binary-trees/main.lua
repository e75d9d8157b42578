local function build(depth)
  if depth == 0 then return { left = false, right = false } end
  return { left = build(depth - 1), right = build(depth - 1) }
end

local function size(tree)
  if not tree.left then return 1 end
  return 1 + size(tree.left) + size(tree.right)
end

local DEEPEST = 16
local lasting = build(DEEPEST)
for levels = 4, DEEPEST, 4 do
  local nodes = 0
  for _ = 1, 2 ^ (DEEPEST - levels + 4) do nodes = nodes + size(build(levels)) end
  print(levels .. " " .. nodes)
end
print(size(lasting))
