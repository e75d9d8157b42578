# What the operators do beyond their inline paths, which cover two ints, two reals and an index within a list.

def __is_number(value) return __is_int(value) || __is_real(value) end

def __are_numbers(a, b) return __is_number(a) && __is_number(b) end

def __are_strings(a, b) return __is_string(a) && __is_string(b) end

def __float(number) return __is_int(number) ? __to_real(number) : __as_real(number) end

def __truth(value)
  if __is_bool(value) return __as_bool(value) end
  if __is_int(value) return __as_int(value) != 0 end
  if __is_real(value) return __as_real(value) != 0.0 end
  if __is_string(value) return __text_length(value) != 0 end
  if __responds('tobool', value) return __verdict(value, 'tobool', value.tobool()) end
  if __responds('member', value) return __supplied_test(value, 'tobool', true) end
  return !__is_nil(value)
end

# Checks what the method `name` of `object` has returned, which must be a Boolean.
def __verdict(object, name, result) return __is_bool(result) ? __as_bool(result) : __bad_verdict(object, name) end

def __bad_verdict(object, name)
  raise 'type_error', '`' + classname(object) + '::' + name + "` return value error, the expected type is 'bool'"
end

def __supplied_test(object, name, otherwise, *values)
  var method = __supplied_method(object, name)
  if __is_nil(method) return otherwise end
  return __verdict(object, name, __spread(method, [__whole(object)] + values))
end

def __bad_operands(operator, a, b)
  if __is_plain_instance(a) __method_absent(a, operator) end
  raise 'type_error', "unsupported operand type(s) for " + operator + ": '" + type(a) + "' and '" + type(b) + "'"
end

def __bad_operand(operator, value)
  if __is_plain_instance(value) __method_absent(value, operator) end
  raise 'type_error', "unsupported operand type(s) for " + operator + ": '" + type(value) + "'"
end

def __divide_by_zero() raise 'divzero_error', 'division by zero' end

def __add(a, b)
  if __are_strings(a, b) return __join(a, b) end
  if __are_numbers(a, b) return __float(a) + __float(b) end
  if __responds('+', a) return __send('+', a, b) end
  __bad_operands('+', a, b)
end

def __subtract(a, b)
  if __are_numbers(a, b) return __float(a) - __float(b) end
  if __responds('-', a) return __send('-', a, b) end
  __bad_operands('-', a, b)
end

def __multiply(a, b)
  if __are_numbers(a, b) return __float(a) * __float(b) end
  if __is_string(a) && (__is_int(b) || __is_bool(b)) return __repeat(a, int(b)) end
  if __responds('*', a) return __send('*', a, b) end
  __bad_operands('*', a, b)
end

def __divide(a, b)
  if __are_numbers(a, b) return __float(a) / __float(b) end
  if __responds('/', a) return __send('/', a, b) end
  __bad_operands('/', a, b)
end

def __remainder(a, b)
  if __are_numbers(a, b) return __float(a) % __float(b) end
  if __responds('%', a) return __send('%', a, b) end
  __bad_operands('%', a, b)
end

def __and(a, b) return __responds('&', a) ? __send('&', a, b) : __bad_operands('&', a, b) end
def __or(a, b) return __responds('|', a) ? __send('|', a, b) : __bad_operands('|', a, b) end
def __xor(a, b) return __responds('^', a) ? __send('^', a, b) : __bad_operands('^', a, b) end
def __shift_left(a, b) return __responds('<<', a) ? __send('<<', a, b) : __bad_operands('<<', a, b) end
def __shift_right(a, b) return __responds('>>', a) ? __send('>>', a, b) : __bad_operands('>>', a, b) end
def __negate(value) return __responds('-*', value) ? __send('-*', value) : __bad_operand('-', value) end
def __positive(value) return __is_number(value) ? value : __bad_operand('+', value) end

def __flip(value)
  if __is_int(value) return __as_int(value) ^ -1 end
  return __responds('~', value) ? __send('~', value) : __bad_operand('~', value)
end

def __connect(a, b)
  if __is_int(a) && __is_int(b) return range(a, b) end
  if __is_string(a) return __join(a, str(b)) end
  return __responds('..', a) ? __send('..', a, b) : __bad_operands('..', a, b)
end

def __plainly_equal(a, b)
  if __are_strings(a, b) return __equal_texts(a, b) end
  if __is_int(a) && __is_int(b) return __as_int(a) == __as_int(b) end
  if __are_numbers(a, b) return __float(a) == __float(b) end
  return __same(a, b)
end

def __equal(a, b)
  if __responds('==', a) return __verdict(a, '==', __send('==', a, b)) end
  if __responds('member', a) && !__is_nil(b) return __supplied_test(a, '==', __same(a, b), b) end
  return __plainly_equal(a, b)
end

def __not_equal(a, b)
  if __responds('!=', a) return __verdict(a, '!=', __send('!=', a, b)) end
  if __responds('member', a) && !__is_nil(b) return __supplied_test(a, '!=', !__same(a, b), b) end
  return !__plainly_equal(a, b)
end

def __less(a, b)
  if __are_numbers(a, b) return __float(a) < __float(b) end
  if __are_strings(a, b) return __compare_texts(a, b) < 0 end
  return __responds('<', a) ? __verdict(a, '<', __send('<', a, b)) : __bad_operands('<', a, b)
end

def __less_or_equal(a, b)
  if __are_numbers(a, b) return __float(a) <= __float(b) end
  if __are_strings(a, b) return __compare_texts(a, b) <= 0 end
  return __responds('<=', a) ? __verdict(a, '<=', __send('<=', a, b)) : __bad_operands('<=', a, b)
end

def __greater(a, b)
  if __are_numbers(a, b) return __float(a) > __float(b) end
  if __are_strings(a, b) return __compare_texts(a, b) > 0 end
  return __responds('>', a) ? __verdict(a, '>', __send('>', a, b)) : __bad_operands('>', a, b)
end

def __greater_or_equal(a, b)
  if __are_numbers(a, b) return __float(a) >= __float(b) end
  if __are_strings(a, b) return __compare_texts(a, b) >= 0 end
  return __responds('>=', a) ? __verdict(a, '>=', __send('>=', a, b)) : __bad_operands('>=', a, b)
end

def __item(object, index)
  if __is_string(object) return __string_item(__as_string(object), index) end
  if __responds('item', object) return object.item(index) end
  if __is_plain_instance(object) __method_absent(object, 'item') end
  raise 'type_error', "value '" + type(object) + "' does not support subscriptable"
end

def __set_item(object, index, value)
  if __responds('setitem', object) return object.setitem(index, value) end
  if __is_plain_instance(object) __method_absent(object, 'setitem') end
  raise 'type_error', "value '" + type(object) + "' does not support index assignment"
end

def __string_item(text, index)
  var length = __text_length(text)
  if __is_int(index)
    var offset = __from_end(index, length)
    if offset < 0 || offset >= length raise 'index_error', 'string index out of range' end
    return __character(__byte(text, offset))
  end
  if __responds('%first', index) return __substring(text, index.__first(length), index.__end(length)) end
  raise 'index_error', 'string indices must be integers'
end

# A negative index counts from the end.
def __from_end(index, length) return __as_int(index) < 0 ? __as_int(index) + length : __as_int(index) end

# `for` counts over `a .. b` without making a range.
def __check_bounds(a, b)
  if __is_int(a) && __is_int(b) return end
  if __is_plain_instance(a) raise 'unsupported', 'a for loop straight over `..` on an instance is not supported' end
  __bad_operands('..', a, b)
end

def __bound(value) return __as_int(value) end
