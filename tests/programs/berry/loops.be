var seen = []
for i : 1 .. 3 seen.push(i) end
for i : 3 .. 1 seen.push('never') end
for x : ['a', 'b'] seen.push(x) end
var ages = {'Ada': 36}
for age : ages seen.push(age) end
for name : ages.keys() seen.push(name) end
for i : range(10, 0, -5) seen.push(i) end
print(seen) # out: [1, 2, 3, 'a', 'b', 36, 'Ada', 10, 5, 0]
var n = 0, odd = 0
while true
  n += 1
  if n > 9 break elif n % 2 == 0 continue end
  odd += n
end
print(odd) # out: 25
for i : 0 .. 5
  if i == 1 continue end
  if i == 3 break end
  i *= 10
  print(i)
end
# out: 0
# out: 20
var top = 0x7FFFFFFFFFFFFFFE .. 0x7FFFFFFFFFFFFFFF, turns = 0
for i : top turns += 1 end
for i : top.lower() .. top.upper() turns += 1 end
print(turns) # out: 4
