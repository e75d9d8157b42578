print((1 + 2) * 3, 1 + 2 * 3, 10 - 3 - 2, 24 / 4 / 2) # out: 9 7 5 3
print(+3, -3, - -3, !3, -2 * -3, -[4][0]) # out: 3 -3 3 false 6 -4
print(7 / 2, -7 / 2, 7 % 3, -7 % 3, 7 / 2.0, 7.5 % 2) # out: 3 -3 1 -1 3.5 1.5
print(1 + 1 .. 2 * 3) # out: (2..6)
print(1 < 2, 2 <= 2, 1 == 2, 1 != 2, 1 > 2.5, 2.0 >= 2) # out: true true false true false true
print('a' < 'b', 'ab' <= 'a', 'b' > 'ab', 'a' + 'b' == 'ab') # out: true false true true
print(true || false && false, 1 + 1 == 2 && 2 < 3) # out: true true
print(12 & 10, 12 | 10, 12 ^ 10, ~5, 1 << 40, -16 >> 2) # out: 8 14 6 -6 1099511627776 -4
print(1 | 2 ^ 3 & 4 << 1, 6 & 3 == 2) # out: 3 true
print(0 ? 'a' : 1 ? 'b' : 'c', 1 ? 0 ? 'a' : 'b' : 'c') # out: b b
print('n' .. 1 + 2 .. nil, 'ab' * 3, 'ab' * false .. '|') # out: n3nil ababab |
