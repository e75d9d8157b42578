a = 2 +
    3
b = 1 c = 2; print(a, b, c) # out: 5 1 2
if (a) print('grouped') end # out: grouped
def sign(n)
  if n < 0 return 'minus' elif n == 0 return 'zero' else return 'plus' end
end
print(sign(-1), sign(0), sign(1)) # out: minus zero plus
var first, second = 1
print(first, second) # out: nil 1
do var a = 'inner' print(a) end # out: inner
print(a) # out: 5
return;
print('not reached')
