# The module `string`.

def __split_at(text, index)
  var offset = __from_end(index, size(text))
  return [__substring(text, 0, offset), __substring(text, offset, size(text))]
end

def __split_by(text, separator, most)
  var pieces = [], start = 0
  while separator != '' && size(pieces) != most
    var found = __search(text, separator, start)
    if found < 0 break end
    pieces.push(__substring(text, start, found))
    start = found + size(separator)
  end
  return pieces .. __substring(text, start, size(text))
end

# Where `part` first lies wholly between `start` and `limit`, or -1.
def __find_between(text, part, start, limit)
  var first = __is_int(start) ? __as_int(start) : 0
  var found = first < 0 ? -1 : __search(text, part, first)
  return __is_int(limit) && found + size(part) > limit ? -1 : found
end

def __alike(a, b, ignore_case) return __same(ignore_case, true) ? __lower_case(a) == __lower_case(b) : a == b end

class __module_string
  static def format(pattern, *values)
    if __is_string(pattern) return __format(__as_string(pattern), values) end
  end

  static def toupper(text, __given) return __is_nil(__given) ? nil : __upper_case(text) end
  static def tolower(text, __given) return __is_nil(__given) ? nil : __lower_case(text) end
  static def byte(text, __given) return __is_nil(__given) ? nil : text == '' ? 0 : __byte(text, 0) end
  static def char(byte, __given) return __is_nil(__given) ? nil : __character(byte) end

  static def find(text, part, __given, start, limit)
    return __is_nil(__given) ? -1 : __find_between(text, part, start, limit)
  end

  static def escape(text, __given, as_berry)
    if !__is_nil(__given) return __quoted(__as_string(text), __same(as_berry, true) ? "'" : '"') end
  end

  static def replace(text, old, new, __given)
    if !__is_nil(__given) return __joined(__split_by(text, __as_string(old), -1), __as_string(new)) end
  end

  static def split(text, separator, __given, most)
    if __is_nil(__given) return [] end
    if __is_int(separator) return __split_at(__as_string(text), separator) end
    return __split_by(__as_string(text), __as_string(separator), __is_int(most) ? __as_int(most) : -1)
  end

  static def count(text, part, __given, start, limit)
    if __is_nil(__given) return 0 end
    var count = 0, found = __find_between(text, part, start, limit)
    while found >= 0
      count += 1
      found = __find_between(text, part, found + 1, limit)
    end
    return count
  end

  static def hex(value, __given, digits)
    if __is_nil(__given) return end
    return __format_integer(__is_int(digits) && digits > 0 && digits <= 16 ? '.' + str(digits) + 'X' : 'X', value)
  end

  static def tr(text, old, new, __given)
    if __is_nil(__given) return end
    var changed = ''
    for position : 0 .. __text_length(text) - 1
      var found = __search(old, text[position], 0)
      changed += found < 0 ? text[position] : __substring(new, found, found + 1)
    end
    return changed
  end

  static def startswith(text, part, __given, ignore_case)
    if __is_nil(__given) return end
    return __alike(__substring(text, 0, __text_length(part)), part, ignore_case)
  end

  static def endswith(text, part, __given, ignore_case)
    if __is_nil(__given) return end
    return __alike(__substring(text, __text_length(text) - __text_length(part), size(text)), part, ignore_case)
  end
end
