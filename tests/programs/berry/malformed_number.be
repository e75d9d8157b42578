var x = 1 print(x) x = 2x # error: syntax
