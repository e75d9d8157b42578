local byte = string.byte
local SPACE, A, E, I, O, U, ZERO, NINE = byte(" aeiou09", 1, -1)

-- Lua's strings are immutable, so a long one is built by joining a table of pieces.
local function build(pieces, seed)
  local words = { "range", "of", "checked", "values", "in", "a", "script" }
  local result = {}
  for i = 1, pieces do
    seed = seed * 48271 % 2147483647
    if i % 8 == 0 then
      result[2 * i - 1] = tostring(seed % 1000)
    else
      result[2 * i - 1] = words[seed % 7 + 1]
    end
    result[2 * i] = " "
  end
  return table.concat(result)
end

local function scan(source)
  local vowels, digits, longest, run = 0, 0, 0, 0
  for i = 1, #source do
    local c = byte(source, i)
    if c == SPACE then
      if run > longest then longest = run end
      run = 0
    else
      run = run + 1
      if c == A or c == E or c == I or c == O or c == U then
        vowels = vowels + 1
      elseif c >= ZERO and c <= NINE then
        digits = digits + c - 48
      end
    end
  end
  return vowels + digits + longest
end

local length, score = 0, 0
for round = 1, 25 do
  local built = build(200000, round)
  length = length + #built
  score = score + scan(built)
end
print(length .. " " .. score)
