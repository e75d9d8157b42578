import math, time
print(math.pi, math.sqrt(16), math.pow(2, 10), math.abs(-3), math.floor(-2.5), math.ceil(2.1)) # out: 3.14159 4 1024 3 -3 3
print(math.sin(0), math.cos(0), math.deg(math.atan2(1, 1)), math.log(math.exp(2)), math.log10(1000)) # out: 0 1 45 2 3
print(math.min(3, 1, 2), math.max(1, 2.5), math.round(2.5), math.imax, math.inf) # out: 1 2.5 3 9223372036854775807 inf
print(math.nan, math.isnan(math.nan), math.isinf(1), math.nan == math.nan) # out: nan true false false
math.srand(5)
var first = math.rand(), second = math.rand()
math.srand(5)
print(first == math.rand(), first == second) # out: true false
print(type(time.clock()), type(time.time()), math) # out: real int <module: math>
