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
    start = __after(pattern, __after(pattern, percent + 1, '+- #0'), '0123456789')
    if start < length && pattern[start] == '.' start = __after(pattern, start + 1, '0123456789') end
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

# Where a run of any of `characters` that begins at `start` ends.
def __after(text, start, characters)
  while start < __text_length(text) && __search(characters, text[start], 0) >= 0 start += 1 end
  return start
end

# A value that cannot be converted gives no text.
def __convert(options, conversion, value)
  if conversion == 's' return __padded(options, str(value)) end
  if conversion == 'q' return __is_string(value) ? __quoted(value, "'") : str(value) end
  if conversion == '' || __search('cdiouxXeEfgG', conversion, 0) < 0 __bad_option(conversion) end
  var is_real = __search('eEfgG', conversion, 0) >= 0, converted = is_real ? real(value) : int(value)
  if __is_nil(converted) return '' end
  if conversion == 'c' return __padded(options, __character(converted)) end
  var whole = options + conversion
  var text = is_real ? __format_real(whole, converted) : __format_integer(whole, converted)
  # The natives give no text for options that they refuse, but zero with a precision of zero has none either.
  if text == '' && __format_integer(options + 'd', 1) == '' __bad_option(whole) end
  return text
end

def __bad_option(option) raise 'runtime_error', "invalid option '%" + option + "' to 'format'" end

# The options are flags, a width, and after a point the most bytes to keep.
def __padded(options, text)
  if options == '' return text end
  var point = __search(options, '.', 0), first = __after(options, 0, '+- #0')
  if point >= 0 text = __substring(text, 0, int(options[point + 1 ..])) end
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
