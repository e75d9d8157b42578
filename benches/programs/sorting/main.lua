local floor = math.floor

local function sort_between(items, low, high)
  if low >= high then return end
  local pivot, i, j = items[floor((low + high) / 2)], low, high
  while i <= j do
    while items[i] < pivot do i = i + 1 end
    while items[j] > pivot do j = j - 1 end
    if i <= j then
      items[i], items[j] = items[j], items[i]
      i, j = i + 1, j - 1
    end
  end
  sort_between(items, low, j)
  sort_between(items, i, high)
end

local function push(items, item)
  local at = #items + 1
  while at > 1 and items[floor(at / 2)] > item do
    items[at] = items[floor(at / 2)]
    at = floor(at / 2)
  end
  items[at] = item
end

local function pop(items)
  local least, size, at = items[1], #items - 1, 1
  local item = items[size + 1]
  while 2 * at <= size do
    local child = 2 * at
    if child < size and items[child + 1] < items[child] then child = child + 1 end
    if item <= items[child] then break end
    items[at] = items[child]
    at = child
  end
  items[at] = item
  items[size + 1] = nil
  return least
end

local seed = 1
local function next_random()
  seed = seed * 48271 % 2147483647
  return seed
end

local numbers = {}
for i = 1, 1000000 do numbers[i] = next_random() end
sort_between(numbers, 1, #numbers)
local checksum = 0
for i = 1, #numbers do checksum = (checksum * 31 + numbers[i]) % 1000000007 end
print(checksum)

local queue = {}
for _ = 1, 500000 do push(queue, next_random() / 2147483647) end
local weighted = 0
for rank = 1, 500000 do weighted = weighted + pop(queue) / rank end
print(string.format("%.9f", weighted))
