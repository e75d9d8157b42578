def pair(a, b) return [a, b] end
print(pair(1), pair(1, 2, 3)) # out: [1, nil] [1, 2]
def silent() end
print(silent()) # out: nil
print(def (x) return x * 2 end(4), (/a b -> a - b)(5, 2), (/-> 'none')(), (/a, b -> a)(6)) # out: 8 3 none 6
def rest(first, *others) return others end
print(rest(), rest(1, 2, 3), call(rest, 1, 2, [3, 4])) # out: [] [2, 3] [2, 3, 4]
for f : [pair, rest, str, list] print(f(1, 2)) end
# out: [1, 2]
# out: [2]
# out: 1
# out: [1, 2]
class Pair var both def init(a, b) self.both = [a, b] end def ()(n) return self.both[n] end end
var many = []
for n : 1 .. 40 many.push(n) end
print(size(call(rest, many)), size(many), call(pair, 1), call(call(Pair, [8, 9]), 1)) # out: 39 40 [1, nil] 9
def outer()
  def fibonacci(n) return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2) end
  return fibonacci(15)
end
print(outer()) # out: 610
do
  var odd
  def even(n) return n == 0 || odd(n - 1) end
  def odd(n) return n != 0 && even(n - 1) end
  print(even(4), odd(4)) # out: true false
end
