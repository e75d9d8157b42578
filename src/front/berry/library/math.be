# The module `math`. As in Berry itself, its functions give reals, and take what is not a number for zero.

def __argument(value) return __is_number(value) ? __float(value) : 0.0 end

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
  static def abs(x) return __absolute(__argument(x)) end
  static def ceil(x) return __ceiling(__argument(x)) end
  static def floor(x) return __floor(__argument(x)) end
  static def round(x) return __round(__argument(x)) end
  static def sqrt(x) return __square_root(__argument(x)) end
  static def sin(x) return __sin(__argument(x)) end
  static def cos(x) return __cos(__argument(x)) end
  static def tan(x) return __tan(__argument(x)) end
  static def asin(x) return __asin(__argument(x)) end
  static def acos(x) return __acos(__argument(x)) end
  static def atan(x) return __atan(__argument(x)) end
  static def atan2(y, x) return __atan2(__argument(y), __argument(x)) end
  static def sinh(x) return __sinh(__argument(x)) end
  static def cosh(x) return __cosh(__argument(x)) end
  static def tanh(x) return __tanh(__argument(x)) end
  static def exp(x) return __exp(__argument(x)) end
  static def log(x) return __log(__argument(x)) end
  static def log10(x) return __log10(__argument(x)) end
  static def pow(x, y) return __power(__argument(x), __argument(y)) end
  static def deg(x) return __argument(x) * (180 / _class.pi) end
  static def rad(x) return __argument(x) * (_class.pi / 180) end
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
