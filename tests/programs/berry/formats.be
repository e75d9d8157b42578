import string
print(string.format('%d|%5d|%-4d|%03d|%x|%#X|%o', 1, 2, 3, 4, 255, 255, 8)) # out: 1|    2|3   |004|ff|0XFF|10
print(format('%.2f|%8.1e|%g|%d|%c|%%', 3.14159, 1234.5, 2, 2.9, 65)) # out: 3.14| 1.2e+03|2|2|A|%
print(format('%s|%4s|%-4s|%.2s|%q', [1], 'a', 'b', 'xyz', 'q')) # out: [1]|   a|b   |xy|'q'
var n = 7, name = 'Ada'
print(f'{name} has {n * 2}% {{of}} {n:03d} {n=} {n / 2.0:%.2f}') # out: Ada has 14% {of} 007 n=7 3.50
print(f"{n > 5 ? 'big' :: 'small'}\t" '{name}') # out: big	Ada
format('%d') # raises: runtime_error
