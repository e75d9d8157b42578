# The module `math`. As in Berry itself, its functions give reals, and give zero unless their arguments are numbers.

# The first of `values` that none is beyond. It is a real if any of them is.
def __extreme(values, direction)
  var best, has_real = false
  for value : values
    if !__is_number(value) raise 'type_error', 'arguments must be numbers' end
    has_real = has_real || __is_real(value)
    if __is_nil(best) || (direction > 0 ? value > best : value < best) best = value end
  end
  return has_real ? real(best) : best
end

class __module_math
  static var __seed
  static pi = 3.141592653589793
  static inf = 1e999
  static nan = 1e999 - 1e999
  static imax = 0x7FFFFFFFFFFFFFFF
  static imin = 0x8000000000000000

  static def isnan(x) return __is_real(x) && x != x end
  static def isinf(x) return __is_real(x) && __absolute(x) == 1e999 end
  static def abs(x) return __is_number(x) ? __absolute(__float(x)) : 0.0 end
  static def ceil(x) return __is_number(x) ? __ceiling(__float(x)) : 0.0 end
  static def floor(x) return __is_number(x) ? __floor(__float(x)) : 0.0 end
  static def round(x) return __is_number(x) ? __round(__float(x)) : 0.0 end
  static def sqrt(x) return __is_number(x) ? __square_root(__float(x)) : 0.0 end
  static def sin(x) return __is_number(x) ? __sin(__float(x)) : 0.0 end
  static def cos(x) return __is_number(x) ? __cos(__float(x)) : 0.0 end
  static def tan(x) return __is_number(x) ? __tan(__float(x)) : 0.0 end
  static def asin(x) return __is_number(x) ? __asin(__float(x)) : 0.0 end
  static def acos(x) return __is_number(x) ? __acos(__float(x)) : 0.0 end
  static def atan(x) return __is_number(x) ? __atan(__float(x)) : 0.0 end
  static def atan2(y, x) return __are_numbers(y, x) ? __atan2(__float(y), __float(x)) : 0.0 end
  static def sinh(x) return __is_number(x) ? __sinh(__float(x)) : 0.0 end
  static def cosh(x) return __is_number(x) ? __cosh(__float(x)) : 0.0 end
  static def tanh(x) return __is_number(x) ? __tanh(__float(x)) : 0.0 end
  static def exp(x) return __is_number(x) ? __exp(__float(x)) : 0.0 end
  static def log(x) return __is_number(x) ? __log(__float(x)) : 0.0 end
  static def log10(x) return __is_number(x) ? __log10(__float(x)) : 0.0 end
  static def pow(x, y) return __are_numbers(x, y) ? __power(__float(x), __float(y)) : 0.0 end
  static def deg(x) return __is_number(x) ? __float(x) * (180 / _class.pi) : 0.0 end
  static def rad(x) return __is_number(x) ? __float(x) * (_class.pi / 180) : 0.0 end
  static def min(*values) return __extreme(values, -1) end
  static def max(*values) return __extreme(values, 1) end

  static def srand(seed)
    if __is_int(seed) _class.__seed = seed & 0x7FFFFFFFFFFF end
  end

  # The linear congruence of `lrand48`, on 47 bits so that the state fits in a tag.
  static def rand()
    var state = (__is_nil(_class.__seed) ? 1 : __as_int(_class.__seed)) * 0x5DEECE66D + 11 & 0x7FFFFFFFFFFF
    _class.__seed = state
    return state >> 16
  end
end
