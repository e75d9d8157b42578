var m = {'k': 1, 2: [3]}
m['new'] = nil
m['k'] += 1
print(m, m.size(), m[2], m['new']) # out: {'k': 2, 2: [3], 'new': nil} 3 [3] nil
print(m.contains('new'), m.contains('old'), m.find('k'), m.find('old'), m.find('old', 0)) # out: true false 2 nil 0
print(m.insert('k', 9), m.insert(true, 9)) # out: false true
m.remove(2) m.remove('old')
print(m, map(), {nil: 1}) # out: {'k': 2, 'new': nil, true: 9} {} {}
print({1: 'int', 1.0: 'real'}, m == m, {} == {}) # out: {1: 'int', 1: 'real'} true false
m['old'] # raises: key_error
