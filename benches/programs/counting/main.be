var total = 0
for i : 1 .. 200000000
  if i % 3 == 0 total += i else total -= 1 end
end
print(total)
