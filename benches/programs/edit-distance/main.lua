local seed = 1
local function random_word(size)
  local letters = {}
  for i = 1, size do
    seed = seed * 48271 % 2147483647
    letters[i] = ("acgt"):sub(seed % 4 + 1, seed % 4 + 1)
  end
  return table.concat(letters)
end

local function distance(a, b)
  local row = {}
  for j = 0, #b do row[j] = j end
  for i = 1, #a do
    local diagonal = row[0]
    row[0] = i
    for j = 1, #b do
      local replaced = diagonal + (a:byte(i) == b:byte(j) and 0 or 1)
      diagonal = row[j]
      row[j] = math.min(replaced, math.min(row[j], row[j - 1]) + 1)
    end
  end
  return row[#b]
end

local words = {}
for i = 0, 89 do words[i + 1] = random_word(80 + i) end
local total = 0
for _, a in ipairs(words) do
  for _, b in ipairs(words) do total = total + distance(a, b) end
end
print(total)
