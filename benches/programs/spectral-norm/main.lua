local function entry(i, j)
  local denominator = (i + j) * (i + j + 1) / 2 + i + 1
  return 1 / denominator
end

local function multiply(source, target)
  for i = 1, #source do
    local sum = 0
    for j = 1, #source do sum = sum + entry(i - 1, j - 1) * source[j] end
    target[i] = sum
  end
end

local function multiply_transposed(source, target)
  for i = 1, #source do
    local sum = 0
    for j = 1, #source do sum = sum + entry(j - 1, i - 1) * source[j] end
    target[i] = sum
  end
end

local function spectral_norm(size)
  local u, v, scratch = {}, {}, {}
  for i = 1, size do u[i] = 1 end
  for _ = 1, 10 do
    multiply(u, scratch)
    multiply_transposed(scratch, v)
    multiply(v, scratch)
    multiply_transposed(scratch, u)
  end
  local uv, vv = 0, 0
  for i = 1, size do
    uv = uv + u[i] * v[i]
    vv = vv + v[i] * v[i]
  end
  return math.sqrt(uv / vv)
end

print(string.format("%.9f", spectral_norm(1800)))
