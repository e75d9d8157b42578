# A missing argument of a built-in is not the same as nil.
print([4, nil, 5].find())
# out: nil
import string
var l = [4, nil, 5], m = {'k': 1}
l.push() l.insert(0) l.remove() l.setitem(0) l.resize() m.setitem('k') m.remove()
print(l, l.find(nil), l.item(), m) # out: [4, nil, 5] 1 nil {'k': 1}
print(m.item(), m.contains(), m.insert('new'), m.insert('new', nil), m.insert(nil, 1)) # out: nil nil nil true false
print(l.concat(), l.concat(nil), [str(), str(nil), type(), type(nil)]) # out: 4nil5 4nilnilnil5 ['', 'nil', nil, 'nil']
print(string.toupper(), string.tolower(), string.byte(), string.char(), string.hex()) # out: nil nil nil nil nil
print(string.find('a'), string.count('a'), string.split('a'), string.escape()) # out: -1 0 [] nil
print(string.tr('a', 'a'), string.replace('a', 'a'), string.startswith('a'), string.endswith('a')) # out: nil nil nil nil
for f : [str, type] print([f(), f(nil), call(f, []), call(f, [nil])]) end
# out: ['', 'nil', '', 'nil']
# out: [nil, 'nil', nil, 'nil']
try l.pop(nil) except .. as e print(e, l.pop()) end # out: index_error 5
range(1, 2, nil) # raises: value_error
