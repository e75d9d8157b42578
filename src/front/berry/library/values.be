# The built-in functions on plain values.

def print(*values)
  for position : 0 .. __length(values) - 1
    if position > 0 __write(' ') end
    __write(str(values[position]))
  end
  __write('\n')
end

def input(prompt)
  if __is_string(prompt) __write(prompt) end
  return __encode(__read_line())
end

def assert(condition, message)
  if !condition raise 'assert_failed', __is_string(message) ? message : 'assert failed!' end
end

def type(value, __given)
  if __is_nil(__given) return end
  if __is_int(value) return 'int' end
  if __is_real(value) return 'real' end
  if __is_string(value) return 'string' end
  if __is_bool(value) return 'bool' end
  if __is_nil(value) return 'nil' end
  if __is_function(value) return 'function' end
  if __is_class(value) return 'class' end
  if __is_module(value) return 'module' end
  return __responds('%type', value) ? __as_string(value.__type()) : 'instance'
end

def str(value, __given)
  if __is_nil(__given) return '' end
  if __is_string(value) return __as_string(value) end
  if __is_int(value) return __integer_text(value) end
  if __is_real(value) return __format_real('g', value) end
  if __is_bool(value) return __as_bool(value) ? 'true' : 'false' end
  if __is_nil(value) return 'nil' end
  if __is_function(value) return __function_text(value) end
  if __is_class(value) return '<class: ' + __class_name(value) + '>' end
  if __is_module(value) return '<module: ' + __class_name(value) + '>' end
  if __responds('tostring', value) return __checked_text(value, value.tostring()) end
  if __responds('%text', value) return __as_string(value.__text()) end
  if __responds('member', value)
    var method = __supplied_method(value, 'tostring')
    if !__is_nil(method) return __checked_text(value, method(__whole(value))) end
  end
  return '<instance: ' + __class_name(__seen_as(value)) + '()>'
end

def __checked_text(object, text)
  if __is_string(text) return __as_string(text) end
  raise 'runtime_error', 'the value of `' + classname(object) + "::tostring()` is not a 'string'"
end

def __address_text(value) return '0x' + __format_integer('x', __address(value)) end

def __function_text(function) return '<function: ' + __address_text(function) + '>' end

def bool(value) return !!value end

def int(value)
  if __is_int(value) return __as_int(value) end
  if __is_real(value) return __truncate(value) end
  if __is_string(value) return __leading_integer(value) end
  if __is_bool(value) return __as_bool(value) ? 1 : 0 end
  if __responds('toint', value) return __if_integer(value.toint()) end
  if __responds('member', value) return __if_integer(__call_supplied(value, 'toint')) end
end

def __if_integer(value)
  if __is_int(value) return __as_int(value) end
end

def real(value)
  if __is_int(value) return __to_real(value) end
  if __is_real(value) return __as_real(value) end
  if __is_string(value) return __leading_real(value) end
end

def number(value)
  if __is_string(value) return __leading_number(value) end
  if __is_number(value) return value end
end

def size(value)
  if __is_string(value) return __text_length(value) end
  if __responds('size', value) return value.size() end
  if __responds('member', value) return __call_supplied(value, 'size') end
end

# A list at the end stands for its elements.
def call(function, *values)
  if !__is_function(function) && !__is_class(function) && !__responds('()', function)
    raise 'value_error', 'first argument must be a function or a class'
  end
  if values && __is_list(values[-1]) __append_all(values, values.pop()) end
  return __spread(function, values)
end

# The parameter `__given` of a function that is called with the elements of a list.
def __true_if_holding(values, count) return __length(values) >= count ? true : nil end

def __error_value(error) return __raised_value(error) end
def __error_message(error) return __raised_message(error) end

def __not_callable(value)
  if __is_plain_instance(value) __method_absent(value, '()') end
  raise 'type_error', "'" + type(value) + "' value is not callable"
end

def __wrong_type(value, wanted) raise 'type_error', "expected '" + wanted + "', but got '" + type(value) + "'" end

def __from_host(value)
  if __is_string(value) return __encode(value) end
  if __is_list(value) return __as_list(value) end
  if __is_number(value) || __is_bool(value) || __is_nil(value) return value end
  raise 'type_error', 'a host can pass nil, a Boolean, a number, a text or a SomeThing[]'
end

def __to_host(value) return __is_string(value) ? __decode(value) : value end

def __to_float(value) return __float(value) end
def __to_integer(value) return value end
