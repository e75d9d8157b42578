local floor = math.floor

local function zeros(first, last)
  local result = {}
  for i = first, last do result[i] = 0 end
  return result
end

local function scramble(buffer, key)
  local state, i, j = {}, 0, 0
  for n = 0, 255 do state[n] = (n * 5 + key) % 256 end
  for at = 1, #buffer do
    i = (i + 1) % 256
    local held = state[i]
    j = (j + held) % 256
    state[i] = state[j]
    state[j] = held
    buffer[at] = (buffer[at] + state[(state[i] + held) % 256]) % 256
  end
end

local function blur(source, target)
  for at = 2, #source - 1 do target[at] = floor((source[at - 1] + 2 * source[at] + source[at + 1]) / 4) end
end

local function commonest(buffer)
  local counts, best = zeros(0, 255), 0
  for at = 1, #buffer do counts[buffer[at]] = counts[buffer[at]] + 1 end
  for value = 0, 255 do
    if counts[value] > counts[best] then best = value end
  end
  return best
end

local function adler(buffer)
  local low, high = 1, 0
  for at = 1, #buffer do
    low = (low + buffer[at]) % 65521
    high = (high + low) % 65521
  end
  return high * 65536 + low
end

local noise, smooth, total = zeros(1, 200000), zeros(1, 200000), 0
for round = 1, 120 do
  scramble(noise, round)
  blur(noise, smooth)
  total = total + commonest(smooth) + adler(smooth)
end
print(string.format("%d", total))
