def attempt(action)
  try print(action()) except .. as e, m print(e, m) end
end
class Odd
  static count = 0
  def tobool() return 1 end
  def <(other) return nil end
  def ==(other) return 'yes' end
  def tostring() return 1 end
end
var odd = Odd(), l = [1]
attempt(/-> !odd) # out: type_error `Odd::tobool` return value error, the expected type is 'bool'
attempt(/-> odd < 1) # out: type_error `Odd::<` return value error, the expected type is 'bool'
attempt(/-> odd == 1) # out: type_error `Odd::==` return value error, the expected type is 'bool'
attempt(/-> str(odd)) # out: runtime_error the value of `Odd::tostring()` is not a 'string'
attempt(/-> odd()) # out: attribute_error the 'Odd' object has no method '()'
attempt(/-> odd.absent()) # out: attribute_error the 'Odd' object has no attribute 'absent'
attempt(/-> odd.(1)) # out: attribute_error 'instance' value has no attribute 'int'
attempt(/-> Odd.absent()) # out: attribute_error the 'Odd' class has no static attribute 'absent'
attempt(/-> Odd.absent := 1) # out: attribute_error class 'Odd' cannot assign to static attribute 'absent'
attempt(/-> odd.count := 1) # out: attribute_error class 'Odd' cannot assign to attribute 'count'
attempt(/-> odd.tostring := 1) # out: attribute_error class 'Odd' cannot assign to attribute 'tostring'
attempt(/-> call(odd)) # out: value_error first argument must be a function or a class
attempt(/-> assert(false, 5)) # out: assert_failed assert failed!
attempt(/-> 'abc'[1.0]) # out: index_error string indices must be integers
attempt(/-> l[1] := 0) # out: index_error list assignment index out of range
attempt(/-> l['0'] := 0) # out: index_error list assignment index out of range
attempt(/-> range.lower(odd)) # out: type_error the method is not one of this 'instance' value
import time
attempt(/-> [time][0].dump(0)) # out: unsupported `time.dump` is not supported
attempt(/-> [time][0].absent) # out: attribute_error module 'time' has no member 'absent'
