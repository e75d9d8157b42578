local function describe(digits)
  local pieces, count, start = {}, 0, 1
  while start <= #digits do
    local stop = start + 1
    while stop <= #digits and digits:byte(stop) == digits:byte(start) do stop = stop + 1 end
    pieces[count + 1], pieces[count + 2] = string.char(48 + stop - start), digits:sub(start, start)
    count, start = count + 2, stop
  end
  return table.concat(pieces)
end

local total = 0
for _ = 1, 20 do
  local digits = "1"
  for _ = 1, 48 do digits = describe(digits) end
  total = total + #digits
end
print(total)
