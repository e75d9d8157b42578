local function count_flips(stack)
  local flips = 0
  while stack[1] ~= 1 do
    local low, high = 1, stack[1]
    while low < high do
      stack[low], stack[high] = stack[high], stack[low]
      low, high = low + 1, high - 1
    end
    flips = flips + 1
  end
  return flips
end

local function next_permutation(order, turns)
  for i = 2, #order do
    local front = order[1]
    for j = 1, i - 1 do order[j] = order[j + 1] end
    order[i] = front
    turns[i] = turns[i] + 1
    if turns[i] < i then return true end
    turns[i] = 0
  end
  return false
end

local function fannkuch(size)
  local order, stack, turns = {}, {}, {}
  for i = 1, size do order[i], turns[i] = i, 0 end
  local checksum, most, sign = 0, 0, 1
  repeat
    for i = 1, size do stack[i] = order[i] end
    local flips = count_flips(stack)
    if flips > most then most = flips end
    checksum = checksum + sign * flips
    sign = -sign
  until not next_permutation(order, turns)
  print(checksum .. " " .. most)
end

fannkuch(10)
