# Without its arguments, a function of math gives 0.
import math
print(math.exp(), math.cos(), math.log(), math.pow())
# out: 0 0 0 0
print(math.acos('0'), math.cosh(nil), math.log10([]), math.pow(2), math.pow('2', 0), math.atan2(1)) # out: 0 0 0 0 0 0
print(type(math.cos()), math.min(), math.isnan()) # out: real nil false
