local function transform(real, imaginary, size, sign)
  -- The bits of j are cleared from the top, so comparing and subtracting do what `and` and `xor` would.
  local j = 0
  for i = 1, size - 1 do
    local bit = math.floor(size / 2)
    while j >= bit do
      j, bit = j - bit, math.floor(bit / 2)
    end
    j = j + bit
    if i < j then
      real[i], real[j] = real[j], real[i]
      imaginary[i], imaginary[j] = imaginary[j], imaginary[i]
    end
  end
  local half = 1
  while half < size do
    local step_real, step_imaginary = math.cos(sign * math.pi / half), math.sin(sign * math.pi / half)
    for start = 0, size - 1, 2 * half do
      local turn_real, turn_imaginary = 1.0, 0.0
      for k = start, start + half - 1 do
        local x = real[k + half] * turn_real - imaginary[k + half] * turn_imaginary
        local y = real[k + half] * turn_imaginary + imaginary[k + half] * turn_real
        real[k + half], imaginary[k + half] = real[k] - x, imaginary[k] - y
        real[k], imaginary[k] = real[k] + x, imaginary[k] + y
        turn_real, turn_imaginary =
          turn_real * step_real - turn_imaginary * step_imaginary, turn_real * step_imaginary + turn_imaginary * step_real
      end
    end
    half = half * 2
  end
end

local size, real, imaginary = 4096, {}, {}
for i = 0, size - 1 do real[i], imaginary[i] = i * i % 101, 0.0 end
for _ = 1, 1200 do
  transform(real, imaginary, size, -1)
  transform(real, imaginary, size, 1)
  for i = 0, size - 1 do real[i], imaginary[i] = real[i] / size, imaginary[i] / size end
end
print(string.format("%.3f", real[1234]))
