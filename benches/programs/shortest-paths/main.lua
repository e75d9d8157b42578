local seed = 1
local function next_random(bound)
  seed = seed * 48271 % 2147483647
  return seed % bound
end

local function furthest(towns, start)
  for _, town in ipairs(towns) do town.distance = 1000000000 end
  start.distance = 0
  local queue, head, count = { start }, 1, 1
  while head <= count do
    local town = queue[head]
    head = head + 1
    town.is_queued = false
    for _, road in ipairs(town.roads) do
      local target = road.target
      if town.distance + road.length < target.distance then
        target.distance = town.distance + road.length
        if not target.is_queued then
          count = count + 1
          queue[count] = target
        end
        target.is_queued = true
      end
    end
  end
  local most = 0
  for _, town in ipairs(towns) do most = math.max(most, town.distance) end
  return most
end

local town_count, towns = 3000, {}
for i = 1, town_count do towns[i] = { roads = {}, distance = 0, is_queued = false } end
for i = 1, town_count do
  table.insert(towns[i].roads, { target = towns[i % town_count + 1], length = 1000 })
  for _ = 1, 5 do
    local target = towns[1 + next_random(town_count)]
    table.insert(towns[i].roads, { target = target, length = 1 + next_random(1000) })
  end
end
local total = 0
for i = 1, 900 do total = total + furthest(towns, towns[i]) end
print(total)
