local seed = 1
local function next_random()
  seed = seed * 48271 % 2147483647
  return seed
end

local function report(counts)
  local count, squares = 0, 0
  for _, times in pairs(counts) do count, squares = count + 1, squares + times * times end
  print(count .. " " .. squares)
end

local function count_numbers(draws)
  local counts = {}
  for _ = 1, draws do
    local key = next_random() % 100000 * 7919
    counts[key] = (counts[key] or 0) + 1
  end
  report(counts)
end

local function count_words(draws)
  local words = {}
  for i = 0, 19999 do words[i + 1] = "word" .. i * 31 end
  local counts = {}
  for _ = 1, draws do
    local key = words[next_random() % 20000 + 1]
    counts[key] = (counts[key] or 0) + 1
  end
  report(counts)
end

count_numbers(6000000)
count_words(3000000)
