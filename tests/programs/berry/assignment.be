n = 10
n += 5 n -= 3 n *= 4 n /= 5 n %= 7 print(n) # out: 2
n <<= 4 n |= 3 n &= 0x31 n ^= 0xF n >>= 1 print(n) # out: 23
class Box var content end
box = Box()
box.content = [1]
def fetch() print('once') return box end
fetch().content[0] += 2 * 3 # out: once
print(box.content) # out: [7]
print((n := 4) + n, fresh := n * 2, fresh) # out: 8 8 8
def drain(items)
  while (item := items ? items.pop() : nil) print(item) end
end
drain([5]) # out: 5
