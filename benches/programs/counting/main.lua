local total = 0
for i = 1, 200000000 do
  if i % 3 == 0 then total = total + i else total = total - 1 end
end
print(string.format("%d", total))
