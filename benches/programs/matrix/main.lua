local function multiply(a, b, product)
  local size = #a
  for i = 1, size do
    for k = 1, size do
      local factor = a[i][k]
      for j = 1, size do product[i][j] = product[i][j] + factor * b[k][j] end
    end
  end
end

local function new_matrix(size, step)
  local rows = {}
  for i = 0, size - 1 do
    local row = {}
    for j = 0, size - 1 do row[j + 1] = (i + 2 * j) * step % 17 / 8 end
    rows[i + 1] = row
  end
  return rows
end

local ORDER = 400
local left, right, result = new_matrix(ORDER, 3), new_matrix(ORDER, 5), new_matrix(ORDER, 0)
for _ = 1, 5 do multiply(left, right, result) end

local trace = 0
for i = 1, ORDER do trace = trace + result[i][i] end
print(string.format("%.6f", trace))
