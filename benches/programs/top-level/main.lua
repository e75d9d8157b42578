local min = math.min

local AMOUNT = 20000
local ways = { [0] = 1 }
for sum = 1, AMOUNT do ways[sum] = 0 end
for coin = 1, 3000 do
  for sum = coin, AMOUNT do ways[sum] = (ways[sum] + ways[sum - coin]) % 1000000007 end
end
print(ways[AMOUNT])

local SIZE = 7000
local source, target, seed = {}, {}, 1
for i = 1, SIZE do
  seed = seed * 48271 % 2147483647
  source[i] = seed % 4
  target[i] = math.floor(seed / 4) % 4
end

local row = {}
for j = 0, SIZE do row[j] = j end
local diagonal, best
for i = 1, SIZE do
  diagonal = row[0]
  row[0] = i
  for j = 1, SIZE do
    best = diagonal + (source[i] == target[j] and 0 or 1)
    diagonal = row[j]
    row[j] = min(best, min(diagonal, row[j - 1]) + 1)
  end
end
print(row[SIZE])
