# `format`, which f-strings also use, and the quoting of strings.

def format(pattern, *values)
  if __is_string(pattern) return __format(__as_string(pattern), values) end
end

def __format(pattern, values)
  var text = '', start = 0, used = 0, length = __text_length(pattern)
  while true
    var percent = __search(pattern, '%', start)
    if percent < 0 return text + __substring(pattern, start, length) end
    text += __substring(pattern, start, percent)
    start = percent + 1
    while start < length && __search('+- #.0123456789', pattern[start], 0) >= 0 start += 1 end
    var options = __substring(pattern, percent + 1, start), conversion = __substring(pattern, start, start + 1)
    start += 1
    if conversion == '%'
      text += '%'
    elif used < __length(values)
      text += __convert(options, conversion, values[used])
      used += 1
    else
      raise 'runtime_error', 'bad argument #' + str(used + 2) + " to 'format': no value"
    end
  end
end

def __convert(options, conversion, value)
  var text = ''
  if conversion == 's' return __padded(options, str(value)) end
  if conversion == 'q' return __quoted(str(value), "'") end
  if conversion == 'c' return __is_int(value) ? __padded(options, __character(value)) : '' end
  if conversion != '' && __search('diouxX', conversion, 0) >= 0
    var whole = int(value)
    if !__is_int(whole) return '' end
    text = __format_integer(options + conversion, whole)
    if whole == 0 return text end
  elif conversion != '' && __search('eEfgG', conversion, 0) >= 0
    var fraction = real(value)
    if __is_nil(fraction) return '' end
    text = __format_real(options + conversion, fraction)
  end
  if text == '' raise 'runtime_error', "invalid option '%" + options + conversion + "' to 'format'" end
  return text
end

# The options are flags, a width, and after a point the most bytes to keep.
def __padded(options, text)
  if options == '' return text end
  var point = __search(options, '.', 0), first = 0
  if point >= 0 text = __substring(text, 0, int(options[point + 1 ..])) end
  while first < size(options) && __search('+- #0', options[first], 0) >= 0 first += 1 end
  var padding = ' ' * (int(options[first ..]) - size(text))
  return __search(options, '-', 0) >= 0 ? text + padding : padding + text
end

# Single quotes make a literal of Berry, and double quotes one of JSON.
def __quoted(text, quote)
  var quoted = quote
  for position : 0 .. __text_length(text) - 1
    var byte = __byte(text, position), character = __character(byte)
    var special = __search('\n\r\t\\' + quote, character, 0)
    if special >= 0
      quoted += '\\' + ('nrt\\' + quote)[special]
    elif byte < 32
      quoted += quote == "'" ? '\\x' + __format_integer('02x', byte) : '\\u' + __format_integer('04x', byte)
    else
      quoted += character
    end
  end
  return quoted + quote
end
