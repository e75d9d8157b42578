def counter()
  var count = 0
  return [def () count += 1 end, /-> /-> count]
end
var one = counter(), two = counter()
one[0]() one[0]() two[0]()
print(one[1]()(), two[1]()()) # out: 2 1
var turns = []
for i : 1 .. 3 turns.push(/-> i) end
print(turns[0](), turns[1](), turns[2]()) # out: 1 2 3
def greeter(word)
  class Greeter def greet() return word end end
  return Greeter()
end
print(greeter('hello').greet()) # out: hello
