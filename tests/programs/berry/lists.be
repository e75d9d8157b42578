var l = [10, 'a', [nil], 2.5,]
print(l, l.size(), l[0], l[-1]) # out: [10, 'a', [nil], 2.5] 4 10 2.5
print(l[1 .. 2], l[2 ..], l[-2 .. -1], l[3 .. 1], l[[0, 9]]) # out: ['a', [nil]] [[nil], 2.5] [[nil], 2.5] [] [10, nil]
l = [1, 2, 3]
l.push(4) l.insert(0, 0) l.insert(-1, 9) l.remove(1) l[-1] = 5
print(l) # out: [0, 2, 3, 9, 5]
print(l.pop(), l.pop(0), l.find(3), l.find(7), l.keys()) # out: 5 0 1 nil (0..2)
var copy = l.copy()
print(l.reverse(), copy, copy.concat(), copy.concat(', ')) # out: [9, 3, 2] [2, 3, 9] 239 2, 3, 9
print([1, [2]] == [1, [2]], [1] == [1, 2], [1] != [2], [] == nil) # out: true false true false
print([1] + [2], [1] .. 2, list(), list(1, 2)) # out: [1, 2] [1, 2] [] [1, 2]
l.clear() l.resize(2) l.setitem(0, "it's\n") l[1] = l
print(l, l.item(1) == l) # out: ['it\'s\n', [...]] true
l[2] # raises: index_error
